//! `--input`, with files of each kind that are made here.

use crate::sandbox::{Sandbox, Sound, peak};

pub const THROUGH: &str = r#"Patch(version: 1, nodes: {"in": (kind: "input"), "out": (kind: "output")},
    wires: [(from: "in.left", to: "out.left"), (from: "in.right", to: "out.right")])"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("through.ron", THROUGH);
    sandbox
}

fn through(sandbox: &Sandbox, file: &str, rate: u32) -> (Sound, String) {
    sandbox.render(&format!("through.ron --input {file} --rate {rate} --format f32"))
}

/// `tag` says the container and its byte order. `encoding` is 1 for integers, 3 for floats and 7 for µ-law.
fn wav(tag: &str, encoding: u32, channels: u32, rate: u32, sample_bytes: u32, data: &[u8]) -> Vec<u8> {
    let number = |value: u32, bytes: usize| {
        if tag == "RIFX" {
            value.to_be_bytes()[4 - bytes..].to_vec()
        } else {
            value.to_le_bytes()[..bytes].to_vec()
        }
    };
    let chunk = |name: &str, body: &[u8]| {
        [name.as_bytes(), &number(body.len() as u32, 4), body, &vec![0; body.len() % 2]].concat()
    };
    let frame = channels * sample_bytes;
    let format = [
        (encoding, 2),
        (channels, 2),
        (rate, 4),
        (rate.wrapping_mul(frame), 4),
        (frame, 2),
        (8 * sample_bytes, 2),
        (0, 2),
    ];
    let format = chunk("fmt ", &format.map(|(value, bytes)| number(value, bytes)).concat());
    let lengths = chunk("ds64", &[0, data.len() as u64, 0].map(u64::to_le_bytes).concat());
    let chunks = match tag {
        "RF64" => [lengths, format, b"data\xff\xff\xff\xff".to_vec(), data.to_vec(), chunk("LIST", b"INFO")],
        _ => [chunk("JUNK", b"odd"), format, chunk("data", data), chunk("LIST", b"INFO"), Vec::new()],
    };
    chunk(tag, &[b"WAVE".to_vec(), chunks.concat()].concat())
}

fn floats(rate: u32, samples: impl Iterator<Item = f32>) -> Vec<u8> {
    wav("RIFF", 3, 1, rate, 4, &samples.flat_map(f32::to_le_bytes).collect::<Vec<_>>())
}

fn sine(freq: f64, rate: u32) -> impl Iterator<Item = f32> {
    (0..rate).map(move |frame| {
        0.5 * (std::f64::consts::TAU * freq * f64::from(frame) / f64::from(rate)).sin() as f32
    })
}

#[test]
fn every_kind_of_wav_gives_its_samples() {
    let sandbox = sandbox();
    let halves = [[0.5, -1.0], [0.5, -1.0]];
    for (file, expected) in [
        (wav("RIFF", 1, 1, 8000, 1, &[192, 0]), halves),
        (wav("RIFF", 1, 2, 8000, 2, &[0, 64, 0, 32, 0, 128, 0, 0]), [[0.5, -1.0], [0.25, 0.0]]),
        (wav("RIFF", 1, 1, 8000, 3, &[0, 0, 64, 0, 0, 128]), halves),
        (wav("RIFX", 1, 1, 8000, 4, &[64, 0, 0, 0, 128, 0, 0, 0]), halves),
        (wav("RF64", 1, 1, 8000, 2, &[0, 64, 0, 128]), halves),
        (
            wav("RIFF", 3, 1, 8000, 8, &[16_411f64, -1.0].map(f64::to_le_bytes).concat()),
            [[16_411.0, -1.0]; 2],
        ),
        (wav("RIFF", 7, 1, 8000, 1, &[0x80, 0x00]), [[32_124.0 / 32_768.0, -32_124.0 / 32_768.0]; 2]),
    ] {
        sandbox.write("in.wav", file);
        let (sound, said) = through(&sandbox, "in.wav", 8000);
        assert_eq!((sound.channels, said.as_str()), (expected.map(Vec::from).into(), ""));
    }
    sandbox.write("in.wav", wav("RIFF", 1, 40, 8000, 1, &[[192, 64].as_slice(), &[0; 38]].concat()));
    let (sound, said) = through(&sandbox, "in.wav", 8000);
    assert!(sound.channels == [[0.5], [-0.5]] && said.contains("first two of its 40"));
}

