//! Every output of every node of the first release, against a fingerprint of what that release rendered.
//!
//! A fingerprint holds random projections of the samples. The distance between two sets of them estimates
//! the RMS difference of the two sounds (Johnson and Lindenstrauss), so it sees sign, phase and pitch.

use crate::sandbox::{Sandbox, Sound};

/// Each line is `kind.output | flags for render | lanes, mean, RMS and the projections`.
const REFERENCE: &str = include_str!("../frozen/outputs-1.txt");
const PROJECTIONS: usize = 8;

/// Of the RMS. In a quarter of a second, a tenth of a cent at 440 Hz makes a difference of 2%.
const WAVEFORM_TOLERANCE: f64 = 5e-3;
/// Of the RMS. It is under a cent for an output that carries a frequency.
const MEAN_TOLERANCE: f64 = 5e-4;

/// A file cannot press a gamepad's buttons or triggers, so they are frozen at rest. The node tests press them.
fn is_at_rest(port: &str) -> bool {
    port.starts_with("gamepad.") && !port.ends_with("_x") && !port.ends_with("_y")
}

/// The mean, and the sums of the samples under pseudo-random signs. Each sum's expected square is the mean square.
fn fingerprint(sound: &Sound) -> (f64, [f64; PROJECTIONS]) {
    let samples = sound.channels.concat();
    let mut state = 1u64;
    let mut sum = 0.0;
    let mut projections = [0.0; PROJECTIONS];
    for &sample in &samples {
        // Knuth's 64-bit linear congruential generator. Its top bits are the signs.
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        sum += f64::from(sample);
        for (bit, projection) in projections.iter_mut().enumerate() {
            *projection += f64::from(if state >> (63 - bit) & 1 == 1 { sample } else { -sample });
        }
    }
    let count = samples.len() as f64;
    (sum / count, projections.map(|projection| projection / count.sqrt()))
}

#[test]
fn every_output_of_the_first_release_keeps_its_waveform() {
    let sandbox = Sandbox::new();
    sandbox.write("outputs.ron", include_str!("../frozen/outputs-1.ron"));
    sandbox.write("notes.mid", include_bytes!("../frozen/outputs-1.mid"));
    // The patch's own output is the sound for its input node.
    assert_eq!(sandbox.run("render outputs.ron --seconds 0.25 --format f32 -o in.wav").status, Some(0));

    let mut changed = Vec::new();
    for line in REFERENCE.lines() {
        let [port, flags, numbers] = line.split(" | ").collect::<Vec<_>>()[..] else { panic!("{line}") };
        let numbers: Vec<f64> = numbers.split(' ').map(|number| number.parse().expect(line)).collect();
        let (&[lanes, old_mean, rms], old_projections) = numbers.split_first_chunk().expect(line);
        assert_eq!(old_projections.len(), PROJECTIONS, "{line}");
        assert_eq!(rms == 0.0, is_at_rest(port), "{line}");

        let (sound, stderr) = sandbox.render(&format!(
            "outputs.ron --midi notes.mid --input in.wav --seconds 0.25 --threads 1 {flags}"
        ));
        assert_eq!((sound.channels.len() as f64, sound.seconds()), (lanes, 0.25), "{port} {flags}");
        assert!(stderr.lines().all(|line| line.contains("notes.mid: ")), "{stderr}");
        let (mean, projections) = fingerprint(&sound);
        let squares: f64 =
            projections.iter().zip(old_projections).map(|(now, old)| (now - old).powi(2)).sum();
        let distance = (squares / PROJECTIONS as f64).sqrt();
        if distance > WAVEFORM_TOLERANCE * rms || (mean - old_mean).abs() > MEAN_TOLERANCE * rms {
            changed.push(format!(
                "{port} {flags}: off by {distance:.2e} of {rms}; its mean is {mean:.6}, and was {old_mean}"
            ));
        }
    }
    assert!(changed.is_empty(), "{changed:#?}");
}

#[test]
fn every_output_of_the_first_release_has_a_fingerprint() {
    let mut count = 0;
    for line in include_str!("../frozen/names.txt").lines() {
        if let [kind, "outputs", name, ..] = line.split(' ').collect::<Vec<_>>()[..] {
            assert!(
                REFERENCE.lines().any(|line| line.starts_with(&format!("{kind}.{name} |"))),
                "{kind}.{name}"
            );
            count += 1;
        }
    }
    assert_eq!(count, 108);
}

/// `sounds-1.ron` has a block of each encoding: integers, a side channel and floats.
#[test]
fn sounds_that_were_stored_in_version_1_still_decode_to_the_bit() {
    let sandbox = Sandbox::new();
    sandbox.write("sounds.ron", include_str!("../frozen/sounds-1.ron"));
    let parabola = |frame: i32| frame * (200 - frame);
    for (tap, sample) in [
        ("whole.left", &(|frame| parabola(frame) as f32 / 32_768.0) as &dyn Fn(i32) -> f32),
        ("whole.right", &|frame| (parabola(frame) + frame % 3) as f32 / 32_768.0),
        ("float.left", &|frame| parabola(frame) as f32 / 7000.0),
    ] {
        let (sound, _) = sandbox.render(&format!("sounds.ron --tap {tap} --seconds 0.01"));
        assert!(sound.channels[0][..200] == Vec::from_iter((0..200).map(sample)), "{tap}");
    }
}
