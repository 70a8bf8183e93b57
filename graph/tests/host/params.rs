//! Inputs that are set by a message, from the controller or on the audio thread.

use crate::kit::render;
use crate::rig::{read, registry_with};
use eigenpatch_graph::patch::{Port, Value};
use eigenpatch_graph::{Config, Controller, Engine, Listen, ParamId, Patch, Registry, start};

/// The frames of a knob's ramp at 48 kHz.
const RAMP: usize = 960;

/// Passes its gate on.
mod gate {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            GATE = Input::gate("gate", "");
        }
        outputs {
            OUT = Output::control("out", "");
        }
    }

    pub static SPEC: NodeSpec = NodeSpec::new::<Gate>("gate", "", Family::Shape, PORTS);

    struct Gate;

    impl Node for Gate {
        fn new(_: &Build) -> Self {
            Self
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            io.output(OUT).map([io.input(GATE)], |[gate]| gate);
        }

        fn reset(&mut self) {}
    }
}

fn registry() -> Registry {
    registry_with(&[&gate::SPEC])
}

fn port(name: &str) -> Port {
    name.parse().unwrap()
}

fn patch(nodes: &str, wires: &str) -> Patch {
    read(registry(), nodes, wires)
}

fn probe(set: &str) -> Patch {
    patch(&format!(r#""p": (kind: "probe", set: {{{set}}})"#), "")
}

fn tapped(patch: &Patch, tap: &str) -> (Controller, Engine) {
    let mut config = Config::default();
    config.listen = Listen::Tap(port(tap));
    start(patch, registry(), config).unwrap()
}

/// `render` then fails if this has allocated.
fn set(engine: &mut Engine, name: &str, value: f32, frame: u64) {
    let id = ParamId::new(&port(name));
    assert!(assert_no_alloc::assert_no_alloc(|| engine.set_param(id, value, frame)));
}

fn settled(controller: &mut Controller, engine: &mut Engine) -> f32 {
    for _ in 0..3 {
        render(engine, 1024);
        controller.poll();
    }
    render(engine, 1024)[1023]
}

fn edges(signal: &[f32]) -> Vec<usize> {
    (1..signal.len()).filter(|&frame| signal[frame] != signal[frame - 1]).collect()
}

#[test]
fn a_ramp_starts_at_its_frame_and_a_second_takes_over_from_where_that_has_got() {
    for frame in [0, 1, 63, 64, 100, 1000] {
        let (_controller, mut engine) = tapped(&probe(""), "p.linear");
        // Out of order, and both in one block for some of the frames.
        set(&mut engine, "p.linear", -1.0, frame as u64 + 20);
        set(&mut engine, "p.linear", 9.6, frame as u64);
        for (index, value) in render(&mut engine, 3000).into_iter().enumerate() {
            let expected = match (index + 1).saturating_sub(frame) {
                since @ ..=20 => 0.01 * since as f32,
                since => 0.2 - 1.2 * (since - 20).min(RAMP) as f32 / RAMP as f32,
            };
            assert!((value - expected).abs() < 1e-5, "set at {frame}: {value} at {index}, not {expected}");
        }
    }
}

#[test]
fn a_gate_changes_at_its_frames_in_a_loop_too_and_no_pulse_is_lost() {
    let nodes = r#""g": (kind: "gate"), "p": (kind: "probe")"#;
    let in_loop = r#"(from: "g.out", to: "p.linear"), (from: "p.sound", to: "g.gate", depth: 0)"#;
    for wires in ["", in_loop] {
        let (_controller, mut engine) = tapped(&patch(nodes, wires), "g.out");
        for (value, frame) in [(1.0, 10), (0.0, 11), (1.0, 63), (0.0, 128), (1.0, 300), (0.0, 300)] {
            set(&mut engine, "g.gate", value, frame);
        }
        assert!(engine.pulse_param(ParamId::new(&port("g.gate")), 500));
        assert_eq!(edges(&render(&mut engine, 1024)), [10, 11, 63, 128, 300, 364, 564, 628]);
    }
}

#[test]
fn a_value_is_clamped_and_what_sets_nothing_is_ignored() {
    let (mut controller, mut engine) = tapped(&probe(""), "p.linear");
    for (name, value) in
        [("p.linear", 1e9), ("p.linear", f32::NAN), ("p.table", 1.0), ("p.nothing", 1.0), ("q.linear", 1.0)]
    {
        set(&mut engine, name, value, 5);
    }
    assert!(engine.pulse_param(ParamId::new(&port("p.linear")), 9));
    assert_eq!(settled(&mut controller, &mut engine), 10.0);
}

#[test]
fn a_flood_is_refused_without_allocating_and_ends_on_the_last_value_taken() {
    let (mut controller, mut engine) = tapped(&probe(""), "p.sound");
    let id = ParamId::new(&port("p.sound"));
    let taken = assert_no_alloc::assert_no_alloc(|| {
        (1..100_000).take_while(|&count| engine.set_param(id, count as f32, 7)).count()
    });
    assert!((1000..10_000).contains(&taken));
    assert_eq!(settled(&mut controller, &mut engine), taken as f32);
}

#[test]
fn a_handle_and_its_value_survive_edits_until_the_patch_changes_that_knob() {
    let (mut controller, mut engine) = tapped(&probe(""), "p.linear");
    // Nodes that come before it in every order, and then a setting that rebuilds it and adds 1.
    let crowded = |set: &str| {
        patch(
            &format!(r#""a": (kind: "cell"), "p": (kind: "probe", set: {{{set}}})"#),
            r#"(from: "a.out", to: "p.sound")"#,
        )
    };
    set(&mut engine, "p.linear", 2.0, 0);
    // This one falls due after the edits.
    set(&mut engine, "p.linear", 3.0, 9000);
    render(&mut engine, 64);
    controller.edit(&crowded(""));
    assert_eq!(settled(&mut controller, &mut engine), 2.0);
    controller.edit(&crowded(r#""offset": 1"#));
    assert_eq!(settled(&mut controller, &mut engine), 3.0);
    assert_eq!(settled(&mut controller, &mut engine), 4.0);

    controller.edit(&crowded(r#""offset": 1, "linear": 5"#));
    assert_eq!(settled(&mut controller, &mut engine), 6.0);
    controller.edit(&Patch::default());
    set(&mut engine, "p.linear", 8.0, 0);
    assert_eq!(settled(&mut controller, &mut engine), 0.0);
    controller.edit(&probe(""));
    assert_eq!(settled(&mut controller, &mut engine), 0.0);
    set(&mut engine, "p.linear", 7.0, 0);
    assert_eq!(settled(&mut controller, &mut engine), 7.0);
}

fn with_knob(patch: &Patch, name: &str, value: f32) -> Patch {
    let mut patch = patch.clone();
    let port = port(name);
    patch.node_at_mut(&port.node).unwrap().set.insert(port.name, Value::from(value));
    patch
}

#[test]
fn a_synced_knob_is_not_turned_back_and_an_edited_one_always_moves() {
    let (mut controller, mut engine) = tapped(&probe(""), "p.linear");
    let stale = with_knob(&probe(""), "p.linear", 1.0);
    set(&mut engine, "p.linear", 1.0, 0);
    set(&mut engine, "p.linear", 2.0, 10);
    render(&mut engine, 64);
    controller.sync_knob(&stale, &port("p.linear"));
    controller.edit(&stale);
    assert_eq!(settled(&mut controller, &mut engine), 2.0);
    controller.edit_knob(&stale, &port("p.linear"));
    assert_eq!(settled(&mut controller, &mut engine), 1.0);
}

#[test]
fn a_knob_that_is_edited_while_other_edits_wait_keeps_its_value() {
    let (mut controller, mut engine) = tapped(&probe(""), "p.linear");
    for offset in 1..=5 {
        controller.edit(&probe(&format!(r#""offset": {offset}"#)));
    }
    controller.edit_knob(&probe(r#""offset": 5, "linear": 2"#), &port("p.linear"));
    assert_eq!(settled(&mut controller, &mut engine), 7.0);
}
