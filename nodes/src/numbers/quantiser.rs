//! Snaps pitches to a scale.

use eigenpatch_graph::node::*;

choice!(
    enum Scale {
        Major = "major",
        Minor = "minor",
        Dorian = "dorian",
        HarmonicMinor = "harmonic_minor",
        Pentatonic = "pentatonic",
        MinorPentatonic = "minor_pentatonic",
        WholeTone = "whole_tone",
        Chromatic = "chromatic",
    }
);
choice!(
    enum Unit {
        Hertz = "hz",
        Note = "note",
    }
);

ports! {
    inputs {
        IN = Input::frequency("in", "The pitch to snap.").slider(20.0, 5000.0, Taper::Logarithmic);
        ROOT = Input::number("root", "The scale's first note, in semitones above C.").range(-128.0, 128.0).slider(0.0, 11.0, Taper::Even);
    }
    settings {
        SCALE = Setting::choice::<Scale>("scale", "The notes that are allowed.");
        CENTS = Setting::list("cents", "A scale of your own, in place of that one. The last degree is where it repeats.", List {
            of_pairs: false,
            range: (-1e6, 1e6),
            default: &[],
            rule: "[] or up to 1024 degrees in cents, the last at least 1, as in [386, 702, 1200]",
            obeys: |cents| cents.len() <= 1024 && cents.last().is_none_or(|&period| period >= 1.0),
        });
        UNIT = Setting::choice::<Unit>("unit", "Whether pitches come and go in Hz or as key numbers.");
    }
    outputs {
        OUT = Output::control("out", "The nearest note of the scale.").any_value().span(27.5, 4186.0);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Quantiser>("quantiser", "Quantiser", Family::Numbers, PORTS)
    .summary("Moves any pitch to the nearest note of a scale, so that wandering values make a tune.")
    .explanation("A scale is a ladder of pitches. Whatever comes in is moved to the nearest rung.")
    .synonyms("quantizer scale tune snap key");

const MIDDLE_C: f64 = 60.0;

struct Quantiser {
    /// In semitones, rising from 0 to the period.
    degrees: Vec<f64>,
    unit: Unit,
    /// Each lane's last inputs and result, since most pitches stay for a while.
    lanes: [Option<([f32; 2], f32)>; GROUP],
}

impl Scale {
    fn semitones(self) -> &'static [u8] {
        match self {
            Self::Major => &[2, 4, 5, 7, 9, 11, 12],
            Self::Minor => &[2, 3, 5, 7, 8, 10, 12],
            Self::Dorian => &[2, 3, 5, 7, 9, 10, 12],
            Self::HarmonicMinor => &[2, 3, 5, 7, 8, 11, 12],
            Self::Pentatonic => &[2, 4, 7, 9, 12],
            Self::MinorPentatonic => &[3, 5, 7, 10, 12],
            Self::WholeTone => &[2],
            Self::Chromatic => &[1],
        }
    }
}

fn snap(degrees: &[f64], key: f64, root: f64) -> f64 {
    let within = (key - MIDDLE_C - root).rem_euclid(degrees[degrees.len() - 1]);
    let above = degrees.partition_point(|&degree| degree <= within).clamp(1, degrees.len() - 1);
    let lower = degrees[above - 1];
    let upper = degrees[above];
    key - within + if within - lower <= upper - within { lower } else { upper }
}

impl Node for Quantiser {
    fn new(build: &Build) -> Self {
        let mut degrees: Vec<f64> = match build.settings.numbers(CENTS) {
            [] => build
                .settings
                .choice::<Scale>(SCALE)
                .semitones()
                .iter()
                .map(|&semitones| semitones.into())
                .collect(),
            cents => cents.iter().map(|cents| cents / 100.0).collect(),
        };
        let period = degrees[degrees.len() - 1];
        for degree in &mut degrees {
            *degree = degree.rem_euclid(period);
        }
        degrees.sort_by(f64::total_cmp);
        degrees.push(period);
        Self { degrees, unit: build.settings.choice(UNIT), lanes: [None; GROUP] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane(&mut self.lanes, [IN, ROOT], [OUT], |last, inputs| {
            let [pitch, root] = inputs.map(f64::from);
            let snapped = || match self.unit {
                Unit::Note => snap(&self.degrees, pitch, root),
                Unit::Hertz if pitch == 0.0 => 0.0,
                Unit::Hertz => {
                    440f64.copysign(pitch)
                        * ((snap(&self.degrees, 69.0 + 12.0 * (pitch.abs() / 440.0).log2(), root) - 69.0)
                            / 12.0)
                            .exp2()
                }
            };
            last.take_if(|(before, _)| *before != inputs);
            [last.get_or_insert_with(|| (inputs, snapped() as f32)).1]
        });
    }

    fn reset(&mut self) {
        self.lanes = [None; GROUP];
    }
}
