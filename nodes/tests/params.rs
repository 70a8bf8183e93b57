//! A knob that is set by a message sounds as it does when the patch is compiled with it, through any subpatches.

use eigenpatch_graph::patch::{self, Port, Value};
use eigenpatch_graph::{Config, Controller, Engine, Listen, ParamId, Patch};
use eigenpatch_nodes::REGISTRY;

/// Inlets that dissolve into one input, into several and into a deeper subpatch, one that stays a node, and a bare outlet.
const NESTED: &str = r#"Patch(version: 1, nodes: {
    "sum": (kind: "amp"), "after": (kind: "knob"), "off": (kind: "amp", bypass: true), "unheard": (kind: "knob"),
    "box": (kind: "subpatch", set: {"scaled": 0.5}, nodes: {
        "both": (kind: "inlet"), "scaled": (kind: "inlet"), "deep": (kind: "inlet"), "out": (kind: "outlet"), "bare": (kind: "outlet"),
        "a": (kind: "amp", set: {"in": 1, "gain": 0.25}), "b": (kind: "knob"), "c": (kind: "knob"),
        "inner": (kind: "subpatch", nodes: {"x": (kind: "inlet"), "y": (kind: "outlet"), "k": (kind: "knob")},
            wires: [(from: "x.out", to: "k.value"), (from: "k.out", to: "y.value")]),
    }, wires: [
        (from: "both.out", to: "a.gain"), (from: "both.out", to: "b.value"), (from: "scaled.out", to: "c.value", depth: 3),
        (from: "deep.out", to: "inner.x"), (from: "a.out", to: "out.value"), (from: "b.out", to: "out.value"),
        (from: "c.out", to: "out.value"), (from: "inner.y", to: "out.value"),
    ]),
}, wires: [(from: "box.out", to: "sum.in"), (from: "box.bare", to: "after.value"), (from: "after.out", to: "off.in"), (from: "off.out", to: "sum.in")])"#;

/// Knobs that move the sound directly.
const DIRECT: [&str; 7] =
    ["sum.gain", "box.both", "box.scaled", "box.deep", "box/a.in", "box/c.value", "box/bare.value"];
/// Knobs that are only the default of a subpatch's, or do nothing.
const OTHERS: [&str; 8] = [
    "box/a.gain",
    "box/b.value",
    "box/both.value",
    "box/inner.x",
    "box/inner/k.value",
    "after.value",
    "off.gain",
    "unheard.value",
];

fn start(patch: &Patch) -> (Controller, Engine) {
    let mut config = Config::default();
    config.listen = Listen::Tap("sum.out".parse().unwrap());
    eigenpatch_graph::start(patch, REGISTRY, config).unwrap()
}

fn settled(engine: &mut Engine) -> f32 {
    let mut out = [0.0; 2048];
    engine.render(&mut out);
    out[2047]
}

#[test]
fn every_knob_of_nested_subpatches_sounds_as_compiled() {
    let first = patch::read(NESTED, REGISTRY).patch.unwrap();
    let untouched = settled(&mut start(&first).1);
    for (name, value) in DIRECT.iter().chain(&OTHERS).flat_map(|name| [(name, 0.875), (name, 30_000.0)]) {
        let port: Port = name.parse().unwrap();
        let mut edited = first.clone();
        edited.node_at_mut(&port.node).unwrap().set.insert(port.name.clone(), Value::from(value));
        let expected = settled(&mut start(&edited).1);

        let (mut controller, mut engine) = start(&first);
        controller.edit_knob(&edited, &port);
        assert_eq!(settled(&mut engine), expected, "{name} from the controller");

        let (mut controller, mut engine) = start(&first);
        engine.set_param(ParamId::new(&port), value, 5);
        if DIRECT.contains(name) {
            assert!(expected != untouched, "{name} does nothing");
            assert_eq!(settled(&mut engine), expected, "{name} on the audio thread");
        }
        controller.sync_knob(&edited, &port);
        assert_eq!(settled(&mut engine), expected, "{name} once it is in the patch");
    }
}

#[test]
fn a_renamed_inlet_answers_to_its_new_name() {
    let read = |text: &str| patch::read(text, REGISTRY).patch.unwrap();
    let (mut controller, mut engine) = start(&read(NESTED));
    controller.edit(&read(&NESTED.replace("deep", "far")));
    let before = settled(&mut engine);
    engine.set_param(ParamId::new(&"box.deep".parse().unwrap()), 4.0, 0);
    engine.set_param(ParamId::new(&"box.far".parse().unwrap()), 2.0, 0);
    assert_eq!(settled(&mut engine), before + 2.0);
}
