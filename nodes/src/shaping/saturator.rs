//! Soft saturation, x/√(1 + x²), with 4× oversampling and first-order antiderivative anti-aliasing (ADAA).

use crate::dsp::halfband::{Halfband, HalfbandState};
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
    .synonyms("distortion overdrive fuzz drive tanh waveshaper");

const STEEP: usize = 8;
const GENTLE: usize = 4;
/// Keeps the square finite.
const MAX_INPUT: f32 = 1e9;

struct Saturator {
    /// Between the rate and twice it: flat to 0.43 of the rate, and below −95 dB from 0.57.
    steep: Halfband<STEEP>,
    /// Between twice and four times, where the sound fills only the lowest quarter.
    gentle: Halfband<GENTLE>,
    state: StoredState,
}

#[derive(Default)]
struct StoredState {
    /// For upsampling, and for downsampling.
    steep: [[[PerLane; 2]; STEEP]; 2],
    gentle: [[[PerLane; 2]; GENTLE]; 2],
    last: PerLane,
}

impl Node for Saturator {
    fn new(_: &Build) -> Self {
        Self { steep: Halfband::new(0.07), gentle: Halfband::new(0.25), state: StoredState::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let input = io.input(IN);
        let drive = io.input(DRIVE);
        let level = io.input(LEVEL);
        let out = io.output(OUT);
        let mut steep = load(io, &self.state.steep);
        let mut gentle = load(io, &self.state.gentle);
        let mut last = self.state.last.load(io);
        let mut last_root = last.mul_add(last, 1.0).sqrt();
        for frame in io.frames() {
            let mut doubled = self
                .steep
                .upsample(&mut steep[0], (input.at(frame) * drive.at(frame)).max(-MAX_INPUT).min(MAX_INPUT));
            for half in &mut doubled {
                let mut quarters = self.gentle.upsample(&mut gentle[0], *half);
                for quarter in &mut quarters {
                    // ADAA: the curve's mean since the last sample, from its antiderivative √(1 + x²).
                    let x = *quarter;
                    let root = quarter.mul_add(*quarter, 1.0).sqrt();
                    *quarter = (x + last) / (root + last_root);
                    last = x;
                    last_root = root;
                }
                *half = self.gentle.downsample(&mut gentle[1], quarters);
            }
            out.set(frame, self.steep.downsample(&mut steep[1], doubled) * level.at(frame));
        }
        self.state.last.store(io, last);
        store(io, &mut self.state.steep, &steep);
        store(io, &mut self.state.gentle, &gentle);
    }

    fn reset(&mut self) {
        self.state = StoredState::default();
    }
}

#[inline(always)]
fn load<S: Simd, const N: usize>(io: &Io<S>, stored: &[[[PerLane; 2]; N]; 2]) -> [HalfbandState<S, N>; 2] {
    let mut state = [[[io.splat(0.0); 2]; N]; 2];
    for (value, stored) in
        state.as_flattened_mut().as_flattened_mut().iter_mut().zip(stored.as_flattened().as_flattened())
    {
        *value = stored.load(io);
    }
    state
}

#[inline(always)]
fn store<S: Simd, const N: usize>(
    io: &Io<S>,
    stored: &mut [[[PerLane; 2]; N]; 2],
    state: &[HalfbandState<S, N>; 2],
) {
    for (stored, value) in
        stored.as_flattened_mut().as_flattened_mut().iter_mut().zip(state.as_flattened().as_flattened())
    {
        stored.store(io, *value);
    }
}
