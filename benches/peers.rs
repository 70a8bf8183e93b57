//! The same three patches in Eigenpatch, Pure Data, SuperCollider and Csound, each run as its own program.
//!
//! A figure is CPU seconds for a second of sound: the best of three renders of 21 s less the best of three of 1 s.
//! All run at 48 kHz, in blocks of 64, on one thread, and each uses its usual units.

mod common;
#[expect(dead_code)]
#[path = "../tests/program/sandbox.rs"]
mod sandbox;

use common::{SAW_VOICES, best_of, chain, cutoff_hertz, is_wanted, sine_hertz, sines, text_of};
use sandbox::Sandbox;

#[derive(Clone, Copy, Debug)]
enum Load {
    Voices,
    Sines,
    Chain,
}

const KEYS: std::ops::Range<u8> = 30..94;
const SINES: usize = 1000;
const FILTERS: usize = 500;

/// Writes its files, and gives the command line that renders `out.wav`.
type Program = fn(&Sandbox, Load, u32) -> String;

fn pitches() -> impl Iterator<Item = f32> {
    KEYS.map(|key| 440.0 * ((f32::from(key) - 69.0) / 12.0).exp2())
}

fn eigenpatch(sandbox: &Sandbox, load: Load, seconds: u32) -> String {
    let body = match load {
        Load::Voices => SAW_VOICES.replace("VOICES", "64"),
        Load::Sines => sines(SINES),
        Load::Chain => chain(FILTERS),
    };
    sandbox.write("it.ron", text_of(&body));
    sandbox.write_midi("held.mid", &KEYS.map(|key| (0, [0x90, key, 100])).collect::<Vec<_>>(), 60_000);
    format!(
        "{} render it.ron --midi held.mid --seconds {seconds} --threads 1 --format f32 -o out.wav",
        env!("CARGO_BIN_EXE_eigenpatch")
    )
}

fn csound(sandbox: &Sandbox, load: Load, seconds: u32) -> String {
    let (instrument, notes): (String, Vec<f32>) = match load {
        Load::Voices => ("kenv = linseg(0, 0.01, 1, 30, 0.2)\nasig = lowpass2(vco2(0.01, p4), 400 + 2800 * kenv, 2) * kenv\n".into(), pitches().collect()),
        Load::Sines => ("asig = oscili(0.0005, p4)\n".into(), (0..SINES).map(sine_hertz).collect()),
        Load::Chain => ((0..FILTERS).fold("asig rand 0.5\n".into(), |code, index| format!("{code}asig butterlp asig, {}\n", cutoff_hertz(index))), vec![0.0]),
    };
    let score: String = notes.iter().map(|hertz| format!("i 1 0 {seconds} {hertz}\n")).collect();
    let orchestra = format!("sr = 48000\nksmps = 64\n0dbfs = 1\ninstr 1\n{instrument}out asig\nendin");
    sandbox.write("it.csd", format!("<CsoundSynthesizer>\n<CsInstruments>\n{orchestra}\n</CsInstruments>\n<CsScore>\n{score}</CsScore>\n</CsoundSynthesizer>\n"));
    "csound --nodisplays --wave --format=float --output=out.wav it.csd".into()
}

/// A Pure Data file. An object is named by its place in it.
#[derive(Default)]
struct Canvas {
    objects: Vec<String>,
    cords: String,
}

impl Canvas {
    /// Each of `feeds` goes to the next inlet.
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
}

