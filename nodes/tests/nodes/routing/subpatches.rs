//! Subpatches sound as their nodes would in the open, and leave no node behind.

use crate::measure::audible;
use crate::rig::{Rig, at};
use eigenpatch_graph::patch::{self, MOST_LEVELS};
use eigenpatch_nodes::REGISTRY;

fn played() -> Rig {
    Rig::new()
        .node("keys", "keys", "voices=20")
        .node("out", "output", "")
        .note(50, 0.0, 0.05)
        .note(66, 0.02, 0.1)
}

fn voice(rig: Rig, filter: &str) -> Rig {
    (rig.node("env", "adsr", "release=0.02")
        .node("shape", "psi_oscillator", "")
        .node("player", "wavetable", "")
        .node("filter", "filter", filter))
    .wire("env.out", "player.level")
    .wire("player.out", "filter.in")
}

/// Whether the node at `path` is in the schedule.
fn runs(mut rig: Rig, path: &str) -> bool {
    rig.config.pictures = true;
    rig.start(None).0.view(&path.into()).is_some()
}

#[test]
fn a_polyphonic_voice_in_a_subpatch_is_the_same_to_the_bit_and_its_ports_cost_nothing() {
    let open = (voice(played(), "cutoff=700 q=3")
        .wire("keys.gate", "env.gate")
        .wire("keys.freq", "player.freq")
        .wire("shape.table", "player.table"))
    .wire_with("keys.velocity", "filter.cutoff", "depth: 1.5")
    .wire_with("filter.out", "out.left", "range: (0, 1)");
    let inside = (voice(Rig::new(), "q=3")
        .node("gate", "inlet", "")
        .node("pitch", "inlet", "")
        .node("tone", "inlet", "")
        .node("ring", "inlet", ""))
    .node("wave", "table_inlet", "")
    .node("sound", "outlet", "")
    .wire("gate.out", "env.gate")
    .wire("pitch.out", "player.freq")
    .wire("tone.out", "filter.cutoff")
    .wire("ring.out", "filter.q")
    .wire("wave.out", "player.table")
    .wire("filter.out", "sound.value");
    let folded = (played().subpatch("voice", "tone=700", inside).node("shape", "psi_oscillator", ""))
        .wire("keys.gate", "voice.gate")
        .wire("keys.freq", "voice.pitch")
        .wire("shape.table", "voice.wave")
        .wire_with("keys.velocity", "voice.tone", "depth: 1.5")
        .wire_with("voice.sound", "out.left", "range: (0, 1)");
    assert!(
        folded.output(0.2) == open.output(0.2)
            && folded.lanes("voice.sound", 0.1).concat() == audible(open.lanes("filter.out", 0.1).concat())
    );
    assert!(runs(folded.clone(), "voice/filter"));
    assert!(
        ["gate", "pitch", "tone", "ring", "wave", "sound"]
            .iter()
            .all(|port| !runs(folded.clone(), &format!("voice/{port}")))
    );
}

#[test]
fn a_knob_can_turn_several_things_through_their_own_ranges() {
    let inside = (Rig::new()
        .node("macro", "inlet", "value=0.25")
        .node("a", "knob", "")
        .node("b", "knob", "value=1")
        .node("sum", "outlet", ""))
    .wire_with("macro.out", "a.value", "range: (100, 500)")
    .wire_with("macro.out", "b.value", "depth: 8")
    .wire("a.out", "sum.value")
    .wire("b.out", "sum.value");
    let value = |set, mode: Option<&str>| {
        let rig = Rig::new().subpatch("it", set, inside.clone()).node("half", "knob", "value=0.5");
        at(
            &mode
                .iter()
                .fold(rig, |rig, mode| rig.wire_with("half.out", "it.macro", mode))
                .tap("it.sum", 0.01),
            0.0,
        )
    };
    assert_eq!(
        [value("", None), value("macro=1", None), value("", Some("")), value("", Some("depth: 1"))],
        [203.0, 509.0, 305.0, 407.0]
    );
}

fn nested(levels: usize) -> Rig {
    let level = |inside: Rig, _| {
        let rig = Rig::new().subpatch("deeper", "", inside).node("in", "inlet", "").node("out", "outlet", "");
        rig.wire("in.out", "deeper.in").wire("deeper.out", "out.value")
    };
    let core = Rig::new()
        .node("in", "inlet", "")
        .node("out", "outlet", "")
        .node("amp", "amp", "gain=2")
        .wire("in.out", "amp.in")
        .wire("amp.out", "out.value");
    Rig::new().subpatch("top", "in=3", (1..levels).fold(core, level))
}

