//! Edits while the engine runs.

use crate::kit::{KIT, patch, render, start};
use eigenpatch_graph::{Config, Patch};

const NODES: &str = r#""two": (kind: "source", set: {"value": 2}), "p": (kind: "probe", set: {"linear": 1})"#;
const WIRE: &str = r#"(from: "two.steady", to: "p.linear")"#;

/// Checks that the signal goes one way from `from` to `to` with no step, and gives the milliseconds taken.
fn glide_time(signal: &[f32], from: f32, to: f32) -> f32 {
    let steps = std::iter::once(&from)
        .chain(signal)
        .zip(signal)
        .map(|(before, after)| (after - before) / (to - from));
    steps.for_each(|step| assert!((-1e-6..0.01).contains(&step), "a step of {step}"));
    assert_eq!(signal.last(), Some(&to));
    signal.iter().position(|&value| value == to).unwrap() as f32 / 48.0
}

fn edit(old: &Patch, new: &Patch, tap: &str) -> Vec<f32> {
    let (mut controller, mut engine) = start(old, tap);
    render(&mut engine, 128);
    controller.edit(new);
    render(&mut engine, 2000)
}

#[test]
fn a_wire_fades_in_and_out_over_a_few_milliseconds() {
    let (bare, wired) = (patch(NODES, ""), patch(NODES, WIRE));
    assert!((3.0..8.0).contains(&glide_time(&edit(&bare, &wired, "p.linear"), 1.0, 2.0)));
    assert!((3.0..8.0).contains(&glide_time(&edit(&wired, &bare, "p.linear"), 2.0, 1.0)));
}

#[test]
fn a_deleted_node_plays_until_it_has_faded() {
    let mut without = patch(NODES, WIRE);
    without.remove(&"two".into());
    glide_time(&edit(&patch(NODES, WIRE), &without, "p.linear"), 2.0, 1.0);
}

#[test]
fn a_changed_setting_crossfades_to_a_new_node() {
    let changed = patch(&NODES.replace(r#""linear": 1"#, r#""linear": 1, "offset": 3"#), "");
    glide_time(&edit(&patch(NODES, ""), &changed, "p.linear"), 1.0, 4.0);
    assert_eq!(edit(&patch(NODES, ""), &changed, "p.age")[1999], 1999.0);
}

#[test]
fn a_knob_glides_and_its_node_lives_on() {
    let turned = patch(&NODES.replace(r#""linear": 1"#, r#""linear": -7"#), "");
    assert!((10.0..30.0).contains(&glide_time(&edit(&patch(NODES, ""), &turned, "p.linear"), 1.0, -7.0)));
    assert_eq!(edit(&patch(NODES, ""), &turned, "p.age")[1999], 128.0 + 1999.0);
}

#[test]
fn a_rewired_node_keeps_its_state_and_an_opened_one_does_not() {
    assert_eq!(edit(&patch(NODES, ""), &patch(NODES, WIRE), "p.age")[1999], 128.0 + 1999.0);
    let (mut controller, mut engine) = start(&patch(NODES, ""), "p.age");
    render(&mut engine, 128);
    controller.open(&patch(NODES, ""));
    assert_eq!(render(&mut engine, 2000)[1999], 1999.0);
}

#[test]
fn a_loop_keeps_its_delayed_sample_through_an_edit() {
    let counter = r#"(from: "two.steady", to: "p.sound"), (from: "p.sound", to: "p.sound")"#;
    assert_eq!(
        edit(&patch(NODES, counter), &patch(NODES, &format!("{counter}, {WIRE}")), "p.sound")[1999],
        2.0 * 2128.0
    );
}

#[test]
fn a_flood_of_edits_ends_on_the_last_one() {
    let (mut controller, mut engine) = start(&patch(NODES, ""), "p.linear");
    for count in 0..3000 {
        let nodes = NODES.replace(r#""value": 2"#, &format!(r#""value": {}"#, f64::from(count) / 1000.0));
        controller.edit(&patch(&nodes, if count % 500 < 2 { "" } else { WIRE }));
    }
    for _ in 0..10 {
        render(&mut engine, 2000);
        controller.poll();
    }
    assert_eq!(render(&mut engine, 1), [2.999]);
}

#[test]
fn the_editor_sees_a_wired_inputs_live_value() {
    let mut config = Config::default();
    config.pictures = true;
    let nodes = format!(r#"{NODES}, "out": (kind: "speaker"), "unheard": (kind: "probe")"#);
    let patch = patch(&nodes, &format!(r#"{WIRE}, (from: "p.linear", to: "out.in")"#));
    let (mut controller, mut engine) = eigenpatch_graph::start(&patch, KIT, config).unwrap();
    render(&mut engine, 1024);
    assert_eq!(controller.view(&"p".into()).unwrap().inputs, [0.0, 2.0, 440.0, 0.0]);
    assert_eq!(controller.view(&"unheard".into()), None);
}
