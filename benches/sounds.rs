//! The nodes that play recorded sound, the effects, and a patch with ten minutes of sound in it.

mod common;

use common::*;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::Value;
use eigenpatch_graph::sound::{Samples, Sound};
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::audio::{SessionConfig, StreamFormat};
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::files::patches;

/// Stereo noise of so many bits, which is the worst case for the compression.
fn noise(seconds: usize, rate: u32, bits: u32) -> Sound {
    let mut state = 1u64;
    let mut next = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state.cast_signed() >> (64 - bits)) as f32 / (1u64 << (bits - 1)) as f32
    };
    let channels =
        Vec::from_iter((0..2).map(|_| Vec::from_iter((0..seconds * rate as usize).map(|_| next()))));
    Sound::new("noise", Samples { rate, channels }).unwrap()
}

/// The node "it" is heard, and gets the `sound` if it takes one.
fn patch_of(node: &str, others: &str, wires: &str, sound: Option<&Sound>) -> Patch {
    let heard =
        if node.contains("ladder") || node.contains("\"eq\"") { ["out", "out"] } else { ["left", "right"] };
    let mut patch = read(&text_of(&format!(
        r#"nodes: {{"it": ({node}), "out": (kind: "output"), {others}}},
        wires: [(from: "it.{}", to: "out.left"), (from: "it.{}", to: "out.right"), {wires}]"#,
        heard[0], heard[1]
    )));
    let it = patch.nodes.get_mut(&"it".into()).unwrap();
    it.set.extend(sound.map(|sound| ("sound".to_owned(), Value::Sound(sound.clone()))));
    patch
}

fn report(name: &str, patch: &Patch, held: u8) {
    let (_controller, mut engine) = start(patch, held, config());
    println!("{name:56} {:5.2} % of a core", best_of(15, || percent(&mut engine, 1)));
}

fn nodes() {
    let sound = noise(20, 44_100, 16);
    let keys = r#""keys": (kind: "keys", set: {"voices": 64}),"#;
    let played = r#"(from: "keys.freq", to: "it.freq"), (from: "keys.gate", to: "it.gate"),"#;
    for (name, root) in
        [("2½ octaves either side of the root", 261.626), ("all above the root, by up to 5 octaves", 46.0)]
    {
        let sampler = format!(r#"kind: "sampler", set: {{"loop": "forward", "root": {root}}}"#);
        report(&format!("64 sampler voices, {name}"), &patch_of(&sampler, keys, played, Some(&sound)), 64);
    }
    let source = r#""in": (kind: "noise"),"#;
    let fed = r#"(from: "in.out", to: "it.left"),"#;
    for pitch in [0, 12] {
        let grains = format!(
            r#"kind: "granular", set: {{"density": 2000, "position": 0.5, "scatter": 0.9, "detune": 0.3, "pitch": {pitch}}}"#
        );
        report(
            &format!("200 grains of a sound, {pitch} semitones up"),
            &patch_of(&grains, "", "", Some(&sound)),
            0,
        );
        report(
            &format!("200 grains of the input, {pitch} semitones up"),
            &patch_of(&grains, source, fed, None),
            0,
        );
    }
    let voices = r#""keys": (kind: "keys"), "saw": (kind: "oscillator", set: {"wave": "saw"}), "env": (kind: "adsr", set: {"decay": 60}),"#;
    let swept = r#"(from: "keys.freq", to: "saw.freq"), (from: "keys.gate", to: "env.gate"), (from: "saw.out", to: "it.in"),
        (from: "env.out", to: "it.cutoff", depth: 2),"#;
    report(
        "16 swept ladder voices, with their saws",
        &patch_of(r#"kind: "ladder", set: {"resonance": 0.8}"#, voices, swept, None),
        16,
    );
    for kind in ["hall_reverb", "compressor"] {
        report(
            &format!("{kind}, with its noise"),
            &patch_of(&format!("kind: {kind:?}"), source, fed, None),
            0,
        );
    }
    report(
        "eq, with its noise",
        &patch_of(r#"kind: "eq""#, source, r#"(from: "in.out", to: "it.in"),"#, None),
        0,
    );
    let looper = r#"kind: "looper", set: {"overdub": 1, "feedback": 0.5, "speed": 1.5}"#;
    report("looper, overdubbing at another speed", &patch_of(looper, source, fed, Some(&sound)), 0);
}

/// The median in milliseconds of adding a node, with its compiling, and undoing that.
fn edit_milliseconds(patch: Patch) -> f64 {
    let runtime = Runtime::new(Document::new(patch, None), SessionConfig::default()).unwrap();
    let mut processor = runtime.lock().processor(StreamFormat { rate: 48_000, channels: 2 }).unwrap();
    let mut times = Vec::from_iter((0..31).map(|_| {
        processor.process(&mut [0.0; 9600], |sample| sample);
        seconds_of(|| {
            let mut running = runtime.lock();
            running
                .edit_step(|patch| patch.nodes.insert("new".into(), patch.nodes[&"out".into()].clone()))
                .unwrap();
            running.undo();
        })
    }));
    times.sort_by(f64::total_cmp);
    1e3 * times[15]
}

fn ten_minutes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("long.ron");
    println!(
        "with no sound, an edit and its undo take {:.3} ms",
        edit_milliseconds(patch_of(r#"kind: "sampler""#, "", "", None))
    );
    for bits in [16, 24, 32] {
        let mut sound = None;
        let making = seconds_of(|| sound = Some(noise(600, 48_000, bits)));
        let patch = patch_of(r#"kind: "sampler""#, "", "", sound.as_ref());
        let saving = seconds_of(|| {
            drop(patches::write_keeping_comments(&path.with_extension(bits.to_string()), &patch).unwrap())
        });
        let path = path.with_extension(bits.to_string());
        let opening =
            best_of(3, || seconds_of(|| drop(start(&patches::load(&path).unwrap().patch, 0, config()))));
        println!(
            "{bits} bits: {} MB, compressed in {making:.1} s, saved in {saving:.1} s, opened in {opening:.2} s, edited in {:.3} ms",
            path.metadata().unwrap().len() / 1_000_000,
            edit_milliseconds(patch)
        );
    }
}

fn main() {
    for (name, run) in [("nodes", nodes as fn()), ("ten minutes", ten_minutes)] {
        if is_wanted(name) {
            run();
        }
    }
}
