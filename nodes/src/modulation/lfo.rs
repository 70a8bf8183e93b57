//! A slow oscillator, with exact corners.

use crate::dsp::control::Trigger;
use crate::dsp::math::phasor;
use eigenpatch_graph::node::*;

choice!(
    enum Wave {
        Sine = "sine",
        Triangle = "triangle",
        Saw = "saw",
        Square = "square",
    }
);

ports! {
    inputs {
        FREQ = Input::frequency("freq", "Cycles a second. A clock's rate locks it to the beat.")
            .range(-1000.0, 1000.0).slider(0.01, 50.0, Taper::Logarithmic).default(1.0);
        LEVEL = Input::level("level", "How far it swings. Below zero it is upside down.");
        PHASE = Input::number("phase", "How far ahead in its cycle it runs.").range(-1000.0, 1000.0).slider(0.0, 1.0, Taper::Even).minor();
        RESET = Input::gate("reset", "Each rise restarts the cycle.").minor();
    }
    settings {
        WAVE = Setting::choice::<Wave>("wave", "The shape. The saw rises from −1 and the square starts high.");
    }
    outputs {
        OUT = Output::sound("out", "The wave.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Lfo>("lfo", "LFO", Family::Modulation, PORTS)
    .summary("A slow wave for vibrato, tremolo and sweeps.")
    .explanation(
        "Below about 20 Hz a wave is heard not as a pitch but as movement. On a pitch it is vibrato, and \
         on a level tremolo.",
    )
    .synonyms("low frequency vibrato tremolo wobble modulator")
    .picture(PictureKind::Plot);

struct Lfo {
    wave: Wave,
    seconds_per_sample: f64,
    /// Each with its phase in turns.
    lanes: [(Trigger, f64); GROUP],
}

impl Wave {
    #[inline(always)]
    fn at(self, turns: f32) -> f32 {
        let phase = turns - turns.floor();
        match self {
            Self::Sine => phasor(phase).im,
            Self::Triangle => 1.0 - 4.0 * ((phase + 0.25).fract() - 0.5).abs(),
            Self::Saw => 2.0 * phase - 1.0,
            Self::Square if phase < 0.5 => 1.0,
            Self::Square => -1.0,
        }
    }
}

impl Node for Lfo {
    fn new(build: &Build) -> Self {
        Self {
            wave: build.settings.choice(WAVE),
            seconds_per_sample: f64::from(build.rate).recip(),
            lanes: Default::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane(
            &mut self.lanes,
            [FREQ, LEVEL, PHASE, RESET],
            [OUT],
            |(trigger, phase), [freq, level, ahead, reset]| {
                let now = if trigger.rises(reset) { 0.0 } else { *phase - phase.floor() };
                *phase = now + f64::from(freq) * self.seconds_per_sample;
                [level * self.wave.at(now as f32 + ahead)]
            },
        );
    }

    fn reset(&mut self) {
        self.lanes = Default::default();
    }

    fn picture(&mut self, view: &View) -> Picture {
        let height =
            |x: f32| 0.5 + 0.45 * view.input(LEVEL).clamp(-1.0, 1.0) * self.wave.at(x + view.input(PHASE));
        let mut plot = Plot::new(Plot::curve(height));
        let x = self.lanes[view.lane].1.rem_euclid(1.0) as f32;
        plot.baseline = 0.5;
        plot.dot = view.is_awake.then(|| (x, height(x)));
        Picture::Plot(plot)
    }
}
