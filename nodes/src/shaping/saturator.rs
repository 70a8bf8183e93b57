//! Soft saturation, x/√(1 + x²), with 4× oversampling and first-order antiderivative anti-aliasing (ADAA).

use crate::dsp::halfband::Halfband;
use crate::dsp::segments::{Segments, delayed, last, to_runs, to_segments};
use crate::dsp::state;
use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to saturate.");
        DRIVE = Input::level("drive", "The gain before the curve. More is harder.").range(0.0, 1000.0).slider(0.25, 100.0, Taper::Logarithmic).default(2.0).of_a_part();
        LEVEL = Input::level("level", "The height at which the curve flattens out.");
    }
    outputs {
        OUT = Output::sound("out", "The saturated sound.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Saturator>("saturator", "Saturator", Family::Shape, PORTS)
    .summary("Rounds off the peaks, from warmth to fuzz, without the false tones of aliasing.")
    .explanation(
        "A real amplifier runs out of room, and flattens the peaks of a wave. Flattened peaks are new \
         overtones, so the harder it is driven the brighter it gets.",
    )
    .synonyms("distortion overdrive fuzz drive tanh waveshaper")
    .packed_from(7, 7);

const STEEP: usize = 8;
const GENTLE: usize = 4;
/// Keeps the square finite.
const MAX_INPUT: f32 = 1e9;

struct Saturator {
    /// Between the rate and twice it: flat to 0.43 of the rate, and below −95 dB from 0.57.
    steep: Halfband<STEEP>,
    /// Between twice and four times, where the sound fills only the lowest quarter.
    gentle: Halfband<GENTLE>,
    /// The all-passes of `steep` and of `gentle`, each up and then down, and the curve's last input.
    state: [PerLane; STATES],
}

const STATES: usize = 4 * (STEEP + GENTLE) + 1;

struct State<'a, T> {
    steep: &'a mut [[[T; 2]; STEEP]],
    gentle: &'a mut [[[T; 2]; GENTLE]],
    last: &'a mut T,
}

impl<'a, T> State<'a, T> {
    #[inline(always)]
    fn new(all: &'a mut [T; STATES]) -> Self {
        let [filters @ .., last] = all;
        let (steep, gentle) = filters.as_chunks_mut().0.split_at_mut(2 * STEEP);
        Self { steep: steep.as_chunks_mut().0, gentle: gentle.as_chunks_mut().0, last }
    }
}

/// ADAA: the curve's mean between two samples, from its antiderivative √(1 + x²), which is given with each.
#[inline(always)]
fn mean_between<S: Simd>([x, root]: [Vector<S>; 2], [last, last_root]: [Vector<S>; 2]) -> Vector<S> {
    (x + last) / (root + last_root)
}

impl Node for Saturator {
    const IS_LIGHT: bool = true;

    fn new(_: &Build) -> Self {
        Self { steep: Halfband::new(0.07), gentle: Halfband::new(0.25), state: [PerLane::default(); STATES] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if io.runs().is_some() && !io.is_exact() {
            return self.saturate_along_time(io);
        }
        let [input, drive, level] = [io.input(IN), io.input(DRIVE), io.input(LEVEL)];
        let out = io.output(OUT);
        let mut all = state::load(io, &self.state);
        if !io.is_exact() && !io.any(!state::settle(io, &mut all)) && input.is_silent() {
            out.silence();
            return state::store(io, &mut self.state, &all);
        }
        let State { steep, gentle, last } = State::new(&mut all);
        let mut last_root = last.mul_add(*last, 1.0).sqrt();
        for frame in io.frames() {
            let driven = (input.at(frame) * drive.at(frame)).max(-MAX_INPUT).min(MAX_INPUT);
            let mut doubled = self.steep.upsample(&mut steep[0], driven);
            for half in &mut doubled {
                let mut quarters = self.gentle.upsample(&mut gentle[0], *half);
                for quarter in &mut quarters {
                    let x = *quarter;
                    let root = x.mul_add(x, 1.0).sqrt();
                    *quarter = mean_between([x, root], [*last, last_root]);
                    *last = x;
                    last_root = root;
                }
                *half = self.gentle.downsample(&mut gentle[1], quarters);
            }
            out.set(frame, self.steep.downsample(&mut steep[1], doubled) * level.at(frame));
        }
        state::store(io, &mut self.state, &all);
    }

    fn reset(&mut self) {
        self.state = [PerLane::default(); STATES];
    }

    fn lane_state(&mut self) -> &mut [PerLane] {
        &mut self.state
    }
}

impl Saturator {
    /// A whole block of one lane.
    #[inline(always)]
    fn saturate_along_time<S: Simd>(&mut self, io: &Io<S>) {
        let [input, drive, level] = [io.input(IN), io.input(DRIVE), io.input(LEVEL)];
        let mut all = state::load_first_lane(&self.state);
        if input.is_silent() && state::is_at_rest(&all) {
            io.output(OUT).silence();
            return state::store_first_lane(&mut self.state, &[0.0; STATES]);
        }
        let State { steep, gentle, last: before } = State::new(&mut all);
        let mut driven = input.runs();
        for (run, samples) in driven.iter_mut().enumerate() {
            *samples = (*samples * drive.run(run)).max(-MAX_INPUT).min(MAX_INPUT);
        }
        let doubled: Segments<S, 8> = self.steep.upsample_block(&mut steep[0], to_segments(driven));
        let mut quarters: Segments<S, 16> = self.gentle.upsample_block(&mut gentle[0], doubled);
        let lasts = delayed(&quarters, std::mem::replace(before, last(&quarters)));
        let mut last_root = lasts[0].mul_add(lasts[0], 1.0).sqrt();
        for (quarter, last) in quarters.iter_mut().zip(lasts) {
            let root = quarter.mul_add(*quarter, 1.0).sqrt();
            *quarter = mean_between([*quarter, root], [last, last_root]);
            last_root = root;
        }
        let doubled: Segments<S, 8> = self.gentle.downsample_block(&mut gentle[1], quarters);
        let out = io.output(OUT);
        for (run, samples) in
            to_runs(self.steep.downsample_block(&mut steep[1], doubled)).into_iter().enumerate()
        {
            out.set_run(run, samples * level.run(run));
        }
        state::store_first_lane(&mut self.state, &all);
    }
}