fn pure_data(sandbox: &Sandbox, load: Load, seconds: u32) -> String {
    let mut canvas = Canvas::default();
    let start = canvas.put("loadbang", &[]);
    let sum = canvas.put("*~ 0.001", &[]);
    let voice = |canvas: &mut Canvas, hertz: f32| {
        let envelope = canvas.row(&[start], &["!1 10 \\, 0.2 30000 10", "vline~"]);
        let feeds = [
            canvas.row(&[], &[&format!("phasor~ {hertz}"), "-~ 0.5"]),
            canvas.row(&[envelope], &["*~ 2800", "+~ 400"]),
        ];
        let filter = canvas.put("vcf~ 2", &feeds);
        canvas.put("*~", &[filter, envelope])
    };
    let sources: Vec<usize> = match load {
        Load::Voices => pitches().map(|hertz| voice(&mut canvas, hertz)).collect(),
        Load::Sines => {
            (0..SINES).map(|index| canvas.put(&format!("osc~ {}", sine_hertz(index)), &[])).collect()
        }
        // A Butterworth low-pass at 15 kHz.
        Load::Chain => vec![
            canvas
                .row(&[], &[&["noise~"][..], &["biquad~ -0.463 -0.21 0.418 0.836 0.418"; FILTERS]].concat()),
        ],
    };
    for source in sources {
        canvas.join(source, sum, 0);
    }
    // It has no way to write a file as fast as it computes, so only the first second is kept.
    let writer = canvas.put("tabwrite~ first", &[sum]);
    canvas.join(start, writer, 0);
    canvas.put("table first 48000", &[]);
    canvas.put("!\\; pd dsp 1", &[start]);
    canvas.row(
        &[start],
        &[
            &format!("delay {}", 1000 * seconds),
            "!write -bytes 4 out.wav first",
            "soundfiler",
            "!\\; pd quit",
        ],
    );
    sandbox.write("it.pd", format!("#N canvas 0 0 100 100 10;\n{}{}", canvas.objects.concat(), canvas.cords));
    "pd -batch -noprefs -nosound -nomidi -r 48000 it.pd".into()
}

/// A SuperCollider synth definition, in its file format of version 2.
#[derive(Default)]
struct Definition {
    constants: Vec<f32>,
    units: Vec<Vec<u8>>,
}

/// A unit's first output, or with −1 a constant.
type Plug = [i32; 2];

impl Definition {
    const CONTROL: u8 = 1;
    const AUDIO: u8 = 2;

    fn numbers(&mut self, numbers: &[f32]) -> Vec<Plug> {
        self.constants.extend(numbers);
        (self.constants.len() - numbers.len()..self.constants.len()).map(|index| [-1, index as i32]).collect()
    }

    /// The `numbers` follow the `plugs` as its inputs. "+" and "*" are the operators.
    fn unit(&mut self, name: &str, rate: u8, plugs: &[Plug], numbers: &[f32]) -> Plug {
        let (class, operator): (_, i16) = match name {
            "+" => ("BinaryOpUGen", 0),
            "*" => ("BinaryOpUGen", 2),
            class => (class, 0),
        };
        let inputs = [plugs, &self.numbers(numbers)].concat();
        let outputs = usize::from(name != "Out");
        let counts = [inputs.len() as i32, outputs as i32].map(i32::to_be_bytes);
        let wiring: Vec<u8> = inputs.iter().flatten().flat_map(|number| number.to_be_bytes()).collect();
        self.units.push(
            [
                &[class.len() as u8],
                class.as_bytes(),
                &[rate],
                counts.as_flattened(),
                &operator.to_be_bytes(),
                &wiring,
                &vec![rate; outputs],
            ]
            .concat(),
        );
        [self.units.len() as i32 - 1, 0]
    }

    fn voice(&mut self, hertz: f32) -> Plug {
        // Gate, scale, bias, time scale and done action; then two straight segments from zero.
        let envelope = self.unit(
            "EnvGen",
            Self::CONTROL,
            &[],
            &[1.0, 1.0, 0.0, 1.0, 0.0, 0.0, 2.0, -99.0, -99.0, 1.0, 0.01, 1.0, 0.0, 0.2, 30.0, 1.0, 0.0],
        );
        let feeds = [
            self.unit("Saw", Self::AUDIO, &[], &[hertz]),
            self.unit("MulAdd", Self::CONTROL, &[envelope], &[2800.0, 400.0]),
        ];
        let filter = self.unit("RLPF", Self::AUDIO, &feeds, &[0.5]);
        self.unit("*", Self::AUDIO, &[filter, envelope], &[])
    }

    /// Each is added as soon as it is made, which keeps its buffer in the cache.
    fn sum(&mut self, mut hertz: impl Iterator<Item = f32>, source: fn(&mut Self, f32) -> Plug) -> Plug {
        let first = source(self, hertz.next().expect("there is a source"));
        hertz.fold(first, |sum, hertz| {
            let next = source(self, hertz);
            self.unit("+", Self::AUDIO, &[sum, next], &[])
        })
    }