#[test]
fn any_rate_is_resampled_in_tune_on_time_and_without_aliasing() {
    let sandbox = sandbox();
    for (from, to, freq) in [
        (44_100, 48_000, 19_000.0),
        (8000, 48_000, 1000.0),
        (192_000, 44_100, 1000.0),
        (22_051, 48_000, 5000.0),
        (48_000, 8000, 3000.0),
    ] {
        sandbox.write("in.wav", floats(from, sine(freq, from)));
        let (sound, _) = through(&sandbox, "in.wav", to);
        let errors: Vec<f32> = sound.channels[0]
            .iter()
            .zip(sine(freq, to))
            .map(|(actual, expected)| actual - expected)
            .collect();
        assert!(
            (1.0..1.5).contains(&sound.seconds())
                && peak(&errors[to as usize / 4..][..to as usize / 2]) < 1e-5,
            "{from} to {to}: {} s, off by {}",
            sound.seconds(),
            peak(&errors[to as usize / 4..][..to as usize / 2])
        );
    }
    sandbox.write("in.wav", floats(96_000, sine(25_000.0, 96_000)));
    assert!(peak(&through(&sandbox, "in.wav", 48_000).0.channels[0][10_000..30_000]) < 1e-5);
}

#[test]
fn a_damaged_file_plays_as_far_as_it_goes_or_names_the_cause() {
    let sandbox = sandbox();
    let whole = floats(8000, [0.5, f32::NAN, 0.25, 0.125].into_iter());
    sandbox.write("cut.wav", &whole[..whole.len() - 14]);
    let (sound, said) = through(&sandbox, "cut.wav", 8000);
    assert!(
        sound.channels[0] == [0.5, 0.0, 0.25] && said.contains("3 of its 4 frames") && said.contains("NaN"),
        "{said}"
    );
    sandbox.write("huge.wav", floats(8000, [0.5, -3e38, 3e38, 0.25].into_iter()));
    let (sound, said) = through(&sandbox, "huge.wav", 48_000);
    assert!(peak(&sound.channels[0]) < 1.0 && said.contains("play as silence"), "{said}");
    for (file, cause) in [
        (Vec::new(), "empty"),
        (whole[..13].to_vec(), "ends before any sound"),
        (whole[..50].to_vec(), "ends before any sound"),
        (wav("RIFF", 1, 0, 8000, 2, &[0; 4]), "no channels"),
        (wav("RIFF", 1, 1, 0, 2, &[0; 4]), "rate of 0 Hz"),
        (THROUGH.into(), "not a WAV, AIFF, FLAC, MP3 or Ogg"),
    ] {
        sandbox.write("bad.wav", file);
        sandbox.refuses("render through.ron --input bad.wav -o out.wav", 1, cause);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn files_from_real_encoders_are_read_whole_and_when_cut_off() {
    let sandbox = sandbox();
    sandbox.write("source.wav", floats(44_100, sine(1000.0, 44_100)));
    for (program, arguments, file, tolerance) in [
        ("sox", "source.wav -b 24 in.aiff", "in.aiff", 1e-6),
        ("sox", "source.wav -b 24 in.flac", "in.flac", 1e-6),
        ("sox", "source.wav -e ima-adpcm adpcm.wav", "adpcm.wav", 0.03),
        ("sox", "source.wav -e a-law a.wav", "a.wav", 0.017),
        ("sox", "source.wav -e mu-law mu.wav", "mu.wav", 0.017),
        ("sox", "source.wav -C 8 in.ogg", "in.ogg", 0.03),
        ("sox", "source.wav -b 16 s16.wav", "s16.wav", 1e-4),
        ("lame", "--quiet -b 192 --tt title --add-id3v2 s16.wav in.mp3", "in.mp3", 0.04),
    ] {
        assert_eq!(
            crate::servers::ChildProcess::start(&mut sandbox.command(program, arguments)).finish().0,
            Some(0)
        );
        let (sound, said) = through(&sandbox, file, 44_100);
        let errors: Vec<f32> = sound.channels[1]
            .iter()
            .zip(sine(1000.0, 44_100))
            .map(|(actual, expected)| actual - expected)
            .collect();
        assert!(
            said.is_empty()
                && (1.0..1.02).contains(&sound.seconds())
                && peak(&errors[2000..42_000]) < tolerance,
            "{file}: {} s {said}",
            sound.seconds()
        );

        let bytes = std::fs::read(sandbox.path(file)).unwrap();
        sandbox.write("cut", &bytes[..bytes.len() * 9 / 10]);
        let outcome = sandbox.run("render through.ron --input cut -o out.wav");
        let said = outcome.stderr;
        // The first page of sound is the last of so short an Ogg file.
        let is_refused = file == "in.ogg" && outcome.status == Some(1) && said.contains("cannot play cut");
        assert!(is_refused || outcome.status == Some(0) && said.contains("cut off"), "{file}: {said}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_is_the_same_for_ten_minutes_as_for_one() {
    let sandbox = sandbox();
    let peak_kilobytes = |minutes: usize| {
        sandbox.write("long.wav", wav("RIFF", 1, 1, 11_025, 2, &[0, 9].repeat(minutes * 60 * 11_025)));
        let arguments = format!(
            "-f %M {} render through.ron --input long.wav --rate 16000 -o out.wav",
            env!("CARGO_BIN_EXE_eigenpatch")
        );
        let (status, said) = crate::servers::ChildProcess::start(
            sandbox.command("time", &arguments).stderr(std::process::Stdio::piped()),
        )
        .finish();
        assert!(
            status == Some(0)
                && std::fs::metadata(sandbox.path("out.wav")).unwrap().len()
                    > minutes as u64 * 60 * 16_000 * 6
        );
        said.trim().parse::<i64>().unwrap()
    };
    // Holding even the 16-bit input would take 12,000 more.
    assert!(peak_kilobytes(10) - peak_kilobytes(1) < 3000);
}

#[test]
fn each_channel_of_a_file_gets_a_lane_at_any_rate() {
    let sandbox = Sandbox::new();
    sandbox.write("all.ron", r#"Patch(version: 1, nodes: {"in": (kind: "input"), "out": (kind: "output")}, wires: [(from: "in.left", to: "out.left")])"#);
    for (channels, name, rate) in
        [(1, "in.wav", 48_000), (6, "in.flac", 44_100), (3, "in.aiff", 48_000), (20, "in.wav", 96_000)]
    {
        let tones: String = (1..=channels).map(|channel| format!(" sine {}", 100 * channel)).collect();
        let made = sandbox
            .command("sox", &format!("-n -r {rate} -b 24 -c {channels} {name} synth 1{tones} gain -6"))
            .status();
        assert!(made.unwrap().success());
        let (sound, said) = sandbox.render(&format!("all.ron --input {name} --seconds 1 --tap in.channels"));
        let pitch = |lane: &Vec<f32>| {
            crate::sandbox::Sound { spec: sound.spec, channels: vec![lane.clone()] }.pitch()
        };
        assert!(
            sound.channels.iter().map(pitch).eq((1..=channels).map(|channel| 100.0 * channel as f32))
                && said.is_empty(),
            "{name}: {said}"
        );
        let (right, said) = sandbox.render(&format!("all.ron --input {name} --seconds 1 --tap in.right"));
        assert!(
            right.channels[0] == sound.channels[1 % channels] && said.contains("first two") == (channels > 2),
            "{said}"
        );
    }
}
