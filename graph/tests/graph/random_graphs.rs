//! Properties of random graphs, loops included.

use crate::kit::{KIT, render, start};
use crate::naive::Interpreter;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, Mode, NodeId, PatchNode, Port, Wire};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const FRAMES: usize = 150;
const TAP: &str = "tap.out";

fn node() -> impl Strategy<Value = PatchNode> {
    prop_oneof![
        2 => select(&[1.0, 1.0, 2.0, 3.0, 16.0, 17.0, 32.0, 40.0]).prop_map(|lanes| PatchNode::new("source").with("lanes", lanes)),
        4 => (-1.0..1.0).prop_map(|gain: f64| PatchNode::new("cell").with("gain", gain)),
        1 => Just(PatchNode::new("collector")),
    ]
}

fn mode() -> impl Strategy<Value = Mode> {
    prop_oneof![
        2 => Just(Mode::Plain),
        1 => (-1f32..1.0).prop_map(Mode::Depth),
        1 => (-0.3f32..1.5, 0.3f32..1.5).prop_map(|(low, high)| Mode::Range(low, high)),
    ]
}

fn graph() -> impl Strategy<Value = Patch> {
    let wire = (any::<[Index; 4]>(), mode(), prop::bool::weighted(0.15));
    (prop::collection::vec(node(), 1..7), prop::collection::vec(wire, 3..16)).prop_map(|(nodes, wires)| {
        let mut patch = Patch::default();
        patch.nodes.extend(
            nodes.into_iter().enumerate().map(|(index, node)| (format!("n{index}").as_str().into(), node)),
        );
        patch.nodes.insert("tap".into(), PatchNode::new("cell"));
        let specs: Vec<_> =
            patch.nodes.iter().map(|(id, node)| (id.clone(), KIT.get(&node.kind).unwrap())).collect();
        // A source passes its input on at full gain, so a loop through one would run away.
        let targets: Vec<_> = specs.iter().filter(|(_, spec)| spec.kind != "source").collect();
        for ([from, output, to, input], mode, feedback) in wires {
            let (from, to) = (from.get(&specs), to.get(&targets));
            let mut wire = Wire::new(
                Port::new(&from.0, output.get(from.1.outputs()).name),
                Port::new(&to.0, input.get(to.1.inputs).name),
            );
            (wire.mode, wire.feedback) = (mode, feedback);
            patch.wires.push(wire);
        }
        patch
    })
}

fn with_stranger(patch: &Patch, id: &str) -> Patch {
    let (mut patch, id) = (patch.clone(), NodeId::from(id));
    patch.nodes.insert(id.clone(), PatchNode::new("cell"));
    patch.wires.push(Wire::new(Port::new(&id, "out"), Port::new(&id, "in")));
    patch.wires.push(Wire::new(TAP.parse().unwrap(), Port::new(&id, "gain")));
    patch
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_engine_agrees_with_a_naive_interpreter(patch in graph()) {
        let mut interpreter = Interpreter::new(&patch);
        let expected: Vec<f32> = (0..FRAMES).flat_map(|_| interpreter.frame(&TAP.parse().unwrap())).collect();
        let actual = render(&mut start(&patch, TAP).1, FRAMES);
        prop_assert_eq!(actual.len(), expected.len());
        for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
            prop_assert!((actual - expected).abs() < 2e-5, "sample {index}: {actual} for {expected} in\n{patch}");
        }
    }

    #[test]
    fn places_wire_order_and_unrelated_nodes_change_no_bit(patch in graph()) {
        let expected = render(&mut start(&patch, TAP).1, FRAMES);
        let mut changed = with_stranger(&with_stranger(&patch, "a"), "n2x");
        changed.wires.reverse();
        changed.nodes.values_mut().for_each(|node| node.at = Some((3.0, -4.0)));
        prop_assert_eq!(&render(&mut start(&changed, TAP).1, FRAMES), &expected);

        let (mut controller, mut engine) = start(&patch, TAP);
        let mut live = render(&mut engine, 50);
        controller.edit(&changed);
        live.extend(render(&mut engine, FRAMES - 50));
        prop_assert_eq!(live, expected);
    }

    #[test]
    fn threads_change_no_bit(patch in graph(), threads in 2..4usize) {
        let mut config = eigenpatch_graph::Config::default();
        (config.listen, config.threads, config.scatters) = (eigenpatch_graph::Listen::Tap(TAP.parse().unwrap()), threads, true);
        let (_controller, mut engine) = eigenpatch_graph::start(&patch, KIT, config).unwrap();
        prop_assert_eq!(render(&mut engine, 3 * FRAMES), render(&mut start(&patch, TAP).1, 3 * FRAMES));
    }

    #[test]
    fn an_edited_engine_settles_to_the_new_patch(old in graph(), new in graph()) {
        let listened = |patch: &Patch| {
            let mut patch = patch.clone();
            patch.nodes.insert("sum".into(), PatchNode::new("collector"));
            patch.wires.push(Wire::new(TAP.parse().unwrap(), "sum.in".parse().unwrap()));
            patch
        };
        let (mut controller, mut engine) = start(&listened(&old), "sum.out");
        render(&mut engine, 64);
        controller.edit(&listened(&new));
        let edited = render(&mut engine, 2500 - 64);
        let fresh = render(&mut start(&listened(&new), "sum.out").1, 2500);
        for (edited, fresh) in edited.iter().rev().zip(fresh.iter().rev()).take(100) {
            prop_assert!((edited - fresh).abs() < 1e-4, "{edited} for {fresh}");
        }
    }

    #[test]
    fn saving_and_reading_keeps_the_text_and_the_sound(patch in graph()) {
        let text = patch.to_string();
        let read = patch::read(&text, KIT).patch.unwrap();
        prop_assert_eq!(read.to_string(), text);
        prop_assert_eq!(render(&mut start(&read, TAP).1, FRAMES), render(&mut start(&patch, TAP).1, FRAMES));
    }
}
