//! What each release stored, against fingerprints of what that release rendered. Nothing in `frozen/` is ever made again.
//!
//! A fingerprint holds random projections of the samples. The distance between two sets of them estimates
//! the RMS difference of the two sounds (Johnson and Lindenstrauss), so it sees sign, phase and pitch.

use crate::sandbox::{Sandbox, rms};
use eigenpatch_graph::patch;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::examples::{EXAMPLES, Example};
use std::path::{Path, PathBuf};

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
fn fingerprint(channels: &[Vec<f32>]) -> (f64, [f64; PROJECTIONS]) {
    let samples = channels.concat();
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

/// The numbers that [`difference`] takes.
pub fn numbers_of(channels: &[Vec<f32>]) -> String {
    let (mean, projections) = fingerprint(channels);
    let numbers = [mean, rms(&channels.concat()).into()].into_iter().chain(projections);
    numbers.fold(channels.len().to_string(), |text, number| format!("{text} {number:.6e}"))
}

/// Says how a sound differs from `numbers`, which are the lanes, the mean, the RMS and the projections that it had.
pub fn difference(channels: &[Vec<f32>], numbers: &str) -> Option<String> {
    let numbers = Vec::from_iter(numbers.split_whitespace().map(|number| number.parse::<f64>().unwrap()));
    let (&[lanes, old_mean, rms], old_projections) = numbers.split_first_chunk().unwrap();
    assert_eq!((channels.len() as f64, old_projections.len()), (lanes, PROJECTIONS));
    let (mean, projections) = fingerprint(channels);
    let squares: f64 = projections.iter().zip(old_projections).map(|(now, old)| (now - old).powi(2)).sum();
    let distance = (squares / PROJECTIONS as f64).sqrt();
    let is_same = distance <= WAVEFORM_TOLERANCE * rms && (mean - old_mean).abs() <= MEAN_TOLERANCE * rms;
    (!is_same).then(|| format!("off by {distance:.2e} of {rms}; its mean is {mean:.6}, and was {old_mean}"))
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
        let (sound, stderr) = sandbox.render(&format!(
            "outputs.ron --midi notes.mid --input in.wav --seconds 0.25 --threads 1 {flags}"
        ));
        assert_eq!((sound.seconds(), sound.peak() == 0.0), (0.25, is_at_rest(port)), "{port} {flags}");
        assert!(stderr.lines().all(|line| line.contains("notes.mid: ")), "{stderr}");
        changed.extend(difference(&sound.channels, numbers).map(|how| format!("{port} {flags}: {how}")));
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

fn folder_of(release: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen").join(release)
}

/// For what the version in `Cargo.toml` stores.
pub fn this_releases_folder() -> PathBuf {
    let folder = folder_of(concat!(env!("CARGO_PKG_VERSION_MAJOR"), ".", env!("CARGO_PKG_VERSION_MINOR")));
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn opening_of(sandbox: &Sandbox, text: &str, snapshot: &str) -> Vec<Vec<f32>> {
    sandbox.write("old.ron", text);
    let mut render = sandbox.eigenpatch("render old.ron --seconds 0.5 --format f32 --threads 1 -o out.wav");
    if !snapshot.is_empty() {
        render.args(["--snapshot", snapshot]);
    }
    let output = render.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    sandbox.sound("out.wav").channels
}

#[test]
#[ignore = "it writes to tests/frozen, for a release"]
fn freeze_the_examples() {
    let folder = this_releases_folder();
    let sandbox = Sandbox::new();
    let mut lines = String::new();
    for example in EXAMPLES {
        std::fs::write(folder.join(format!("{}.ron", example.name)), example.text).unwrap();
        let last = example.patch().snapshots.last().map(|snapshot| snapshot.name.clone());
        for snapshot in [String::new()].into_iter().chain(last) {
            let numbers = numbers_of(&opening_of(&sandbox, example.text, &snapshot));
            lines += &format!("{} | {snapshot} | {numbers}\n", example.name);
        }
    }
    std::fs::write(folder.join("sounds.txt"), lines).unwrap();
}

/// A folder holds a release's examples. Each line of its `sounds.txt` is `name | snapshot, if any | fingerprint`.
fn assert_examples_are_kept(release: &str, count: usize) {
    let folder = folder_of(release);
    let read = |file: &str| std::fs::read_to_string(folder.join(file)).unwrap().replace("\r\n", "\n");
    let sandbox = Sandbox::new();
    let mut checked = 0;
    let mut changed = Vec::new();
    for line in read("sounds.txt").lines() {
        let [name, snapshot, numbers] = line.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let text = read(&format!("{name}.ron"));
        let how = difference(&opening_of(&sandbox, &text, snapshot), numbers);
        changed.extend(how.map(|how| format!("{name} {snapshot}: {how}")));
        if snapshot.is_empty() {
            assert_eq!(sandbox.run("export old.ron -o -").stdout, text, "{name} does not open whole");
            let now = Example::named(name).expect(name).patch();
            for (id, node) in patch::read(&text, REGISTRY).patch.unwrap().nodes {
                assert_eq!(now.nodes.get(&id).map(|now| &now.kind), Some(&node.kind), "{id} in {name}");
            }
            checked += 1;
        }
    }
    assert!(checked == count && changed.is_empty(), "{checked} {changed:#?}");
}

#[test]
fn the_examples_of_0_1_open_whole_sound_the_same_and_keep_their_names_and_ids() {
    assert_examples_are_kept("0.1", 32);
}

#[test]
fn the_examples_of_0_2_do_so_with_their_sounds_panels_and_snapshots() {
    assert_examples_are_kept("0.2", 87);
}