#[test]
fn subpatches_nest_to_the_limit_and_are_saved_whole() {
    let rig = nested(MOST_LEVELS).node("out", "output", "").wire("top.out", "out.left");
    assert!(at(&rig.output(0.01)[0], 0.0) == 6.0 && !runs(rig.clone(), "top/deeper/in"));
    let text = rig.patch().to_string();
    assert_eq!(patch::read(&text, REGISTRY).patch.unwrap().to_string(), text);
    let too_deep = text.replace(r#"(kind: "amp", set: {"gain": 2})"#, r#"(kind: "subpatch")"#);
    assert!(
        patch::read(&too_deep, REGISTRY)
            .problems
            .iter()
            .any(|problem| problem.cause.contains("nest more than 16"))
    );
}

#[test]
fn two_copies_of_a_subpatch_have_their_own_noise() {
    let inside = Rig::new().node("noise", "noise", "");
    let rig = Rig::new().subpatch("a", "", inside.clone()).subpatch("b", "", inside);
    assert_ne!(rig.tap("a/noise.out", 0.01), rig.tap("b/noise.out", 0.01));
}

#[test]
fn a_loop_through_a_subpatch_is_one_sample_long() {
    let inside = Rig::new().node("in", "inlet", "").node("out", "outlet", "").wire("in.out", "out.value");
    let rig = Rig::new()
        .subpatch("it", "", inside)
        .node("count", "math", "b=1")
        .wire("count.out", "it.in")
        .wire_with("it.out", "count.a", "feedback: true");
    assert_eq!(rig.tap("count.out", 0.01)[99], 100.0);
}

#[test]
fn mistakes_inside_a_subpatch_have_their_place() {
    let text = r#"Patch(version: 1, nodes: {
"s": (kind: "subpatch", set: {"ton": 1}, nodes: {"tone": (kind: "inlet"), "f": (kind: "filtr")},
wires: [(from: "tone.out", to: "g.in")]),
"s/f": (kind: "amp"),
"k": (kind: "knob", nodes: {}),
"c": (kind: "curve", set: {"points": [[1, 0], [0, 1]]}),
})"#;
    let found: Vec<_> = patch::read(text, REGISTRY)
        .problems
        .iter()
        .map(|problem| (problem.position.unwrap().line, problem.to_string()))
        .collect();
    for (line, words) in [
        (2, "did you mean \"tone\""),
        (3, "no node \"g\""),
        (4, "inside \"s\""),
        (5, "only a subpatch"),
        (6, "never go back"),
    ] {
        assert!(found.iter().any(|found| found.0 == line && found.1.contains(words)), "{words}: {found:#?}");
    }
    assert!(found.iter().any(|found| found.1.contains("did you mean \"filter\"")));
}

#[test]
fn a_bypassed_node_passes_its_sound_on_untouched_and_a_bypassed_source_is_silent() {
    let rig =
        Rig::new().node("noise", "noise", "").node("tone", "oscillator", "").node("filter", "filter", "");
    let rig = rig
        .node("room", "quantum_reverb", "")
        .node("out", "output", "")
        .wire("noise.out", "filter.in")
        .wire("tone.out", "filter.cutoff");
    let rig = rig
        .wire("filter.out", "room.left")
        .wire("tone.out", "room.right")
        .wire("room.left", "out.left")
        .wire("room.right", "out.right");
    let heard = |bypassed: &[&str]| {
        let text = bypassed.iter().fold(rig.text(), |text, id| {
            text.replace(&format!("{id:?}: ("), &format!("{id:?}: (bypass: true, "))
        });
        let patch = eigenpatch_graph::patch::read(&text, rig.registry).patch.unwrap();
        let (mut controller, mut engine) =
            eigenpatch_graph::start(&patch, rig.registry, rig.config.clone()).unwrap();
        let sound = crate::rig::render(&mut engine, 480, 64);
        assert_eq!(controller.take_failures(), []);
        sound
    };
    assert!(heard(&["filter", "room"]) == ["noise.out", "tone.out"].map(|tap| audible(rig.tap(tap, 0.01))));
    assert!(heard(&["noise", "tone", "room"]) == [[0.0; 480]; 2]);
}
