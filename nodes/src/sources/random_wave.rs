//! Flatt's "future project": waves whose equations are drawn at random.

use crate::dsp::math::peak;
use crate::dsp::partials::Series;
use crate::dsp::table_player::{PlaybackInputs, TablePlayers};
use eigenpatch_graph::node::*;
use num_complex::Complex32;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

const POINTS: usize = 256;
const SERIES_PER_WAVE: usize = 3;

ports! {
    inputs {
        FREQ = Input::frequency("freq", "The pitch.").only_for(OUT);
        LEVEL = Input::level("level", "How loud out is.").only_for(OUT);
        VARIANT = Input::number("variant", "Each whole number is another wave. Between two, it blends them.")
            .range(0.0, 10_000.0).slider(0.0, 16.0, Taper::Even).control_rate();
    }
    outputs {
        OUT = Output::sound("out", "The wave.");
        TABLE = Output::table("table", "One cycle, with a peak of 1.", Size::Exactly(POINTS)).span(-1.0, 1.0);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<RandomWave>("random_wave", "Random wave", Family::Source, PORTS)
    .summary("Three Fourier series with random strides, lengths and falloffs, added up. The seed decides the waves.")
    .explanation(
        "Three stacks of sines are drawn by chance and added up. Where their partials lie close, they \
         beat slowly, so the tone keeps shifting. Each variant is another throw of the dice.",
    )
    .synonyms("chance additive timbre")
    .memory(|_, _| Ok(26_000.0))
    .picture(PictureKind::Plot)
    .random();

struct RandomWave {
    seed: u64,
    voices: Vec<Voice>,
    players: TablePlayers,
}

#[derive(Clone)]
struct Voice {
    variant: Option<f32>,
    renewed: Option<u64>,
    /// The waves of the whole variants on either side.
    neighbours: [[f32; POINTS]; 2],
    table: [f32; POINTS],
}

impl Voice {
    /// Returns whether the table has changed.
    #[inline(always)]
    fn choose<S: Simd>(&mut self, simd: S, seed: u64, variant: f32) -> bool {
        let before = self.variant.replace(variant);
        if before.map(f32::floor) != Some(variant.floor()) {
            for (offset, wave) in self.neighbours.iter_mut().enumerate() {
                draw_wave(simd, seed.wrapping_add(variant as u64 + offset as u64), wave);
            }
        }
        let [from, to] = &self.neighbours;
        if before != Some(variant) {
            self.table =
                std::array::from_fn(|index| from[index] + (to[index] - from[index]) * variant.fract());
        }
        before != Some(variant)
    }
}

#[inline(always)]
fn draw_wave<S: Simd>(simd: S, seed: u64, wave: &mut [f32]) {
    let mut generator = Xoshiro128Plus::seed_from_u64(seed);
    let mut between = |low: f32, high: f32| low + (high - low) * crate::dsp::math::unit(generator.next_u32());
    wave.fill(0.0);
    for index in 0..SERIES_PER_WAVE {
        let series = Series {
            terms: between(1.0, 5.5).exp2().round(),
            stride: between(1.0, 7.0).floor(),
            falloff: between(0.5, 1.6),
        };
        // The later series may be subtracted, but never so much as to take away the fundamental.
        series.add_cycle(simd, if index == 0 { 1.0 } else { between(-0.4, 1.0) }, wave);
    }
    let scale = peak(wave).recip();
    for value in wave.iter_mut() {
        *value *= scale;
    }
}

impl Node for RandomWave {
    fn new(build: &Build) -> Self {
        let voice =
            Voice { variant: None, renewed: None, neighbours: [[0.0; POINTS]; 2], table: [0.0; POINTS] };
        Self {
            seed: build.shared_seed(),
            voices: vec![voice; build.lanes],
            players: TablePlayers::new(build.lanes, POINTS, build.rate),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let out = io.output(OUT).cleared();
        for lane in io.awake().iter() {
            let voice = &mut self.voices[lane];
            if voice.choose(io.simd, self.seed, io.input(VARIANT).lane(lane).at(0)) {
                voice.renewed = Some(io.clock());
                io.table_output(TABLE).publish(lane, 0, &voice.table);
            }
            let read = |cycle: &mut [Complex32]| {
                for (point, value) in cycle.iter_mut().zip(voice.table) {
                    *point = value.into();
                }
            };
            if io.is_used(OUT) {
                let playback = PlaybackInputs::new(io, lane, [FREQ, LEVEL], voice.renewed);
                self.players.play(io.simd, lane, &playback, read, |frame, sample| {
                    out.set_lane(frame, lane, sample.re)
                });
            }
        }
    }

    fn reset(&mut self) {
        for voice in &mut self.voices {
            voice.variant = None;
        }
        self.players.reset();
    }

    fn picture(&mut self, view: &View) -> Picture {
        // A sleeping voice has not seen its slider move.
        let mut voice = self.voices[view.lane].clone();
        fearless_simd::dispatch!(view.level, simd => voice.choose(simd, self.seed, view.input(VARIANT)));
        crate::tables::picture(&voice.table)
    }
}
