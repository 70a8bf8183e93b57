//! A resonant two-pole filter.

use crate::dsp::svf::Tuning;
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
            .range(0.1, 1000.0).slider(0.5, 40.0, Taper::Logarithmic).default(std::f32::consts::FRAC_1_SQRT_2);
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
    seconds_a_sample: f32,
    state: [PerLane; 2],
}

impl Node for Filter {
    fn new(build: &Build) -> Self {
        Self {
            mode: build.settings.choice(MODE),
            seconds_a_sample: build.rate.recip(),
            state: Default::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let (input, cutoff, q, out) = (io.input(IN), io.input(CUTOFF), io.input(Q), io.output(OUT));
        if io.is_used(LAG) {
            let seconds = self.seconds_a_sample;
            io.output(LAG).map(
                [cutoff, q],
                #[inline(always)]
                |[cutoff, q]| Tuning::new(cutoff * seconds, io.splat(1.0) / q).lag() * seconds,
            );
        }
        let mut state = [self.state[0].load(io), self.state[1].load(io)];
        if input.is_silent() && !io.any(state[0].simd_ne(0.0) | state[1].simd_ne(0.0)) {
            return out.silence();
        }
        let first = io.frames().start;
        let mut tuning = Tuning::new(cutoff.at(first) * self.seconds_a_sample, io.splat(1.0) / q.at(first));
        for frame in io.frames() {
            if !(cutoff.is_steady() && q.is_steady()) {
                let damping = if q.is_steady() { tuning.damping } else { io.splat(1.0) / q.at(frame) };
                tuning = Tuning::new(cutoff.at(frame) * self.seconds_a_sample, damping);
            }
            let input = input.at(frame);
            let (band, low) = tuning.tick(&mut state, input);
            out.set(
                frame,
                match self.mode {
                    Mode::Lowpass => low,
                    Mode::Highpass => input - tuning.damping * band - low,
                    Mode::Bandpass => tuning.damping * band,
                    Mode::Notch => input - tuning.damping * band,
                },
            );
        }
        self.state[0].store(io, state[0]);
        self.state[1].store(io, state[1]);
    }

    fn reset(&mut self) {
        self.state = Default::default();
    }
}