    fn bytes(&self) -> Vec<u8> {
        let constants: Vec<u8> = self.constants.iter().flat_map(|number| number.to_be_bytes()).collect();
        let [constant_count, unit_count] =
            [self.constants.len(), self.units.len()].map(|count| (count as i32).to_be_bytes());
        [
            b"SCgf\0\0\0\x02\0\x01\x02it".as_slice(),
            &constant_count,
            &constants,
            &[0; 8],
            &unit_count,
            &self.units.concat(),
            &[0; 2],
        ]
        .concat()
    }
}

fn supercollider(sandbox: &Sandbox, load: Load, seconds: u32) -> String {
    use rosc::{OscBundle, OscMessage, OscPacket, OscType};
    let mut synth = Definition::default();
    let sound = match load {
        Load::Voices => synth.sum(pitches(), Definition::voice),
        Load::Sines => synth.sum((0..SINES).map(sine_hertz), |synth, hertz| {
            synth.unit("SinOsc", Definition::AUDIO, &[], &[hertz, 0.0])
        }),
        Load::Chain => {
            let noise = synth.unit("WhiteNoise", Definition::AUDIO, &[], &[]);
            (0..FILTERS).fold(noise, |sound, index| {
                synth.unit("LPF", Definition::AUDIO, &[sound], &[cutoff_hertz(index) as f32])
            })
        }
    };
    let feeds = [synth.numbers(&[0.0])[0], synth.unit("*", Definition::AUDIO, &[sound], &[0.001])];
    synth.unit("Out", Definition::AUDIO, &feeds, &[]);
    sandbox.write("it.scsyndef", synth.bytes());

    let at = |seconds: u32, address: &str, args: Vec<OscType>| {
        let content = vec![OscPacket::Message(OscMessage { addr: address.into(), args })];
        let packet =
            rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag: (seconds, 0).into(), content }))
                .expect("it encodes");
        [(packet.len() as u32).to_be_bytes().as_slice(), &packet].concat()
    };
    sandbox.write(
        "it.osc",
        [
            at(0, "/d_load", vec!["it.scsyndef".into()]),
            at(0, "/s_new", vec!["it".into(), 1.into()]),
            at(seconds, "/n_free", vec![1.into()]),
        ]
        .concat(),
    );
    "scsynth -o 1 -D 0 -m 65536 -N it.osc _ out.wav 48000 WAV float".into()
}

fn cpu_seconds(sandbox: &Sandbox, command: &str) -> f64 {
    let _ = std::fs::remove_file(sandbox.path("out.wav"));
    let mut shell = sandbox.command("bash", "-c");
    let said = shell
        .arg(format!("TIMEFORMAT='%3U %3S'; time {command} >log 2>&1"))
        .output()
        .expect("it needs bash")
        .stderr;
    // A program that fails, or plays nothing, would look fast.
    let sound = std::fs::read(sandbox.path("out.wav"))
        .unwrap_or_else(|_| panic!("`{command}` made no sound; `make bench` installs the peers"));
    let start = sound.windows(4).position(|word| word == b"data").expect("it is a WAV file") + 8;
    let peak = sound[start..][..40_000]
        .as_chunks()
        .0
        .iter()
        .map(|bytes| f32::from_le_bytes(*bytes).abs())
        .fold(0.0, f32::max);
    assert!((1e-5..10.0).contains(&peak), "`{command}` peaks at {peak}");
    String::from_utf8_lossy(&said)
        .split_whitespace()
        .map(|seconds| seconds.replace(',', ".").parse::<f64>().unwrap())
        .sum()
}

fn main() {
    let (sandbox, programs): (_, [(&str, Program); 4]) = (
        Sandbox::new(),
        [
            ("Eigenpatch", eigenpatch),
            ("Pure Data", pure_data),
            ("SuperCollider", supercollider),
            ("Csound", csound),
        ],
    );
    for load in [Load::Voices, Load::Sines, Load::Chain].into_iter().filter(|_| is_wanted("peers")) {
        let costs = programs.map(|(name, program)| {
            let [short, long] = [1, 21]
                .map(|seconds| best_of(3, || cpu_seconds(&sandbox, &program(&sandbox, load, seconds))));
            print!("{name} {:.4}  ", (long - short) / 20.0);
            long - short
        });
        println!(
            "{load:?}: {:.1}× the fastest of the others",
            costs[1..].iter().copied().fold(f64::INFINITY, f64::min) / costs[0]
        );
    }
}
