//! Robert Moog's ladder: four TPT one-poles in a zero-delay feedback loop, at twice the rate.
//!
//! The loop is solved as if it were linear, and then saturated at its input, as in Vadim Zavalishin's "The Art of VA
//! Filter Design". That only lowers the loop's gain, so it rings at its cutoff whatever its level.

use super::response::{HERTZ, Response, ResponseVisualizer};
use crate::dsp::halfband::Halfband;
use crate::dsp::svf::{MAX_CUTOFF, prewarped};
use eigenpatch_graph::node::figure::Inputs;
use eigenpatch_graph::node::*;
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
    .figure::<ResponseVisualizer<LadderResponse>>();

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

impl Node for Ladder {
    fn new(build: &Build) -> Self {
        Self { rate: build.rate, halfband: Halfband::new(0.07), state: [PerLane::default(); STATES] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let inputs @ [input, _, resonance, _] =
            [io.input(IN), io.input(CUTOFF), io.input(RESONANCE), io.input(DRIVE)];
        let out = io.output(OUT);
        let mut state = super::load(io, &self.state);
        let is_at_rest = super::settle(io, &mut state);
        if io.frames().start == 0 {
            state[0] = (is_at_rest & resonance.at(0).simd_gt(1.0)).select(io.splat(KICK), state[0]);
        }
        if input.is_silent() && !io.any(!is_at_rest | state[0].simd_ne(0.0)) {
            out.silence();
            return super::store(io, &mut self.state, &state);
        }

        let (stages, filters) = state.split_at_mut(STAGES);
        let [up, down] = filters.as_chunks_mut::<2>().0.as_chunks_mut::<ALLPASSES>().0 else { return };
        let halfband = self.halfband;
        let seconds = self.rate.recip();
        out.scan(
            inputs,
            #[inline(always)]
            |[input, cutoff, resonance, drive]| {
                let [over, under] = prewarped((cutoff * seconds).min(MAX_CUTOFF) * 0.5);
                let gain = over / (over + under);
                let feedback = resonance * 4.0;
                let square = gain * gain;
                let solver = io.splat(1.0) / (feedback * square).mul_add(square, 1.0);
                let from_state = feedback * (gain - 1.0);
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
        super::store(io, &mut self.state, &state);
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL);
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for state in &mut self.state {
            state.clear(lanes);
        }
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
