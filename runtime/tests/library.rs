//! Each subpatch of the library does what it is named for, and each of its knobs does something.

use eigenpatch_graph::patch::{self, Value};
use eigenpatch_graph::{Config, Listen, Message, Timed};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::library::{LibraryEntry, entries};
use std::f32::consts::TAU;

const RATE: usize = 48_000;
const SAW: &str = r#"kind: "oscillator", set: {"wave": "saw", "freq": 110, "level": 0.4}"#;
const SINE: &str = r#"kind: "oscillator", set: {"freq": 200, "level": 0.8}"#;
const NOISE: &str = r#"kind: "noise", set: {"level": 0.4}"#;
/// High for the first 60 ms.
const CLICK: &str = r#"kind: "clock", set: {"bpm": 10, "width": 0.01}"#;

fn entry(id: &str) -> &'static LibraryEntry {
    entries().iter().find(|entry| entry.id.as_str() == id).unwrap()
}

/// The sum of its outputs at these indices. Its first sound input gets the `source`, and a voice an A for half a second.
fn play(entry: &LibraryEntry, source: &str, knobs: &[(&str, f32)], outputs: &[usize]) -> Vec<f32> {
    let face = entry.node.face(REGISTRY);
    let mut wires = String::new();
    for (name, _) in &face.inputs {
        let from = match name.trim_end_matches(char::is_numeric) {
            "in" | "left" | "voice" => "source.out".to_owned(),
            "right" | "carrier" => "second.out".to_owned(),
            of_note @ ("freq" | "gate" | "velocity") => format!("keys.{of_note}"),
            _ => continue,
        };
        let from = if source == CLICK { from.replace("source.out", "source.gate") } else { from };
        wires += &format!(r#"(from: "{from}", to: "it.{name}"),"#);
    }
    for (name, _) in outputs.iter().filter_map(|&index| face.outputs.get(index)) {
        wires += &format!(r#"(from: "it.{name}", to: "heard.in"),"#);
    }
    let text = format!(
        r#"Patch(version: 1, tempo: 100, nodes: {{"source": ({source}), "second": ({SAW}), "keys": (kind: "keys"), "heard": (kind: "sum")}})"#
    );
    let mut patch = patch::read(&text, REGISTRY).patch.unwrap();
    let node = patch.nodes.entry("it".into()).or_insert(entry.node.clone());
    node.set.extend(knobs.iter().map(|&(name, value)| (name.to_owned(), Value::from(value))));
    let reading =
        patch::read(&patch.to_string().replace("\n    wires: [", &format!("wires: [{wires}")), REGISTRY);
    assert_eq!(reading.problems, [], "{}", entry.id);
    let mut config = Config::default();
    config.listen = Listen::Tap("heard.out".parse().unwrap());
    let (mut controller, mut engine) =
        eigenpatch_graph::start(&reading.patch.unwrap(), REGISTRY, config).unwrap();
    let note =
        [(0, Message::NoteOn { key: 57, velocity: 100 }), (RATE as u64 / 2, Message::NoteOff { key: 57 })];
    engine.set_score(note.map(|(frame, message)| Timed { frame, event: message.on(0) }).into());
    let mut sound = vec![0.0; RATE];
    engine.render(&mut sound);
    assert_eq!(controller.take_failures(), []);
    sound
}

fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt()
}

fn difference(a: &[f32], b: &[f32]) -> f32 {
    rms(&Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b)))
}

/// The amplitude at that frequency, over a whole number of its cycles.
fn amplitude(samples: &[f32], hertz: usize) -> f32 {
    let part = |of: fn(f32) -> f32| {
        samples
            .iter()
            .enumerate()
            .map(|(frame, sample)| sample * of(TAU * (frame * hertz % RATE) as f32 / RATE as f32))
            .sum::<f32>()
    };
    2.0 * part(f32::sin).hypot(part(f32::cos)) / samples.len() as f32
}

#[test]
fn each_sounds_at_a_sensible_level_and_each_knob_is_heard_and_safe_at_both_ends() {
    for entry in entries() {
        let source = if ["vocoder", "widener"].contains(&entry.id.as_str()) { NOISE } else { SAW };
        let usual = play(entry, source, &[], &[0]);
        // Of the loudest 50 ms, which is fair to a drum.
        let level = usual.chunks(RATE / 20).map(rms).fold(0.0, f32::max);
        assert!((0.03..0.7).contains(&level), "{}: {level}", entry.id);
        for (name, input) in entry.node.face(REGISTRY).inputs {
            if !input.has_slider()
                || ["freq", "gate", "velocity"].contains(&name.trim_end_matches(char::is_numeric))
            {
                continue;
            }
            let [low, high] =
                [input.travel.0, input.travel.1].map(|end| play(entry, source, &[(&name, end)], &[0]));
            assert!(difference(&low, &high) > 0.05 * rms(&usual), "{}.{name} does little", entry.id);
            assert!(rms(&low).max(rms(&high)) < 1.5, "{}.{name} is too loud", entry.id);
        }
    }
}

