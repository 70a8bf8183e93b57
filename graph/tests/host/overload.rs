//! A live engine suspends the nodes that are far beyond the machine, and an offline one can be interrupted.

use crate::rig::{mono, read, registry_with};
use eigenpatch_graph::{BLOCK, Controller, Engine, Patch, Registry, patch, start};
use std::sync::Arc;

/// Puts out 1 once it has spun for a share of each block. It needs as long on any machine.
mod busy {
    use eigenpatch_graph::node::*;
    use std::time::Instant;

    ports! {
        inputs {
            IN = Input::sound("in", "");
            LOAD = Input::number("load", "").range(0.0, 1e9);
        }
        settings {
            FORESEEN = Setting::number("foreseen", "", (0.0, 1e9), 0.0);
        }
        outputs {
            OUT = Output::sound("out", "");
        }
    }

    pub static SPEC: NodeSpec =
        NodeSpec::new::<Busy>("busy", "", Family::Shape, PORTS).load(|settings, _| settings.number(FORESEEN));

    struct Busy;

    impl Node for Busy {
        fn new(_: &Build) -> Self {
            Self
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            let began = Instant::now();
            let seconds = io.input(LOAD).lane(0).at(0) * io.frames().len() as f32 / 48_000.0;
            while began.elapsed().as_secs_f32() < seconds {
                if io.is_interrupted() {
                    return io.output(OUT).fill(io.splat(0.0));
                }
            }
            io.output(OUT).fill(io.splat(1.0));
        }

        fn reset(&mut self) {}
    }
}

fn registry() -> Registry {
    registry_with(&[&busy::SPEC])
}

/// "light", and "n0", "n1" and so on with these settings.
fn patch(sets: &[&str], more_wires: &str) -> Patch {
    let named = sets
        .iter()
        .enumerate()
        .map(|(index, set)| (format!("n{index}"), *set))
        .chain([("light".to_owned(), "")]);
    let nodes: String =
        named.clone().map(|(id, set)| format!(r#""{id}": (kind: "busy", set: {{{set}}}),"#)).collect();
    let wires: String = named.map(|(id, _)| format!(r#"(from: "{id}.out", to: "out.in"),"#)).collect();
    read(registry(), &(nodes + r#""out": (kind: "speaker")"#), &(wires + more_wires))
}

fn live(patch: &Patch) -> (Controller, Engine) {
    let mut config = mono(1);
    config.suspends = true;
    start(patch, registry(), config).unwrap()
}

/// The last sample.
fn play(engine: &mut Engine, blocks: usize) -> f32 {
    let mut out = vec![0.0; blocks * BLOCK];
    assert_no_alloc::assert_no_alloc(|| engine.render(&mut out));
    assert_eq!(assert_no_alloc::violation_count(), 0);
    out[out.len() - 1]
}

/// Other tests share the cores, which delays the verdict.
fn names_once_suspended(controller: &Controller, engine: &mut Engine) -> Vec<String> {
    for _ in 0..2000 {
        if controller.suspended().is_empty() {
            play(engine, 1);
        }
    }
    controller.suspended().iter().map(|(id, _)| id.to_string()).collect()
}

#[test]
fn one_huge_node_is_suspended_in_a_loop_or_not_and_a_lighter_knob_brings_it_back() {
    let looped = r#"(from: "n0.out", to: "light.in"), (from: "light.out", to: "n0.in")"#;
    for wires in ["", looped] {
        let (mut controller, mut engine) = live(&patch(&[r#""load": 1e6"#], wires));
        assert_eq!(names_once_suspended(&controller, &mut engine), ["n0"]);
        assert_eq!(play(&mut engine, 50), 1.0);
        assert!(controller.suspended()[0].1 > 2.5 && controller.too_heavy().is_none());

        controller.resume(&"n0".into());
        play(&mut engine, 1);
        assert_eq!(names_once_suspended(&controller, &mut engine), ["n0"]);
    }
    let (mut controller, mut engine) = live(&patch(&[r#""load": 1e6"#], ""));
    names_once_suspended(&controller, &mut engine);
    controller.edit(&patch(&[""], ""));
    assert_eq!((play(&mut engine, 50), controller.suspended()), (2.0, Vec::new()));
}

#[test]
fn of_hundreds_of_middling_nodes_enough_are_suspended_and_the_rest_play() {
    let (controller, mut engine) = live(&patch(&[r#""load": 0.1"#; 300], ""));
    let names = names_once_suspended(&controller, &mut engine);
    assert!(
        names.len() > 250 && names.len() < 300 && !names.contains(&"light".to_owned()),
        "{}",
        names.len()
    );
    assert_eq!(play(&mut engine, 1), (301 - names.len()) as f32);
}

#[test]
fn hundreds_of_huge_nodes_are_suspended_in_a_few_blocks() {
    let (controller, mut engine) = live(&patch(&[r#""load": 1e6"#; 300], ""));
    names_once_suspended(&controller, &mut engine);
    play(&mut engine, 10);
    assert!(controller.suspended().len() >= 300);
}

#[test]
fn a_patch_just_over_its_deadline_plays_whole() {
    let (controller, mut engine) = live(&patch(&[r#""load": 1.3"#], ""));
    assert_eq!((play(&mut engine, 600), controller.suspended()), (2.0, Vec::new()));
}

#[test]
fn a_load_that_the_settings_foretell_is_warned_of_and_never_run_live_but_renders() {
    let heavy = patch(&[r#""foreseen": 500"#], "");
    let problems = patch::validate(&heavy, registry());
    assert!(
        matches!(&problems[..], [only] if !only.is_error() && only.cause.contains("\"n0\"")),
        "{problems:?}"
    );
    assert_eq!(patch::validate(&patch(&[r#""foreseen": 0.5"#; 100], ""), registry()).len(), 1);
    assert_eq!(patch::validate(&patch(&[r#""foreseen": 4"#], ""), registry()), []);

    let (mut controller, mut engine) = live(&heavy);
    assert_eq!((play(&mut engine, 1), controller.suspended()), (1.0, vec![("n0".into(), 500.0)]));
    controller.edit(&patch(&[r#""foreseen": 0.5"#], ""));
    assert_eq!((play(&mut engine, 50), controller.suspended()), (2.0, Vec::new()));
    assert_eq!(play(&mut start(&heavy, registry(), mono(1)).unwrap().1, 1), 2.0);
}

#[test]
fn an_interrupt_ends_a_block_that_would_take_days() {
    let (_controller, mut engine) = start(&patch(&[r#""load": 1e9"#], ""), registry(), mono(1)).unwrap();
    engine.set_interrupt(Arc::new(true.into()));
    assert_eq!(play(&mut engine, 2), 0.0);
}
