//! Robert Moog's ladder: four TPT one-poles in a zero-delay feedback loop, at twice the rate.
//!
//! The loop is solved as if it were linear, and then saturated at its input, as in Vadim Zavalishin's "The Art of VA
//! Filter Design". That only lowers the loop's gain, so it rings at its cutoff whatever its level.

use super::response::{HERTZ, Response, ResponseVisualizer};
use crate::dsp::halfband::Halfband;
use crate::dsp::segments::{Segments, segments_of, to_runs};
use crate::dsp::state::{self, load, settle, store};
use crate::dsp::svf::{MAX_CUTOFF, prewarped};
use eigenpatch_graph::node::figure::Inputs;
use eigenpatch_graph::node::*;
use fearless_simd::f32x4;
use num_complex::Complex32;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to filter.");
        CUTOFF = Input::frequency("cutoff", "Where the filter turns, and the pitch at which it rings.")
            .range(1.0, 96_000.0).slider(HERTZ[0], HERTZ[1], Taper::Logarithmic).default(1000.0);
        RESONANCE = Input::number("resonance", "Raises a peak at the cutoff, and thins the bass. Above 1 it rings by itself.")
            .range(0.0, 2.0).slider(0.0, 1.2, Taper::Even);
        DRIVE = Input::level("drive", "The gain into the filter. More is louder and then dirtier.")
            .range(0.0, 100.0).slider(0.25, 20.0, Taper::Logarithmic).of_a_part();
    }
    outputs {
        OUT = Output::sound("out", "The filtered sound.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Ladder>("ladder", "Ladder", Family::Shape, PORTS)
    .summary("The classic low-pass of 24 dB an octave, with drive. At full resonance it sings by itself.")
    .explanation(
        "Four gentle filters in a row delay the cutoff's pitch by just half a cycle. Fed back upside down, that \
         one pitch is reinforced, until the filter rings.",
    )
    .synonyms("moog vcf lowpass lpf 24db four pole resonance acid")
    .picture(PictureKind::Plot)
    .sketch(Sketch::Handles(&[Handle { across: CUTOFF, up: RESONANCE, is_upside_down: false }]))
    .figure::<ResponseVisualizer<LadderResponse>>().taking_any_frames().packed_from(3, 3);

/// The level at which the saturation flattens out. Sound within full scale is bent only a little.
const HEADROOM: f32 = 2.0;
/// Keeps the square finite.
const MAX_INPUT: f32 = 1e9;
/// Starts it ringing in silence, as a circuit's noise would.
const KICK: f32 = 0.1;
const ALLPASSES: usize = 8;
const STAGES: usize = 4;
/// The stages, and then the two half-band filters.
const STATES: usize = STAGES + 4 * ALLPASSES;

struct Ladder {
    rate: f32,
    halfband: Halfband<ALLPASSES>,
    state: [PerLane; STATES],
}

#[derive(Clone, Copy)]
struct Coefficients<S: Simd> {
    /// Of each stage.
    gain: Vector<S>,
    /// The loop's input is `solver·(input + from_state·held)`, where `held` is what the stages hold, weighted by `gain`.
    solver: Vector<S>,
    from_state: Vector<S>,
}

impl<S: Simd> Coefficients<S> {
    /// `cutoff` is in cycles a sample, at the engine's rate.
    #[inline(always)]
    fn new(cutoff: Vector<S>, resonance: Vector<S>) -> Self {
        let [over, under] = prewarped(cutoff.min(MAX_CUTOFF) * 0.5);
        let gain = over / (over + under);
        let feedback = resonance * 4.0;
        let square = gain * gain;
        Self {
            gain,
            solver: (feedback * square).mul_add(square, 1.0).recip(),
            from_state: feedback * (gain - 1.0),
        }
    }
}

impl Node for Ladder {
    fn new(build: &Build) -> Self {
        Self { rate: build.rate, halfband: Halfband::new(0.07), state: [PerLane::default(); STATES] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if io.runs().is_some() && !io.is_exact() {
            return self.filter_along_time(io);
        }
        let inputs @ [input, _, resonance, _] =
            [io.input(IN), io.input(CUTOFF), io.input(RESONANCE), io.input(DRIVE)];
        let out = io.output(OUT);
        let mut state = load(io, &self.state);
        let is_at_rest = settle(io, &mut state);
        if io.frames().start == 0 {
            state[0] = (is_at_rest & resonance.at(0).simd_gt(1.0)).select(io.splat(KICK), state[0]);
        }
        if input.is_silent() && !io.any(!is_at_rest | state[0].simd_ne(0.0)) {
            out.silence();
            return store(io, &mut self.state, &state);
        }

        let (stages, filters) = state.split_at_mut(STAGES);
        let [up, down] = filters.as_chunks_mut::<2>().0.as_chunks_mut::<ALLPASSES>().0 else { return };
        let halfband = self.halfband;
        let seconds = self.rate.recip();
        out.scan(
            inputs,
            #[inline(always)]
            |[input, cutoff, resonance, drive]| {
                let Coefficients { gain, solver, from_state } =
                    Coefficients::new(cutoff * seconds, resonance);
                let square = gain * gain;
                let mut doubled = halfband.upsample(up, (input * drive).max(-MAX_INPUT).min(MAX_INPUT));
                for sample in &mut doubled {
                    let held = stages[0]
                        .mul_add(gain, stages[1])
                        .mul_add(square, stages[2].mul_add(gain, stages[3]));
                    let linear = held.mul_add(from_state, *sample) * solver;
                    *sample = linear / (linear * linear).mul_add(HEADROOM.powi(-2), 1.0).sqrt();
                    for stage in &mut stages[..STAGES] {
                        let step = (*sample - *stage) * gain;
                        *sample = *stage + step;
                        *stage = *sample + step;
                    }
                }
                halfband.downsample(down, doubled)
            },
        );
        store(io, &mut self.state, &state);
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL);
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for state in &mut self.state {
            state.clear(lanes);
        }
    }

    fn lane_state(&mut self) -> &mut [PerLane] {
        &mut self.state
    }
}

impl Ladder {
    /// A whole block of one lane. Only the loop is worked a sample at a time, with the stages side by side.
    #[inline(always)]
    fn filter_along_time<S: Simd>(&mut self, io: &Io<S>) {
        let simd = io.simd;
        let mut state = state::load_first_lane(&self.state);
        if state::is_at_rest(&state) {
            state = [0.0; STATES];
            if io.input(RESONANCE).at(0)[0] > 1.0 {
                state[0] = KICK;
            } else if io.input(IN).is_silent() {
                io.output(OUT).silence();
                return state::store_first_lane(&mut self.state, &state);
            }
        }
        let Some((stages, filters)) = state.split_first_chunk_mut::<STAGES>() else { return };
        let [up, down] = filters.as_chunks_mut::<2>().0.as_chunks_mut::<ALLPASSES>().0 else { return };
        let [mut driven, cutoff, resonance, drive] = [
            segments_of(io.input(IN)),
            segments_of(io.input(CUTOFF)),
            segments_of(io.input(RESONANCE)),
            segments_of(io.input(DRIVE)),
        ];
        let mut gains = [[0.0; GROUP]; RUNS];
        let mut feedbacks = gains;
        let mut solvers = driven;
        for index in 0..RUNS {
            driven[index] = (driven[index] * drive[index]).max(-MAX_INPUT).min(MAX_INPUT);
            let Coefficients { gain, solver, from_state } =
                Coefficients::new(cutoff[index] * self.rate.recip(), resonance[index]);
            gains[index] = gain.to_array();
            feedbacks[index] = (from_state * solver).to_array();
            solvers[index] = solver;
        }
        let mut doubled: Segments<S, { 2 * RUNS }> = self.halfband.upsample_block(up, driven);
        let mut samples = [[0.0; GROUP]; 2 * RUNS];
        for index in 0..2 * RUNS {
            samples[index] = (doubled[index] * solvers[index / 2]).to_array();
        }

        // The stages are `idle + weights·y` for the loop's last input y, so the next input waits for little but y.
        let mut idle = f32x4::load_array(simd, *stages);
        let mut weights = f32x4::splat(simd, 0.0);
        let mut y = weights;
        for frame in 0..BLOCK {
            let (segment, index) = (frame / RUNS, frame % RUNS);
            let gain = gains[index][segment];
            let square = gain * gain;
            let powers = f32x4::load_array(simd, [gain, square, square * gain, square * square]);
            let into_held =
                f32x4::load_array(simd, [square * gain, square, gain, 1.0]) * feedbacks[index][segment];
            for sample in &mut samples[2 * index..][..2] {
                let from_idle = f32x4::splat(simd, (idle * into_held).reduce_sum() + sample[segment]);
                let linear = y.mul_add((weights * into_held).reduce_sum(), from_idle);
                let states = weights.mul_add(y, idle);
                y = linear / (linear * linear).mul_add(HEADROOM.powi(-2), 1.0).sqrt();
                // Each stage's output with no input: a scan of (1 − gain)·state.
                let mut outputs = states.mul_add(-gain, states);
                outputs = outputs.shift_elements_right::<1>(0.0).mul_add(gain, outputs);
                outputs = outputs.shift_elements_right::<2>(0.0).mul_add(square, outputs);
                idle = outputs.mul_sub(2.0, states);
                weights = powers + powers;
                sample[segment] = powers.mul_add(y, outputs)[STAGES - 1];
            }
        }
        *stages = weights.mul_add(y, idle).to_array();

        for index in 0..2 * RUNS {
            doubled[index] = Vector::load_array(simd, samples[index]);
        }
        io.output(OUT).set_runs(to_runs(self.halfband.downsample_block(down, doubled)));
        state::store_first_lane(&mut self.state, &state);
    }
}

#[derive(Clone)]
struct LadderResponse;

impl Response for LadderResponse {
    type Node = Ladder;
    const CUTOFF: InputId = CUTOFF;
    const DECIBELS: [f32; 2] = [-48.0, 24.0];

    fn of(node: &Ladder) -> (Self, f32) {
        (Self, 2.0 * node.rate)
    }

    /// For a quiet sound.
    fn transfer(&self, s: Complex32, inputs: Inputs) -> Complex32 {
        inputs.get(DRIVE) / ((s + 1.0).powi(4) + 4.0 * inputs.get(RESONANCE).min(1.0))
    }
}
