//! Like nodes that run as the lanes of one vector, and wide sums, on random graphs.

use crate::kit::{KIT, cell, render, start};
use crate::naive::Interpreter;
use eigenpatch_graph::patch::{Mode, NodeId, PatchNode, Port, Wire};
use eigenpatch_graph::{BLOCK, Config, Listen, Patch};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

const TAP: &str = "tap.out";
/// Longer than the fade of an edit.
const FRAMES_AN_EDIT: usize = 6 * BLOCK;

fn id(prefix: &str, index: usize) -> NodeId {
    format!("{prefix}{index:02}").as_str().into()
}

fn connect(patch: &mut Patch, from: Port, to: Port, mode: Mode) {
    let mut wire = Wire::new(from, to);
    wire.mode = mode;
    patch.wires.push(wire);
}

/// A cell's gain, what feeds it and through which input, and what modulates it, if anything does.
type CellPlan = (f64, Index, Option<(Index, Index)>);

fn cells(most: usize) -> impl Strategy<Value = Vec<CellPlan>> {
    prop::collection::vec((-1.0..1.0, any::<Index>(), any::<Option<(Index, Index)>>()), 3..most)
}

/// Cells that are fed by the source or by one of the first few before them. All go into the tap by `mode`.
fn add_cells(patch: &mut Patch, prefix: &str, cells: &[CellPlan], mode: Mode) {
    let mut outputs = vec![Port::new(&"source".into(), "wave"); 3];
    for (index, (gain, source, modulation)) in cells.iter().enumerate() {
        let id = id(prefix, index);
        patch.nodes.insert(id.clone(), PatchNode::new("cell").with("gain", *gain));
        connect(
            patch,
            source.get(&outputs[..outputs.len().min(6)]).clone(),
            Port::new(&id, "in"),
            Mode::Plain,
        );
        if let Some((source, input)) = modulation {
            let to = Port::new(&id, ["gain", "pitch", "slow"][input.index(3)]);
            connect(patch, source.get(&outputs).clone(), to, Mode::Depth(0.3));
        }
        outputs.push(Port::new(&id, "out"));
        connect(patch, Port::new(&id, "out"), "tap.in".parse().unwrap(), mode);
    }
}

fn graph(cells: &[CellPlan]) -> Patch {
    let mut patch = Patch::default();
    patch.nodes.insert("source".into(), PatchNode::new("source"));
    patch.nodes.insert("tap".into(), PatchNode::new("collector"));
    add_cells(&mut patch, "n", cells, Mode::Plain);
    patch
}

/// The added cells are heard at a depth of zero, so they change the packs and not the sound.
fn with_silent_cells(patch: &Patch, prefix: &str, cells: &[CellPlan]) -> Patch {
    let mut patch = patch.clone();
    add_cells(&mut patch, prefix, cells, Mode::Depth(0.0));
    patch
}

fn siblings(count: usize) -> Patch {
    let mut patch = graph(&[]);
    for index in 0..count {
        patch.nodes.insert(id("n", index), PatchNode::new("cell").with("gain", 0.01 * index as f64));
        connect(&mut patch, "source.wave".parse().unwrap(), Port::new(&id("n", index), "in"), Mode::Plain);
        connect(&mut patch, Port::new(&id("n", index), "out"), "tap.in".parse().unwrap(), Mode::Plain);
    }
    patch
}

#[test]
fn like_nodes_side_by_side_share_calls() {
    for (count, calls) in [(1, 0), (2, 1), (16, 1), (17, 2), (40, 3)] {
        let before = cell::PACKED_CALLS.get();
        render(&mut start(&siblings(count), TAP).1, BLOCK);
        assert_eq!(cell::PACKED_CALLS.get() - before, calls, "{count} cells");
    }
}

#[test]
fn each_packed_node_has_a_load_of_its_own() {
    let mut config = Config::default();
    (config.listen, config.timed) = (Listen::Tap(TAP.parse().unwrap()), true);
    let (controller, mut engine) = eigenpatch_graph::start(&siblings(20), KIT, config).unwrap();
    render(&mut engine, 200 * BLOCK);
    assert!((0..20).all(|index| controller.load(&id("n", index)).unwrap() > 0.0));
}

#[test]
fn a_knob_moves_in_a_pack_as_it_does_alone() {
    let play = |patch: &Patch| {
        let (mut controller, mut engine) = start(patch, TAP);
        let mut patch = patch.clone();
        let mut sound = render(&mut engine, BLOCK);
        patch.nodes.insert(id("n", 0), PatchNode::new("cell").with("gain", -1.0));
        controller.edit_knob(&patch, &Port::new(&id("n", 0), "gain"));
        sound.extend(render(&mut engine, 20 * BLOCK));
        sound
    };
    let mut packed = siblings(5);
    for wire in packed.wires.iter_mut().filter(|wire| wire.to.node == "tap".into()).skip(1) {
        wire.mode = Mode::Depth(0.0);
    }
    assert_eq!(play(&packed), play(&siblings(1)));
    assert_ne!(play(&packed), render(&mut start(&packed, TAP).1, 21 * BLOCK));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// A cell that restarted, or lost a sample, would be out by a thousand times the tolerance.
    #[test]
    fn edits_that_change_the_packs_restart_no_node(own in cells(24), before in cells(20), after in cells(20)) {
        let patch = graph(&own);
        let mut interpreter = Interpreter::new(&patch);
        let (mut controller, mut engine) = start(&patch, TAP);
        // Their ids sort before the patch's own, and after them.
        let grown = with_silent_cells(&patch, "a", &before);
        for (edit, next) in [&with_silent_cells(&grown, "z", &after), &grown, &patch, &patch].into_iter().enumerate() {
            for (frame, actual) in render(&mut engine, FRAMES_AN_EDIT).into_iter().enumerate() {
                let expected = interpreter.frame(&TAP.parse().unwrap())[0];
                prop_assert!((actual - expected).abs() < 1e-6, "edit {edit}, frame {frame}: {actual} for {expected}");
            }
            controller.edit(next);
        }
    }

    #[test]
    fn threads_and_measuring_change_no_bit_of_packs_or_wide_sums(own in cells(70), threads in 1..4usize) {
        let patch = graph(&own);
        let mut config = Config::default();
        (config.listen, config.threads, config.scatters) = (Listen::Tap(TAP.parse().unwrap()), threads, true);
        (config.pictures, config.timed) = (true, true);
        let (_controller, mut engine) = eigenpatch_graph::start(&patch, KIT, config).unwrap();
        prop_assert_eq!(render(&mut engine, 20 * BLOCK), render(&mut start(&patch, TAP).1, 20 * BLOCK));
    }
}
