//! One band of an equaliser: Andrew Simper's mixes of a TPT state-variable filter.
//!
//! Its responses are those of Robert Bristow-Johnson's cookbook.

use super::response::{HERTZ, Response, ResponseVisualizer};
use crate::dsp::segments::{segments_of, to_runs};
use crate::dsp::state::{is_at_rest, load, settle, store};
use crate::dsp::svf::{BlockSvf, SvfCoefficients, filter_swept, prewarped};
use eigenpatch_graph::node::figure::Inputs;
use eigenpatch_graph::node::*;
use num_complex::Complex32;

choice!(
    enum Mode {
        Bell = "bell",
        LowShelf = "low_shelf",
        HighShelf = "high_shelf",
        Allpass = "allpass",
    }
);

const SLIDER_GAIN: f32 = 16.0;
const SLIDER_DECIBELS: f32 = 24.08;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to shape.");
        FREQ = Input::frequency("freq", "The bell's middle, or where a shelf has half of its gain in dB.")
            .range(1.0, 96_000.0).slider(HERTZ[0], HERTZ[1], Taper::Logarithmic).default(1000.0);
        GAIN = Input::level("gain", "At the top of the bell, or on the shelf. The all-pass ignores it.")
            .range(0.0001, 1000.0).slider(1.0 / SLIDER_GAIN, SLIDER_GAIN, Taper::Logarithmic).geometric().of_a_part();
        Q = Input::number("q", "How narrow the bell is, or how steep the shelf.")
            .range(0.05, 100.0).slider(0.2, 20.0, Taper::Logarithmic).geometric().default(0.707).stepped_knob();
    }
    settings {
        MODE = Setting::choice::<Mode>("mode", "The all-pass changes only the phase: by half a turn at freq.");
    }
    outputs {
        OUT = Output::sound("out", "The shaped sound.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Equaliser>("eq", "EQ", Family::Shape, PORTS)
    .summary("Raises or lowers one band, the bass or the treble. Put several in a row for more bands.")
    .explanation(
        "A filter picks out a part of the sound, which is then added to the whole or taken from it. At a gain \
         of 1 the sound comes through untouched.",
    )
    .synonyms("equaliser equalizer bell peak shelf tone bass treble allpass")
    .picture(PictureKind::TallPlot)
    .sketch(Sketch::Handles(&[Handle { across: FREQ, up: GAIN, is_upside_down: false }]))
    .figure::<ResponseVisualizer<Mode>>().packed_from(10, 4);

#[repr(C)]
struct Equaliser {
    mode: Mode,
    rate: f32,
    /// The freq, the gain and the q that `block_svf` was made for.
    block_svf_params: [f32; 3],
    state: [PerLane; 2],
    block_svf: BlockSvf,
}

#[derive(Clone, Copy)]
struct Band<S: Simd> {
    filter: SvfCoefficients<S>,
    /// Of the input, the band-pass and the low-pass.
    weights: [Vector<S>; 3],
}

impl<S: Simd> Band<S> {
    /// `freq` is in cycles a sample.
    #[inline(always)]
    fn new(mode: Mode, freq: Vector<S>, gain: Vector<S>, q: Vector<S>) -> Self {
        let one = Vector::splat(q.simd, 1.0);
        let zero = Vector::splat(q.simd, 0.0);
        let [over, under] = prewarped(freq);
        let root = gain.sqrt();
        let damping = one / if mode == Mode::Bell { q * root } else { q };
        let (cutoff, weights) = match mode {
            Mode::Bell => ([over, under], [one, damping * (gain - 1.0), zero]),
            Mode::LowShelf => ([over, under * root.sqrt()], [one, damping * (root - 1.0), gain - 1.0]),
            Mode::HighShelf => ([over * root.sqrt(), under], [gain, damping * (root - gain), one - gain]),
            Mode::Allpass => ([over, under], [one, damping * -2.0, zero]),
        };
        Self { filter: SvfCoefficients::of_prewarped(cutoff, damping), weights }
    }

    #[inline(always)]
    fn tick(&self, state: &mut [Vector<S>; 2], input: Vector<S>) -> Vector<S> {
        let (band, low) = self.filter.tick(state, input);
        self.mix(input, band, low)
    }

    #[inline(always)]
    fn mix(&self, input: Vector<S>, band: Vector<S>, low: Vector<S>) -> Vector<S> {
        low.mul_add(self.weights[2], band.mul_add(self.weights[1], input * self.weights[0]))
    }
}

impl Node for Equaliser {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self {
            mode: build.settings.choice(MODE),
            rate: build.rate,
            block_svf_params: [0.0; 3],
            state: Default::default(),
            block_svf: BlockSvf::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let input = io.input(IN);
        let [freq, gain, q] = [io.input(FREQ), io.input(GAIN), io.input(Q)];
        let out = io.output(OUT);
        if io.runs().is_some() && !io.is_exact() {
            return self.filter_along_time(io, out);
        }
        let mode = self.mode;
        let seconds = self.rate.recip();
        let mut state = load(io, &self.state);
        if !io.any(!settle(io, &mut state)) && input.is_silent() {
            out.silence();
        } else if let (Some(freq), Some(gain), Some(q)) = (freq.steady(), gain.steady(), q.steady()) {
            let band = Band::new(mode, freq * seconds, gain, q);
            out.scan(
                [input],
                #[inline(always)]
                |[input]| band.tick(&mut state, input),
            );
        } else {
            out.scan(
                [input, freq, gain, q],
                #[inline(always)]
                |[input, freq, gain, q]| Band::new(mode, freq * seconds, gain, q).tick(&mut state, input),
            );
        }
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

impl Equaliser {
    /// A whole block of one lane.
    #[inline(always)]
    fn filter_along_time<S: Simd>(&mut self, io: &Io<S>, out: Writer<S>) {
        let input = io.input(IN);
        let seconds = self.rate.recip();
        let mut state = [self.state[0].0[0], self.state[1].0[0]];
        if input.is_silent() && is_at_rest(&state) {
            state = [0.0; 2];
            out.silence();
        } else if let Some(params) = io.steady_values([FREQ, GAIN, Q], 0).filter(|_| !input.is_steady()) {
            if self.block_svf_params != params {
                self.block_svf_params = params;
                let band = Band::new(
                    self.mode,
                    io.splat(params[0] * seconds),
                    io.splat(params[1]),
                    io.splat(params[2]),
                );
                let tick = band.filter.tick_f64();
                let [of_input, of_band, of_low] = band.weights.map(|weight| f64::from(weight[0]));
                self.block_svf = BlockSvf::new(|state, input| {
                    let (band, low) = tick(state, input);
                    of_input * input + of_band * band + of_low * low
                });
            }
            self.block_svf.filter(io.simd, &mut state, input, &out);
        } else {
            let input = segments_of(input);
            let [freq, gain, q] =
                [segments_of(io.input(FREQ)), segments_of(io.input(GAIN)), segments_of(io.input(Q))];
            let mut bands = [Band::new(self.mode, freq[0] * seconds, gain[0], q[0]); RUNS];
            let mut filters = [bands[0].filter; RUNS];
            for index in 1..RUNS {
                bands[index] = Band::new(self.mode, freq[index] * seconds, gain[index], q[index]);
                filters[index] = bands[index].filter;
            }
            let [band, mut mixed] = filter_swept(&filters, &mut state, &input);
            for index in 0..RUNS {
                mixed[index] = bands[index].mix(input[index], band[index], mixed[index]);
            }
            out.set_runs(to_runs(mixed));
        }
        [self.state[0].0[0], self.state[1].0[0]] = state;
    }
}

impl Response for Mode {
    type Node = Equaliser;
    const CUTOFF: InputId = FREQ;
    const DECIBELS: [f32; 2] = [-SLIDER_DECIBELS, SLIDER_DECIBELS];

    fn of(node: &Equaliser) -> (Self, f32) {
        (node.mode, node.rate)
    }

    fn transfer(&self, s: Complex32, inputs: Inputs) -> Complex32 {
        let root = inputs.get(GAIN).sqrt();
        let slope = s / inputs.get(Q);
        let shelf = |s: Complex32| {
            let slope = s * root.sqrt() / inputs.get(Q);
            root * (s * s + slope + root) / (root * s * s + slope + 1.0)
        };
        match self {
            Self::Bell => (s * s + slope * root + 1.0) / (s * s + slope / root + 1.0),
            Self::LowShelf => shelf(s),
            Self::HighShelf => shelf(s.inv()),
            Self::Allpass => (s * s - slope + 1.0) / (s * s + slope + 1.0),
        }
    }
}
