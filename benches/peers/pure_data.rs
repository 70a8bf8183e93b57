//! A design as a Pure Data patch. It has no signals at control rate, and its saw and square alias.

use crate::design::{Design, OUTPUT_GAIN, Param, Response, Signal, Unit, Wave};
use std::f32::consts::TAU;

/// An object is named by its place in it.
#[derive(Default)]
struct Canvas {
    objects: Vec<String>,
    cords: String,
}

/// The first object.
const LOADBANG: usize = 0;

impl Canvas {
    /// Each of `feeds` goes to the next inlet. An object that starts with `!` is a message.
    fn put(&mut self, object: &str, feeds: &[usize]) -> usize {
        self.objects.push(
            object.strip_prefix('!').map_or_else(
                || format!("#X obj 0 0 {object};\n"),
                |message| format!("#X msg 0 0 {message};\n"),
            ),
        );
        for (inlet, &feed) in feeds.iter().enumerate() {
            self.join(feed, self.objects.len() - 1, inlet);
        }
        self.objects.len() - 1
    }

    fn join(&mut self, from: usize, to: usize, inlet: usize) {
        self.cords += &format!("#X connect {from} 0 {to} {inlet};\n");
    }

    fn row(&mut self, first: &[usize], objects: &[&str]) -> usize {
        objects.iter().fold(first.to_vec(), |feeds, object| vec![self.put(object, &feeds)])[0]
    }

    fn sum(&mut self, object: &str, parts: impl Iterator<Item = usize>) -> usize {
        let sum = self.put(object, &[]);
        for part in parts {
            self.join(part, sum, 0);
        }
        sum
    }

    /// `None` for a unit that Pure Data lacks. `made` has the objects of the units before it.
    fn unit(&mut self, design: &Design, made: &[usize]) -> Option<usize> {
        let index = made.len();
        let of = |signal: Signal| made[signal.0];
        let param = |canvas: &mut Self, param, unit: f32| match param {
            Param::Fixed(value) => canvas.put(&format!("sig~ {}", unit * value), &[]),
            Param::Swept { from, octaves, by } => {
                let slope = Param::slope(from, octaves, design.is_lfo(by));
                canvas.row(&[of(by)], &[&format!("*~ {}", unit * slope), &format!("+~ {}", unit * from)])
            }
        };
        Some(match design.units[index] {
            Unit::Oscillator { wave, freq, fm } => {
                let source = if wave == Wave::Sine { "osc~" } else { "phasor~" };
                let phase = if let (Param::Fixed(freq), None) = (freq, fm) {
                    self.put(&format!("{source} {freq}"), &[])
                } else {
                    let mut freq = param(self, freq, 1.0);
                    if let Some(fm) = fm {
                        let ratio = self.put("+~ 1", &[of(fm)]);
                        freq = self.put("*~", &[freq, ratio]);
                    }
                    self.put(source, &[freq])
                };
                match wave {
                    Wave::Sine => phase,
                    Wave::Saw => self.put("-~ 0.5", &[phase]),
                    Wave::Square => self.row(&[phase], &["-~ 0.5", "*~ 1000", "clip~ -1 1"]),
                }
            }
            Unit::Noise => self.put("noise~", &[]),
            Unit::Sampler { speed } => {
                self.row(&[], &[&format!("phasor~ {speed}"), "*~ 48000", "tabread4~ sound"])
            }
            Unit::Lfo { freq } => self.put(&format!("osc~ {freq}"), &[]),
            Unit::HeldEnvelope => self.row(&[LOADBANG], &["!1 10 \\, 0.2 30000 10", "vline~"]),
            Unit::Envelope { per_second, attack, decay } => {
                let [period, attack, decay] =
                    [per_second.recip(), attack, decay].map(|seconds| 1000.0 * seconds);
                let segments = format!("!1 {attack} \\, 0 {decay} {attack}");
                self.row(&[LOADBANG], &[&format!("metro {period}"), &segments, "vline~"])
            }
            Unit::Filter { input, cutoff: cutoff @ Param::Swept { .. }, q, .. } => {
                let cutoff = param(self, cutoff, 1.0);
                self.put(&format!("vcf~ {q}"), &[of(input), cutoff])
            }
            Unit::Filter { response, input, cutoff: Param::Fixed(cutoff), q } => {
                let (sine, cosine) = (TAU * cutoff / 48_000.0).sin_cos();
                let zeros = match response {
                    Response::Lowpass => [0.5, 1.0, 0.5].map(|weight| weight * (1.0 - cosine)),
                    Response::Highpass => [0.5, -1.0, 0.5].map(|weight| weight * (1.0 + cosine)),
                    Response::Bandpass => [0.5, 0.0, -0.5].map(|weight| weight * sine / q),
                };
                self.put(&biquad(zeros, cosine, sine / (2.0 * q)), &[of(input)])
            }
            Unit::Bell { input, freq, gain } => {
                let (sine, cosine) = (TAU * freq / 48_000.0).sin_cos();
                let width = sine / 1.414 * gain.sqrt();
                self.put(
                    &biquad([1.0 + width, -2.0 * cosine, 1.0 - width], cosine, width / gain),
                    &[of(input)],
                )
            }
            Unit::Ladder { .. } => return None,
            Unit::Saturator(input) => self.put("expr~ tanh(2*$v1)", &[of(input)]),
            Unit::Clip(input) => self.put("clip~ -1 1", &[of(input)]),
            Unit::Delay { input, time } => {
                self.put(&format!("delwrite~ line{index} 1000"), &[of(input)]);
                let time = param(self, time, 1000.0);
                self.put(&format!("delread4~ line{index}"), &[time])
            }
            Unit::LoopDelay { time, .. } => {
                let time = param(self, time.into(), 1000.0);
                self.put(&format!("delread4~ line{index}"), &[time])
            }
            Unit::Gain(input, gain) => self.put(&format!("*~ {gain}"), &[of(input)]),
            Unit::Product(input, gain) => self.put("*~", &[of(input), of(gain)]),
            Unit::Sum(ref parts) => {
                let sum = self.sum("+~", parts[1..].iter().copied().map(of));
                self.join(of(parts[0]), sum, 1);
                sum
            }
            Unit::Pan { input, place } => self.pan(of(input), of(place), "+~ 0.125"),
            Unit::PanRight => match design.units[index - 1] {
                Unit::Pan { input, place } => self.pan(of(input), of(place), "-~ 0.125"),
                _ => return None,
            },
        })
    }

