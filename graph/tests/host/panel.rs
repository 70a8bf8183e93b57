//! The tempo, the meter and the panel in a file, and slots that are set on the audio thread.

use crate::kit::{KIT, render};
use eigenpatch_graph::patch::{self, KnobRange, Severity, Slot};
use eigenpatch_graph::spec::Input;
use eigenpatch_graph::{Config, Listen, Patch, Ramp, start};

const CANONICAL: &str = r#"Patch(
    version: 1,
    tempo: 96.5,
    meter: (6, 8),
    panel: [
        (slot: 32, port: "p.hertz", label: "ψ \"pitch\"", range: (200.0, 800.0)),
        (slot: 2, port: "p.sound"),
    ],
    nodes: {
        "p": (kind: "probe"),
    },
    wires: [
    ],
)
"#;

fn slot(number: u32) -> Slot {
    Slot::new(number).unwrap()
}

fn canonical() -> Patch {
    patch::read(CANONICAL, KIT).patch.unwrap()
}

#[test]
fn they_are_saved_as_they_were_read() {
    let patch = canonical();
    assert_eq!(patch.to_string(), CANONICAL);
    assert_eq!((patch.tempo.bpm(), patch.meter.beats_per_bar()), (96.5, 3.0));
    let later = CANONICAL.replace(r#""p.sound")"#, r#""gone.input", colour: Red)"#);
    assert_eq!(patch::read(&later, KIT).kept().unwrap().to_string(), later);
}

#[test]
fn each_mistake_is_named() {
    use Severity::*;
    for (fields, severity, words) in [
        ("tempo: 0", Warning, "clamped to 1"),
        ("tempo: \"fast\"", Error, "not a finite number"),
        ("meter: (3, 5)", Error, "not a meter"),
        ("meter: (0, 4)", Error, "not a meter"),
        ("meter: (3.5, 4)", Error, "not a meter"),
        ("meter: 3", Error, "not a meter"),
        ("panel: 3", Error, "not a list"),
        (r#"panel: [(slot: 0, port: "p.hertz")]"#, Error, "no slot 0; use 1 to 32"),
        (r#"panel: [(slot: 33, port: "p.hertz")]"#, Error, "no slot 33"),
        (r#"panel: [(port: "p.hertz")]"#, Error, "has no slot"),
        ("panel: [(slot: 1)]", Error, "has no \"port\""),
        (r#"panel: [(slot: 4, port: "p.hertz"), (slot: 4, port: "p.sound")]"#, Error, "slot 4 is used twice"),
        (r#"panel: [(slot: 1, port: "p.herz")]"#, Unknown, "did you mean \"hertz\""),
        (r#"panel: [(slot: 1, port: "q.hertz")]"#, Unknown, "no node \"q\""),
        (r#"panel: [(slot: 1, port: "p.offset")]"#, Unknown, "that is a setting"),
        (r#"panel: [(slot: 1, port: "p.linear")]"#, Warning, "a wire replaces"),
        (r#"panel: [(slot: 1, port: "p.hertz", range: (9, 9))]"#, Warning, "is empty"),
        (r#"panel: [(slot: 1, port: "p.hertz", range: (9, 1e9))]"#, Warning, "goes beyond"),
    ] {
        let text = format!(
            r#"Patch(version: 1, {fields}, nodes: {{"p": (kind: "probe"), "s": (kind: "source")}},
                wires: [(from: "s.steady", to: "p.linear")])"#
        );
        let problems = patch::read(&text, KIT).problems;
        let [problem] = &problems[..] else { panic!("{fields}: {problems:?}") };
        assert!(problem.to_string().contains(words) && problem.severity == severity, "{fields}: {problem}");
        assert_eq!(problem.position.unwrap().line, 1);
    }
}

#[test]
fn a_range_runs_along_its_inputs_scale() {
    let pitch = Input::frequency("", "");
    for (input, ends, middle) in [
        (pitch, (200.0, 800.0), 400.0),
        (pitch, (800.0, 200.0), 400.0),
        (pitch, (0.0, 800.0), 400.0),
        (Input::number("", ""), (0.25, 0.75), 0.5),
    ] {
        let range = KnobRange::new(&input, ends);
        assert_eq!([0.0, 0.5, 1.0].map(|position| range.value_at(position)), [ends.0, middle, ends.1]);
        assert!((range.position_of(middle) - 0.5).abs() < 1e-12);
        assert_eq!([-1e5, 1e5].map(|value| range.position_of(value)).iter().sum::<f64>(), 1.0);
    }
}

#[test]
fn a_slot_ramps_for_as_long_as_it_is_told_and_follows_an_edit_of_the_panel() {
    let mut patch = canonical();
    let mut config = Config::new(48_000, 1);
    config.listen = Listen::Tap("p.hertz".parse().unwrap());
    let (mut controller, mut engine) = start(&patch, KIT, config).unwrap();
    engine.set_slot(slot(32), 0.0, Ramp::Jump, 0);
    engine.set_slot(slot(32), 0.5, Ramp::AtLeast(2000), 100);
    engine.set_slot(slot(7), 1.0, Ramp::Jump, 100);
    let heard = render(&mut engine, 2560);
    assert_eq!([heard[0], heard[99], heard[1099].round(), heard[2099]], [200.0, 200.0, 300.0, 400.0]);

    engine.set_slot(slot(7), 1.0, Ramp::Jump, 0);
    patch.panel[0].slot = slot(7);
    controller.edit(&patch);
    assert_eq!(render(&mut engine, 64)[0], 800.0);
}
