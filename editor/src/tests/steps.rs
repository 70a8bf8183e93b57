//! The sequencer's and the drum grid's pictures, and a formula's field.

use super::harness::*;
use crate::document::picture_edits::StepScale;
use crate::document::{Control, Field};
use eigenpatch_graph::spec::StepGrid;

fn sequencer(set: &str, nodes: &str, wires: &str) -> EditorHarness {
    EditorHarness::of(&format!(
        r#"Patch(version: 1, nodes: {{"seq": (kind: "sequencer", at: (0, 0), set: {{{set}}}), "osc": (kind: "oscillator", at: (400, 0)), {nodes}}}, wires: [{wires}])"#
    ))
}

/// Clicks the first step at that height. Gives its label, and the pitch that the engine then gives the oscillator.
fn click(harness: &mut EditorHarness, height: f32) -> (String, f32) {
    harness.click(harness.on_picture("seq", 0.03, height));
    heard(harness)
}

fn heard(harness: &EditorHarness) -> (String, f32) {
    let patch = harness.snapshot();
    let step = patch.knob_at(REGISTRY, &"seq.step1".parse().unwrap()).unwrap().1;
    let label = StepScale::of(&patch, &"seq".into()).unwrap().label(step);
    let mut config = eigenpatch_graph::Config::default();
    config.listen = eigenpatch_graph::Listen::Tap("osc.out".parse().unwrap());
    let mut sound = vec![0.0; 48_000];
    eigenpatch_graph::start(&patch, REGISTRY, config).unwrap().1.render(&mut sound);
    let rises =
        Vec::from_iter((1..sound.len()).filter(|&frame| sound[frame - 1] < 0.0 && sound[frame] >= 0.0));
    let hertz = 48_000.0 * (rises.len() - 1) as f32 / (rises[rises.len() - 1] - rises[0]) as f32;
    (label, (6900.0 + 1200.0 * (hertz / 440.0).log2()).round() / 100.0)
}

#[test]
fn a_step_shows_and_snaps_to_the_note_that_is_heard() {
    let mut ranged = sequencer("", "", r#"(from: "seq.out", to: "osc.freq", range: (110, 440))"#);
    assert_eq!(
        [0.005, 0.3, 0.99].map(|height| click(&mut ranged, height)),
        [("A2".into(), 45.0), ("E3".into(), 52.0), ("A4".into(), 69.0)]
    );
    ranged.editor.document.enter(&Field::Number(Control::Knob("seq.step1".parse().unwrap())), "c#3").unwrap();
    assert_eq!(heard(&ranged), ("C#3".into(), 49.0));
    ranged.double_click(ranged.on_picture("seq", 0.03, 0.5));
    assert_eq!(ranged.value("seq.step1"), "0");

    let mut falling = sequencer("", "", r#"(from: "seq.out", to: "osc.freq", depth: -1, curve: 0.5)"#);
    assert_eq!(click(&mut falling, 0.8), ("D#4".into(), 63.0));
    let mut plain = sequencer(r#""step2": 880"#, "", r#"(from: "seq.out", to: "osc.freq")"#);
    assert_eq!(click(&mut plain, 0.3), ("C4".into(), 60.0));
    let mut scaled = sequencer(
        "",
        r#""q": (kind: "quantiser", at: (400, 300), set: {"scale": "pentatonic", "unit": "note"}), "hz": (kind: "note_to_hz", at: (700, 300))"#,
        r#"(from: "seq.out", to: "q.in", range: (48, 72)), (from: "q.out", to: "hz.note"), (from: "hz.freq", to: "osc.freq")"#,
    );
    assert_eq!(click(&mut scaled, 0.46), ("A3".into(), 57.0));
}

#[test]
fn steps_read_as_intervals_as_counts_or_in_their_unit() {
    for (nodes, wires, expected) in [
        (
            r#""keys": (kind: "keys")"#,
            r#"(from: "keys.freq", to: "osc.freq"), (from: "seq.out", to: "osc.freq", depth: 1)"#,
            "+6",
        ),
        (r#""roll": (kind: "piano_roll")"#, r#"(from: "seq.out", to: "roll.pattern", range: (1, 5))"#, "3"),
        (r#""f": (kind: "filter")"#, r#"(from: "seq.out", to: "f.cutoff", range: (1000, 4000))"#, "2.00k"),
    ] {
        let patch = sequencer("", nodes, wires).snapshot();
        assert_eq!(StepScale::of(&patch, &"seq".into()).unwrap().label(0.5), expected);
    }
}

#[test]
fn the_grid_takes_hits_accents_runs_and_chances_and_one_wire_joins_a_kit() {
    let mut harness = EditorHarness::with_nodes(r#""grid": (kind: "drum_grid", at: (0, 0))"#);
    let cell = |harness: &EditorHarness, step: f32, row: f32| {
        let across = StepGrid::MARGIN + (1.0 - StepGrid::MARGIN) * (step + 0.9) / 16.0;
        harness.on_picture("grid", across, 1.0 - (row + 0.5) / 8.0)
    };
    for expected in ["[0, 0, 1]", "[0, 0, 2]", "default"] {
        harness.click(cell(&harness, 2.0, 1.0));
        assert_eq!(harness.value("grid.row2"), expected);
    }
    harness.drag(cell(&harness, 3.0, 0.0), cell(&harness, 1.0, 0.0));
    harness.drag(cell(&harness, 2.0, 0.0), cell(&harness, 2.0, 2.5));
    assert_eq!([harness.value("grid.row1"), harness.value("grid.chances1")], ["[0, 1, 1, 1]", "[1, 1, 0.5]"]);
    harness.command('z');
    assert_eq!([harness.value("grid.row1"), harness.value("grid.chances1")], ["[0, 1, 1, 1]", "default"]);

    let gate = harness.jack("grid.gate1", Side::Output);
    harness.drag(gate, gate + Vector::new(120.0, 0.0));
    harness.enter("drum kit");
    assert!(
        harness.wires().len() == 8
            && harness.wires().contains(&"grid.velocity4>drum_kit.velocity4".to_owned()),
        "{:?}",
        harness.wires()
    );
}

#[test]
fn a_mistake_in_a_formula_is_shown_at_its_column_and_the_last_good_text_stays() {
    let mut harness =
        EditorHarness::with_nodes(r#""f": (kind: "formula", at: (0, 0), set: {"text": "a * 2"})"#);
    harness.click(harness.header("f"));
    harness.retype("a * 2", "a + ?b");
    assert_eq!((harness.value("f.text").as_str(), harness.find("?").len()), (r#""a * 2""#, 1));
    assert!(harness.notice().contains("at column 5"), "{}", harness.notice());
    harness.click(EMPTY);
    harness.click(harness.header("f"));
    harness.retype("a + ?b", "a + b");
    assert_eq!(harness.value("f.text"), r#""a + b""#);
}
