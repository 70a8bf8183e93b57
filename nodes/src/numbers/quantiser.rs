//! Snaps pitches to a scale.

use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Settings;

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
        HYSTERESIS = Input::number("hysteresis", "The cents by which a pitch must pass the point between two notes before the note changes.")
            .range(0.0, 1200.0).slider(0.0, 50.0, Taper::Even).minor();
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
    .synonyms("quantizer scale tune snap key")
    .transfer(|settings, inputs| {
        quantise(&degrees_of(settings), settings.choice(UNIT), [inputs[0], inputs[1], 0.0], None).out
    })
    .added_with(&[("hysteresis", "10")]);

const MIDDLE_C: f64 = 60.0;
/// A pitch that lands within so many semitones of halfway is a tie, and goes down. It covers the rounding of a frequency.
const TIE: f64 = 1e-4;
/// In semitones a sample. A pitch that moves by less is gliding, and changes its note exactly halfway.
const MIN_JUMP: f64 = 0.25;

struct Quantiser {
    /// In semitones, rising from 0 to the period.
    degrees: Vec<f64>,
    unit: Unit,
    /// Each lane's last inputs and result, since most pitches stay for a while.
    lanes: [Option<Snapped>; GROUP],
}

#[derive(Clone, Copy)]
struct Snapped {
    inputs: [f32; 3],
    /// What came in and what it was moved to, as key numbers.
    key: f64,
    note: f64,
    out: f32,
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

fn degrees_of(settings: &Settings) -> Vec<f64> {
    let mut degrees: Vec<f64> = match settings.numbers(CENTS) {
        [] => settings.choice::<Scale>(SCALE).semitones().iter().map(|&semitones| semitones.into()).collect(),
        cents => cents.iter().map(|cents| cents / 100.0).collect(),
    };
    let period = degrees[degrees.len() - 1];
    for degree in &mut degrees {
        *degree = degree.rem_euclid(period);
    }
    degrees.sort_by(f64::total_cmp);
    degrees.push(period);
    degrees
}

fn snap(degrees: &[f64], key: f64, root: f64, tie: f64) -> f64 {
    let within = (key - MIDDLE_C - root).rem_euclid(degrees[degrees.len() - 1]);
    let above = degrees.partition_point(|&degree| degree <= within).clamp(1, degrees.len() - 1);
    let lower = degrees[above - 1];
    let upper = degrees[above];
    key - within + if within - lower <= upper - within + 2.0 * tie { lower } else { upper }
}

#[inline(always)]
fn quantise(degrees: &[f64], unit: Unit, inputs: [f32; 3], before: Option<Snapped>) -> Snapped {
    let [pitch, root, hysteresis] = inputs.map(f64::from);
    let key = match unit {
        Unit::Note => pitch,
        Unit::Hertz if pitch == 0.0 => {
            return Snapped { inputs, key: f64::NEG_INFINITY, note: f64::NEG_INFINITY, out: 0.0 };
        }
        Unit::Hertz => 69.0 + 12.0 * (pitch.abs() / 440.0).log2(),
    };
    let is_gliding =
        before.is_some_and(|before| before.inputs[0] != inputs[0] && (key - before.key).abs() < MIN_JUMP);
    let nearest = snap(degrees, key, root, if is_gliding { 0.0 } else { TIE });
    // However wide the hysteresis, a pitch that has reached another note takes it.
    let stays = |before: &Snapped| {
        let distance = (key - before.note).abs();
        hysteresis > 0.0
            && before.inputs[1] == inputs[1]
            && distance < (key - nearest).abs() + 2.0 * hysteresis / 100.0
            && distance < (nearest - before.note).abs() - TIE
    };
    let note = before.filter(stays).map_or(nearest, |before| before.note);
    let out = match unit {
        Unit::Note => note,
        Unit::Hertz => 440f64.copysign(pitch) * ((note - 69.0) / 12.0).exp2(),
    };
    Snapped { inputs, key, note, out: out as f32 }
}

impl Node for Quantiser {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self { degrees: degrees_of(build.settings), unit: build.settings.choice(UNIT), lanes: [None; GROUP] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let inputs = [IN, ROOT, HYSTERESIS];
        io.by_lane_on_change(&mut self.lanes, inputs, &inputs, [OUT], |last, inputs| match *last {
            Some(last) if last.inputs == inputs => [last.out],
            before => [last.insert(quantise(&self.degrees, self.unit, inputs, before)).out],
        });
    }

    fn reset(&mut self) {
        self.lanes = [None; GROUP];
    }
}