#[test]
fn echoes_come_on_time_and_on_their_own_sides() {
    let onset = |sound: Vec<f32>| {
        RATE / 10 + sound[RATE / 10..].iter().position(|sample| sample.abs() > 0.05).unwrap()
    };
    let [left, right] = [0, 1].map(|side| onset(play(entry("ping_pong"), CLICK, &[], &[side])));
    assert!(left.abs_diff(3 * RATE / 10) <= 4 && right.abs_diff(6 * RATE / 10) <= 4, "{left} {right}");
    let tape = onset(play(entry("tape_echo"), CLICK, &[("time", 0.25), ("wobble", 0.0)], &[0]));
    assert!(tape.abs_diff(RATE / 4) <= 12, "{tape}");
}

#[test]
fn the_flanger_and_the_phaser_cancel_where_the_phase_has_turned_by_half() {
    let still = [("depth", 0.0), ("feedback", 0.0), ("centre", 200.0)];
    assert!(rms(&play(entry("phaser"), SINE, &still, &[0])[RATE / 2..]) < 1e-3);
    for (hertz, expected) in [(250, 0.0), (500, 0.8)] {
        let sound = play(entry("flanger"), &SINE.replace("200", &hertz.to_string()), &still[..2], &[0]);
        assert!((amplitude(&sound[RATE / 2..], hertz) - expected).abs() < 1e-3);
    }
}

#[test]
fn the_tremolo_makes_sidebands_the_folder_odd_harmonics_and_the_crusher_steps() {
    let pulsed = play(entry("tremolo"), SINE, &[("depth", 1.0)], &[0]);
    assert!(
        [(195, 0.2), (200, 0.4), (205, 0.2)]
            .iter()
            .all(|&(hertz, level)| (amplitude(&pulsed, hertz) - level).abs() < 1e-3)
    );
    let folded = play(entry("wavefolder"), SINE, &[("fold", 0.5)], &[0]);
    assert!(amplitude(&folded, 1000) > 0.1 && amplitude(&folded, 400) < 1e-3);
    let crushed = play(entry("bit_crusher"), SINE, &[("crush", 1.0)], &[0]);
    assert!(
        crushed.iter().all(|sample| (sample - (2.0 * sample).round() / 2.0).abs() < 1e-4)
            && rms(&crushed) > 0.5
    );
}

#[test]
fn the_vocoder_passes_the_carrier_where_the_voice_is() {
    let [low, high] =
        [330, 2200].map(|hertz| play(entry("vocoder"), &SINE.replace("200", &hertz.to_string()), &[], &[0]));
    assert!(
        amplitude(&low, 330) > 10.0 * amplitude(&high, 330)
            && amplitude(&high, 2200) > 10.0 * amplitude(&low, 2200)
    );
}

#[test]
fn the_widener_keeps_the_mono_sum_and_the_chorus_parts_the_sides() {
    let [narrow, wide] = [0.0, 1.0].map(|knob| [("width", knob), ("open", knob)]);
    let widener = |knobs: &[(&str, f32)], outputs: &[usize]| play(entry("widener"), NOISE, knobs, outputs);
    assert!(difference(&widener(&narrow, &[0, 1]), &widener(&wide, &[0, 1])) < 1e-6);
    assert!(difference(&widener(&narrow, &[0]), &widener(&narrow, &[1])) < 1e-6);
    let [left, right] = [0, 1].map(|side| play(entry("chorus"), SAW, &[], &[side]));
    assert!(difference(&left, &right) > 0.3 * rms(&left));
}

#[test]
fn each_voice_plays_its_key_and_dies_away() {
    for id in ["psi_voice", "drum_voice", "synth_voice"] {
        let sound = play(entry(id), SAW, &[], &[0, 1]);
        let held = &sound[RATE / 10..3 * RATE / 10];
        assert!([185, 260].iter().all(|&other| amplitude(held, 220) > 8.0 * amplitude(held, other)), "{id}");
        assert!(rms(&sound[9 * RATE / 10..]) < 0.2 * rms(held), "{id}");
    }
}
