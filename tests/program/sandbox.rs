//! A temporary folder to run the program in, and measurements of what it writes.

use rustfft::{FftPlanner, num_complex::Complex32};
use std::cell::Cell;
use std::path::PathBuf;
use std::process::Command;

pub const TONE: &str = r#"Patch(version: 1,
    nodes: {"osc": (kind: "oscillator", set: {"level": 0.5}), "out": (kind: "output")},
    wires: [(from: "osc.out", to: "out.left")])"#;

pub struct Sandbox {
    folder: tempfile::TempDir,
    /// The server that its programs look for.
    pub jack_name: Cell<&'static str>,
}

pub const NO_JACK: &str = "eigenpatch-absent";

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// With `TONE` in tone.ron.
    pub fn new() -> Self {
        let sandbox = Self { folder: tempfile::tempdir().unwrap(), jack_name: Cell::new(NO_JACK) };
        sandbox.write("tone.ron", TONE);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Cut off from the machine's own display, sound and settings.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.folder.path());
        command
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:");
        command
            .env("XDG_DATA_HOME", self.folder.path())
            .env("XDG_CONFIG_HOME", self.folder.path())
            .env("ALSA_CONFIG_PATH", self.path("alsa.conf"));
        command
            .env("JACK_DEFAULT_SERVER", self.jack_name.get())
            .env("JACK_NO_START_SERVER", "1")
            .env("JACK_NO_AUDIO_RESERVATION", "1");
        command
    }

    pub fn eigenpatch(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_eigenpatch"), arguments)
    }

    /// A write past this many blocks of 512 bytes fails, as on a full disk.
    pub fn with_files_up_to(&self, blocks: u32, arguments: &str) -> Command {
        let mut command = self.command("sh", "-c");
        command
            .arg(format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {arguments}"))
            .arg(env!("CARGO_BIN_EXE_eigenpatch"));
        command
    }

    /// With a simulated Xbox pad. Each move is its time, and evdev's type, code and value.
    pub fn with_gamepad(&self, moves: &[(f64, u16, u16, i32)], arguments: &str) -> Command {
        let line = |&(time, kind, code, value): &(f64, u16, u16, i32)| {
            format!("E: {time:.6} {kind:04x} {code:04x} {value}\nE: {time:.6} 0000 0000 0\n")
        };
        self.write(
            "pad.events",
            "E: 0.000000 0000 0000 0\n".to_owned() + &moves.iter().map(line).collect::<String>(),
        );
        self.write("pad.ioctl", include_str!("../gamepad/pad.ioctl"));
        self.write("pad.umockdev", include_str!("../gamepad/pad.umockdev"));
        let mut command = self.command(
            "umockdev-run",
            "-d pad.umockdev -i /dev/input/event9=pad.ioctl -e /dev/input/event9=pad.events --",
        );
        command.arg(env!("CARGO_BIN_EXE_eigenpatch")).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        let output = self.eigenpatch(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The sound, and the program's standard error.
    #[track_caller]
    pub fn render(&self, arguments: &str) -> (Sound, String) {
        let outcome = self.run(&format!("render {arguments} -o out.wav"));
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(0), ""), "{}", outcome.stderr);
        (self.sound("out.wav"), outcome.stderr)
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, status: i32, cause: &str) {
        let outcome = self.run(arguments);
        assert!(
            outcome.status == Some(status) && outcome.stderr.contains(cause),
            "{arguments}: {:?} {}",
            outcome.status,
            outcome.stderr
        );
    }

    pub fn sound(&self, name: &str) -> Sound {
        let mut reader = hound::WavReader::open(self.path(name)).unwrap();
        let spec = reader.spec();
        let samples: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => reader
                .samples::<i32>()
                .map(|sample| sample.unwrap() as f32 / 2f32.powi(i32::from(spec.bits_per_sample) - 1))
                .collect(),
        };
        assert!(samples.iter().all(|sample| sample.is_finite()), "{name} holds NaN or infinity");
        let count = usize::from(spec.channels);
        Sound {
            spec,
            channels: (0..count)
                .map(|channel| samples.iter().copied().skip(channel).step_by(count).collect())
                .collect(),
        }
    }

    /// A type 0 file whose ticks are milliseconds. Each message comes with its time.
    pub fn write_midi(&self, name: &str, messages: &[(u32, [u8; 3])], end: u32) {
        let messages: Vec<_> = messages.iter().map(|(time, bytes)| (*time, &bytes[..])).collect();
        self.write_tracks(name, &[&messages], end);
    }

    /// The same with any bytes, and of type 1 if there are several tracks.
    pub fn write_tracks(&self, name: &str, tracks: &[&[(u32, &[u8])]], end: u32) {
        let mut file =
            [b"MThd\0\0\0\x06\0".as_slice(), &[(tracks.len() > 1).into(), 0, tracks.len() as u8, 1, 0xf4]]
                .concat();
        for messages in tracks {
            let mut track = Vec::new();
            let mut now = 0;
            for &(time, message) in messages.iter().chain(&[(end, &[0xff, 0x2f, 0][..])]) {
                let wait = time - std::mem::replace(&mut now, time);
                track.extend([(wait >> 14) as u8 | 0x80, (wait >> 7) as u8 | 0x80, wait as u8 & 0x7f]);
                track.extend(message);
            }
            file.extend([b"MTrk".as_slice(), &(track.len() as u32).to_be_bytes(), &track].concat());
        }
        self.write(name, file);
    }
}

#[derive(PartialEq)]
pub struct Sound {
    pub spec: hound::WavSpec,
    pub channels: Vec<Vec<f32>>,
}

impl Sound {
    pub fn seconds(&self) -> f32 {
        self.channels[0].len() as f32 / self.spec.sample_rate as f32
    }

    /// In seconds.
    pub fn between(&self, from: f32, to: f32) -> Self {
        let [from, to] = [from, to].map(|seconds| (seconds * self.spec.sample_rate as f32) as usize);
        Self {
            spec: self.spec,
            channels: self.channels.iter().map(|channel| channel[from..to].to_vec()).collect(),
        }
    }

    pub fn peak(&self) -> f32 {
        peak(&self.channels.concat())
    }

    /// The strongest frequency of the first channel, to the nearest bin.
    pub fn pitch(&self) -> f32 {
        let mut bins: Vec<Complex32> = self.channels[0].iter().map(|&sample| sample.into()).collect();
        FftPlanner::new().plan_fft_forward(bins.len()).process(&mut bins);
        (0..bins.len() / 2).max_by(|&a, &b| bins[a].norm().total_cmp(&bins[b].norm())).unwrap() as f32
            / self.seconds()
    }
}

/// NaN if any sample is, which `f32::max` would hide.
#[track_caller]
pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).expect("there is nothing to measure")
}

pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
        as f32
}
