//! A resonant two-pole TPT state-variable filter.

use crate::dsp::segments::{segments_of, to_runs};
use crate::dsp::svf::{BlockSvf, LeanSvf, SvfCoefficients, Warp, filter_swept};
use eigenpatch_graph::node::*;

choice!(
    enum Mode {
        Lowpass = "lowpass",
        Highpass = "highpass",
        Bandpass = "bandpass",
        Notch = "notch",
    }
);

ports! {
    inputs {
        IN = Input::sound("in", "The sound to filter.");
        CUTOFF = Input::frequency("cutoff", "Where the filter turns. It stops just short of Nyquist.")
            .range(1.0, 96_000.0).slider(20.0, 20_000.0, Taper::Logarithmic).default(1000.0);
        Q = Input::number("q", "Resonance: the gain at the cutoff. 0.707 is flat, and more rings.")
            .range(0.1, 1000.0).slider(0.5, 40.0, Taper::Logarithmic).default(std::f32::consts::FRAC_1_SQRT_2).stepped_knob();
    }
    settings {
        MODE = Setting::choice::<Mode>("mode", "What it lets through. The band-pass has a peak gain of 1.");
    }
    outputs {
        OUT = Output::sound("out", "The filtered sound.");
        LAG = Output::control("lag", "Seconds by which the low-pass delays low tones. Take it off a string's delay to keep it in tune.").any_value().minor().ignoring_sound();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Filter>("filter", "Filter", Family::Shape, PORTS)
    .summary("A resonant filter of 12 dB an octave, which stays clean however fast it is swept.")
    .explanation(
        "It behaves as a weight on a spring: it follows slow pushes, cannot keep up with fast ones, and \
         swings most at its own pitch, the cutoff. A high q is a spring with little friction, which \
         rings.",
    )
    .synonyms("vcf svf lowpass highpass bandpass notch lpf hpf eq resonance")
    .packed_from(10, 4);

/// A state below this has died away.
const AT_REST: f32 = 1e-20;

#[repr(C)]
struct Filter {
    mode: Mode,
    seconds_per_sample: f32,
    /// The cutoff and the q that `block_svf` was made for.
    block_svf_params: [f32; 2],
    state: [PerLane; 2],
    block_svf: BlockSvf,
}

impl Mode {
    #[inline(always)]
    fn filter<S: Simd>(
        self,
        coefficients: LeanSvf<S>,
        state: &mut [Vector<S>; 2],
        input: Vector<S>,
    ) -> Vector<S> {
        let (band, low) = coefficients.tick(state, input);
        self.output(input, coefficients.damping * band, low)
    }

    #[inline(always)]
    fn output<T: Copy + std::ops::Sub<Output = T>>(self, input: T, damped_band: T, low: T) -> T {
        match self {
            Self::Lowpass => low,
            Self::Highpass => input - damped_band - low,
            Self::Bandpass => damped_band,
            Self::Notch => input - damped_band,
        }
    }
}

impl Node for Filter {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self {
            mode: build.settings.choice(MODE),
            seconds_per_sample: build.rate.recip(),
            block_svf_params: [0.0; 2],
            block_svf: BlockSvf::default(),
            state: Default::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let input = io.input(IN);
        let cutoff = io.input(CUTOFF);
        let q = io.input(Q);
        if io.is_used(LAG) && io.pass() != Pass::Late {
            let seconds = self.seconds_per_sample;
            io.output(LAG).map(
                [cutoff, q],
                #[inline(always)]
                |[cutoff, q]| {
                    SvfCoefficients::new(cutoff * seconds, io.splat(1.0) / q).group_delay() * seconds
                },
            );
        }
        if io.pass() == Pass::Early {
            return;
        }
        let out = io.output(OUT);
        if io.runs().is_some()
            && (!io.is_exact() || cutoff.is_steady() && q.is_steady() && !input.is_steady())
        {
            return self.filter_along_time(io, out);
        }
        let mut state = [self.state[0].load(io), self.state[1].load(io)];
        if !io.is_exact() && io.frames().start == 0 {
            let is_at_rest = (state[0].abs() + state[1].abs()).simd_lt(AT_REST);
            state = [is_at_rest.select(io.splat(0.0), state[0]), is_at_rest.select(io.splat(0.0), state[1])];
        }
        if input.is_silent() && !io.any(state[0].simd_ne(0.0) | state[1].simd_ne(0.0)) {
            self.store(io, state);
            return out.silence();
        }
        let mode = self.mode;
        let seconds = self.seconds_per_sample;
        let warp = Warp::new(seconds);
        // Each arm is specialised for the inputs that are steady, which hoists their work out of the loop.
        match (cutoff.steady(), q.steady(), mode) {
            _ if io.is_exact() => out.scan(
                [input, cutoff, q],
                #[inline(always)]
                |[input, cutoff, q]| {
                    let coefficients = SvfCoefficients::new(cutoff * seconds, q.recip());
                    let (band, low) = coefficients.tick(&mut state, input);
                    mode.output(input, coefficients.damping * band, low)
                },
            ),
            (Some(cutoff), Some(q), _) => {
                let coefficients = LeanSvf::new(warp, cutoff, q.recip());
                out.scan(
                    [input],
                    #[inline(always)]
                    |[input]| mode.filter(coefficients, &mut state, input),
                );
            }
            (None, Some(q), Mode::Lowpass) => {
                let damping = q.recip();
                out.scan(
                    [input, cutoff],
                    #[inline(always)]
                    |[input, cutoff]| {
                        Mode::Lowpass.filter(LeanSvf::new(warp, cutoff, damping), &mut state, input)
                    },
                );
            }
            _ => out.scan(
                [input, cutoff, q],
                #[inline(always)]
                |[input, cutoff, q]| mode.filter(LeanSvf::new(warp, cutoff, q.recip()), &mut state, input),
            ),
        }
        self.store(io, state);
    }

    fn reset(&mut self) {
        self.state = Default::default();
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

impl Filter {
    #[inline(always)]
    fn store<S: Simd>(&mut self, io: &Io<S>, state: [Vector<S>; 2]) {
        self.state[0].store(io, state[0]);
        self.state[1].store(io, state[1]);
    }

    /// A whole block of one lane.
    #[inline(always)]
    fn filter_along_time<S: Simd>(&mut self, io: &Io<S>, out: Writer<S>) {
        let [input, cutoff, q] = [io.input(IN), io.input(CUTOFF), io.input(Q)];
        let mut state = [self.state[0].0[0], self.state[1].0[0]];
        let is_silent = input.is_silent();
        if is_silent && state[0].abs() + state[1].abs() < AT_REST {
            state = [0.0; 2];
            out.silence();
        } else if let (Some(cutoff), Some(q), true) =
            (cutoff.steady(), q.steady(), is_silent || !input.is_steady())
        {
            if self.block_svf_params != [cutoff[0], q[0]] {
                self.design_block_svf(cutoff, q);
            }
            if is_silent {
                self.block_svf.ring(io.simd, &mut state, &out);
            } else {
                self.block_svf.filter(io.simd, &mut state, input, &out);
            }
        } else {
            let (input, cutoff, q) = (segments_of(input), segments_of(cutoff), segments_of(q));
            let mut coefficients =
                [SvfCoefficients::new(cutoff[0] * self.seconds_per_sample, q[0].recip()); RUNS];
            for index in 1..RUNS {
                coefficients[index] =
                    SvfCoefficients::new(cutoff[index] * self.seconds_per_sample, q[index].recip());
            }
            let [band, mut filtered] = filter_swept(&coefficients, &mut state, &input);
            for index in 0..RUNS {
                filtered[index] = self.mode.output(
                    input[index],
                    coefficients[index].damping * band[index],
                    filtered[index],
                );
            }
            out.set_runs(to_runs(filtered));
        }
        [self.state[0].0[0], self.state[1].0[0]] = state;
    }

    #[inline(always)]
    fn design_block_svf<S: Simd>(&mut self, cutoff: Vector<S>, q: Vector<S>) {
        let coefficients = SvfCoefficients::new(cutoff * self.seconds_per_sample, q.recip());
        let tick = coefficients.tick_f64();
        let damping = f64::from(coefficients.damping[0]);
        let mode = self.mode;
        self.block_svf_params = [cutoff[0], q[0]];
        self.block_svf = BlockSvf::new(|state, input| {
            let (band, low) = tick(state, input);
            mode.output(input, damping * band, low)
        });
    }
}
