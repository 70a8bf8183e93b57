//! A resonant two-pole TPT state-variable filter.

use crate::dsp::block_svf::BlockSvf;
use crate::dsp::svf::SvfCoefficients;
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
        LAG = Output::control("lag", "Seconds by which the low-pass delays low tones. Take it off a string's delay to keep it in tune.").any_value().minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Filter>("filter", "Filter", Family::Shape, PORTS)
    .summary("A resonant filter of 12 dB an octave, which stays clean however fast it is swept.")
    .explanation(
        "It behaves as a weight on a spring: it follows slow pushes, cannot keep up with fast ones, and \
         swings most at its own pitch, the cutoff. A high q is a spring with little friction, which \
         rings.",
    )
    .synonyms("vcf svf lowpass highpass bandpass notch lpf hpf eq resonance");

struct Filter {
    mode: Mode,
    seconds_per_sample: f32,
    /// With one lane, the state is here, and `state` is not touched.
    mono_state: Option<[f32; 2]>,
    /// The cutoff and the q that `block_svf` was made for.
    block_svf_params: [f32; 2],
    block_svf: BlockSvf,
    state: [PerLane; 2],
}

impl Mode {
    #[inline(always)]
    fn filter<S: Simd>(
        self,
        coefficients: SvfCoefficients<S>,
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
    fn new(build: &Build) -> Self {
        Self {
            mode: build.settings.choice(MODE),
            seconds_per_sample: build.rate.recip(),
            mono_state: (build.lanes == 1).then_some([0.0; 2]),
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
        let out = io.output(OUT);
        if io.is_used(LAG) {
            let seconds = self.seconds_per_sample;
            io.output(LAG).map(
                [cutoff, q],
                #[inline(always)]
                |[cutoff, q]| {
                    SvfCoefficients::new(cutoff * seconds, io.splat(1.0) / q).group_delay() * seconds
                },
            );
        }
        if let (Some(state), Some(cutoff), Some(q)) = (&mut self.mono_state, cutoff.steady(), q.steady())
            && io.runs().is_some()
            && !input.is_steady()
        {
            if self.block_svf_params != [cutoff[0], q[0]] {
                let coefficients = SvfCoefficients::new(cutoff * self.seconds_per_sample, io.splat(1.0) / q);
                let tick = coefficients.tick_f64();
                let damping = f64::from(coefficients.damping[0]);
                let mode = self.mode;
                self.block_svf_params = [cutoff[0], q[0]];
                self.block_svf = BlockSvf::new(|state, input| {
                    let (band, low) = tick(state, input);
                    mode.output(input, damping * band, low)
                });
            }
            return self.block_svf.filter(io.simd, state, input, &out);
        }
        let mut state = match self.mono_state {
            Some([first, second]) => [io.splat(first), io.splat(second)],
            None => [self.state[0].load(io), self.state[1].load(io)],
        };
        if input.is_silent() && !io.any(state[0].simd_ne(0.0) | state[1].simd_ne(0.0)) {
            return out.silence();
        }
        let mode = self.mode;
        let seconds = self.seconds_per_sample;
        // Each arm is specialised for the inputs that are steady, which hoists their work out of the loop.
        match (cutoff.steady(), q.steady(), mode) {
            (Some(cutoff), Some(q), _) => {
                let coefficients = SvfCoefficients::new(cutoff * seconds, io.splat(1.0) / q);
                out.scan(
                    [input],
                    #[inline(always)]
                    |[input]| mode.filter(coefficients, &mut state, input),
                );
            }
            (None, Some(q), Mode::Lowpass) => {
                let damping = io.splat(1.0) / q;
                out.scan(
                    [input, cutoff],
                    #[inline(always)]
                    |[input, cutoff]| {
                        Mode::Lowpass.filter(
                            SvfCoefficients::new(cutoff * seconds, damping),
                            &mut state,
                            input,
                        )
                    },
                );
            }
            _ => out.scan(
                [input, cutoff, q],
                #[inline(always)]
                |[input, cutoff, q]| {
                    mode.filter(SvfCoefficients::new(cutoff * seconds, io.splat(1.0) / q), &mut state, input)
                },
            ),
        }
        match &mut self.mono_state {
            Some(kept) => *kept = [state[0][0], state[1][0]],
            None => (0..2).for_each(
                #[inline(always)]
                |index| self.state[index].store(io, state[index]),
            ),
        }
    }

    fn reset(&mut self) {
        self.state = Default::default();
        self.mono_state = self.mono_state.map(|_| [0.0; 2]);
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for state in &mut self.state {
            state.clear(lanes);
        }
        self.mono_state = self.mono_state.map(|_| [0.0; 2]);
    }
}
