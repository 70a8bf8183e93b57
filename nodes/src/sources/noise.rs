//! Noise.

use crate::dsp::pink::{PinkFilter, SECTIONS};
use crate::dsp::segments::{to_runs, to_segments};
use crate::dsp::state;
use eigenpatch_graph::node::*;
use fearless_simd::{i32x16, u32x16};
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use std::ops::{BitOr, BitXor, Shl, Shr};

choice!(
    enum Color {
        White = "white",
        Pink = "pink",
    }
);

ports! {
    inputs {
        LEVEL = Input::level("level", "The largest value that white noise reaches. Pink noise seldom passes it.");
    }
    settings {
        COLOR = Setting::choice::<Color>("color", "White has equal power in each hertz, and pink in each octave.");
    }
    outputs {
        OUT = Output::sound("out", "Noise, different in each lane.").bounded(-8.0 * MAX_GAIN, 8.0 * MAX_GAIN);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Noise>("noise", "Noise", Family::Source, PORTS)
    .summary("White or pink noise. The patch's seed makes it repeatable.")
    .explanation(
        "Noise is all frequencies at once. White noise has the same power in every hertz, so it hisses. \
         Pink noise has the same power in every octave, as wind and water nearly do.",
    )
    .synonyms("white pink hiss wind")
    .random()
    .always_finite()
    .packed_from(5, 5);

/// Filtering makes the values Gaussian. At this gain, full level lies four deviations out.
const PINK_GAIN: f32 = 0.433;

const WORDS: usize = 4;

struct Noise {
    pink: Option<PinkFilter>,
    /// The bits of the generator, and then the filter's state.
    state: [PerLane; WORDS + SECTIONS],
}

/// A step of Blackman and Vigna's xoshiro128+, on a word or a vector of them. Gives the two words whose sum it draws.
#[inline(always)]
fn advance<T>(words: &mut [T; WORDS]) -> [T; 2]
where
    T: Copy + BitXor<Output = T> + BitOr<Output = T> + Shl<u32, Output = T> + Shr<u32, Output = T>,
{
    let [a, b, c, d] = *words;
    let (mixed_c, mixed_d) = (c ^ a, d ^ b);
    *words = [a ^ mixed_d, b ^ mixed_c, mixed_c ^ b << 9, mixed_d << 11 | mixed_d >> 21];
    [a, d]
}

/// From −1 up to 1. It takes the high bits, which are the generator's best.
#[inline(always)]
fn white<S: Simd>(bits: u32x16<S>) -> Vector<S> {
    (bits >> 8u32).bitcast::<i32x16<S>>().to_float::<Vector<S>>().mul_add(1.0 / (1 << 23) as f32, -1.0)
}

impl Node for Noise {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        let pink = (build.settings.choice::<Color>(COLOR) == Color::Pink)
            .then(|| PinkFilter::new(build.rate, PINK_GAIN));
        let mut state = [PerLane::default(); WORDS + SECTIONS];
        for lane in 0..build.lanes {
            let mut seeder = SplitMix64::seed_from_u64(build.seed(lane));
            for pair in state[..WORDS].as_chunks_mut::<2>().0 {
                let bits = seeder.next_u64();
                pair[0].0[lane] = f32::from_bits(bits as u32);
                pair[1].0[lane] = f32::from_bits((bits >> 32) as u32);
            }
        }
        Self { pink, state }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let level = io.input(LEVEL);
        let out = io.output(OUT);
        let Some((generator, sections)) = self.state.split_first_chunk_mut::<WORDS>() else { return };
        let Some(sections) = sections.first_chunk_mut::<SECTIONS>() else { return };
        if io.runs().is_some() && (self.pink.is_none() || !io.is_exact()) {
            let mut words = state::load_first_lane(generator).map(f32::to_bits);
            let mut bits = [[0; GROUP]; RUNS];
            for bits in bits.as_flattened_mut() {
                let [a, d] = advance(&mut words);
                *bits = a.wrapping_add(d);
            }
            state::store_first_lane(generator, &words.map(f32::from_bits));
            let mut runs = [io.splat(0.0); RUNS];
            for run in 0..RUNS {
                runs[run] = white(u32x16::load_array(io.simd, bits[run]));
            }
            if let Some(pink) = &self.pink {
                let mut filter = state::load_first_lane(sections);
                runs = to_runs(pink.filter_block(&mut filter, to_segments(runs)));
                state::store_first_lane(sections, &filter);
            }
            for (run, samples) in runs.into_iter().enumerate() {
                out.set_run(run, samples * level.run(run));
            }
        } else {
            let [a, b, c, d] = state::load(io, generator);
            let mut words: [u32x16<S>; WORDS] = [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()];
            if let Some(pink) = &self.pink {
                let mut filter = state::load(io, sections);
                out.scan(
                    [level],
                    #[inline(always)]
                    |[level]| {
                        let [a, d] = advance(&mut words);
                        level * pink.tick(&mut filter, white(a + d))
                    },
                );
                state::store(io, sections, &filter);
            } else {
                out.scan(
                    [level],
                    #[inline(always)]
                    |[level]| {
                        let [a, d] = advance(&mut words);
                        level * white(a + d)
                    },
                );
            }
            let [a, b, c, d] = words;
            state::store(io, generator, &[a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()]);
        }
        if level.is_silent() {
            out.silence();
        }
    }

    fn reset(&mut self) {}

    fn lane_state(&mut self) -> &mut [PerLane] {
        &mut self.state[..if self.pink.is_some() { WORDS + SECTIONS } else { WORDS }]
    }
}