    fn pan(&mut self, input: usize, place: usize, offset: &str) -> usize {
        let gain = self.row(&[place], &["*~ 0.125", offset, "cos~"]);
        self.put("*~", &[input, gain])
    }
}

/// In the form of Robert Bristow-Johnson's cookbook.
fn biquad([b0, b1, b2]: [f32; 3], cosine: f32, alpha: f32) -> String {
    let weights =
        [2.0 * cosine, alpha - 1.0, b0, b1, b2].map(|weight| format!(" {}", weight / (1.0 + alpha)));
    format!("biquad~{}", weights.concat())
}

pub fn patch(design: &Design, seconds: u32) -> Option<String> {
    let mut canvas = Canvas::default();
    canvas.put("loadbang", &[]);
    canvas.put("table sound", &[]);
    canvas.row(&[LOADBANG], &["!read -resize sound.wav sound", "soundfiler"]);
    let mut made = Vec::new();
    for index in 0..design.units.len() {
        let object = canvas.unit(design, &made)?;
        made.push(object);
        for line in design.delays_fed_by(Signal(index)) {
            canvas.put(&format!("delwrite~ line{line} 1000"), &[object]);
        }
    }
    // It has no way to write a file as fast as it computes, so only the first second is kept.
    for (side, signals) in design.outputs.iter().enumerate().take(design.channels()) {
        let sum = canvas.sum(&format!("*~ {OUTPUT_GAIN}"), signals.iter().map(|signal| made[signal.0]));
        let writer = canvas.put(&format!("tabwrite~ side{side}"), &[sum]);
        canvas.join(LOADBANG, writer, 0);
        canvas.put(&format!("table side{side} 48000"), &[]);
    }
    canvas.put("!\\; pd dsp 1", &[LOADBANG]);
    let wait = format!("delay {}", 1000 * seconds);
    canvas.row(&[LOADBANG], &[&wait, "!write -bytes 4 out.wav side0", "soundfiler", "!\\; pd quit"]);
    Some(format!("#N canvas 0 0 100 100 10;\n{}{}", canvas.objects.concat(), canvas.cords))
}
