//! Renaming, folding and unfolding change no bit of a running sound.

use crate::document::subpatch::{fold, rename, unfold};
use eigenpatch_graph::patch::NodeId;
use eigenpatch_graph::{Config, Message, Patch, start};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::examples::EXAMPLES;

const FRAMES: usize = 1200;

/// Twin drums, a sum of four, a random node and a loop that is not marked.
const TANGLE: &str = r#"Patch(version: 1, nodes: {
    "a": (kind: "membrane", set: {"detail": 64}), "b": (kind: "membrane", set: {"detail": 64}),
    "clock": (kind: "clock", set: {"bpm": 900}), "slow": (kind: "clock", set: {"bpm": 333}), "hiss": (kind: "noise"),
    "f": (kind: "filter"), "g": (kind: "amp", set: {"gain": 0.5}), "out": (kind: "output")},
    wires: [(from: "clock.gate", to: "a.strike"), (from: "slow.gate", to: "b.strike"), (from: "a.out", to: "f.in"),
        (from: "b.out", to: "f.in"), (from: "hiss.out", to: "f.in"), (from: "hiss.out", to: "g.in"), (from: "f.out", to: "g.in"),
        (from: "g.out", to: "f.in"), (from: "f.out", to: "out.left")])"#;

/// Each patch plays for a while, after the one before it.
fn play<'a>(first: &Patch, edits: impl Iterator<Item = &'a Patch>) -> Vec<f32> {
    let mut config = Config::default();

    config.pictures = true;
    let (mut controller, mut engine) = start(first, REGISTRY, config).unwrap();
    controller.send(Message::NoteOn { key: 57, velocity: 100 }.on(0));
    let mut sound = Vec::new();
    for patch in edits {
        controller.edit(patch);
        sound.extend([0.0; 2 * FRAMES]);
        engine.render(sound.last_chunk_mut::<{ 2 * FRAMES }>().unwrap());
        assert_eq!(controller.take_failures(), []);
    }
    sound
}

#[test]
fn every_example_plays_on_to_the_bit_through_renames_folds_unfolds_and_their_undoing() {
    let tangle = eigenpatch_graph::patch::read(TANGLE, REGISTRY).patch.unwrap();
    let examples = EXAMPLES.iter().map(|example| (example.name, example.patch()));
    for (name, first) in examples.chain([("tangle", tangle)]) {
        let mut patch = first.clone();
        let mut history = vec![first.clone()];
        let ids: Vec<NodeId> = first.nodes.keys().cloned().collect();
        let half: Vec<NodeId> = ids.iter().step_by(2).cloned().collect();
        let folded = fold(&mut patch, None, &half, &mut []).unwrap();
        history.push(patch.clone());
        rename(&mut patch, &[], &folded, &"0".into());
        history.push(patch.clone());
        unfold(&mut patch, None, &"0".into(), &mut []);
        history.push(patch.clone());
        for (index, id) in ids.iter().enumerate() {
            rename(&mut patch, &[], id, &format!("z{}", 999 - index).as_str().into());
            history.push(patch.clone());
        }
        let there_and_back = || history.iter().chain(history.iter().rev());
        let untouched = play(&first, there_and_back().map(|_| &first));
        let differs = play(&first, there_and_back()).iter().zip(&untouched).position(|(a, b)| a != b);
        assert_eq!(differs.map(|sample| sample / (2 * FRAMES)), None, "{name}");
        assert!(name != "tangle" || untouched.iter().any(|sample| sample.abs() > 0.1));
    }
}
