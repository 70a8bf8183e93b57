//! Nodes that break the rules of the API harm no other node.

use crate::kit::source::wave;
use crate::rig::{mono, read, registry_with, render_untrapped};
use eigenpatch_graph::start;

/// Writes far outside its outputs, and declares sizes that make no sense.
mod rogue {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            IN = Input::sound("in", "");
        }
        settings {
            COUNT = Setting::count("count", "", 0, 1000);
        }
        outputs {
            OUT = Output::sound("out", "").lanes(Size::Setting(COUNT));
            TABLE = Output::table("table", "", Size::Setting(COUNT));
        }
    }

    pub static VOICES: NodeSpec =
        NodeSpec::new::<Rogue>("voices", "", Family::Shape, PORTS).lanes(Lanes::Voices(COUNT));
    pub static COPIES: NodeSpec =
        NodeSpec::new::<Rogue>("copies", "", Family::Shape, PORTS).lanes(Lanes::Copies(COUNT));

    struct Rogue;

    impl Node for Rogue {
        fn new(_: &Build) -> Self {
            Self
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            for index in (0..1100).chain([usize::MAX]) {
                let read = io.input_group(IN, index).lane(index).at(index) + io.input(IN).sample(index);
                for output in [OUT, TABLE] {
                    let out = io.output_group(output, index % 20);
                    out.set_run(index, io.splat(9.0));
                    out.set(index, io.splat(9.0));
                    out.set_lane(index, index, read);
                }
                io.wake(index);
                io.show(index);
            }
        }

        fn reset(&mut self) {}
    }
}

#[test]
fn stray_indices_and_absurd_sizes_leave_the_other_nodes_sound_untouched() {
    let registry = registry_with(&[&rogue::VOICES, &rogue::COPIES]);
    for kind in ["voices", "copies"] {
        for (count, threads) in [(0, 1), (1, 1), (1, 2), (1, 3), (17, 2), (1000, 1)] {
            let nodes = format!(
                r#""a": (kind: "source"), "rogue": (kind: "{kind}", set: {{"count": {count}}}), "z": (kind: "source"),
                "p": (kind: "probe"), "out": (kind: "speaker")"#
            );
            let wires = r#"(from: "a.steady", to: "rogue.in"), (from: "rogue.out", to: "p.linear"), (from: "rogue.table", to: "p.table"),
                (from: "p.sound", to: "out.in"), (from: "a.wave", to: "out.in"), (from: "z.wave", to: "out.in")"#;
            let (mut controller, mut engine) =
                start(&read(registry, &nodes, wires), registry, mono(threads)).unwrap();
            let expected: Vec<f32> = (0..2048).map(|frame| 2.0 * wave(frame, 0)).collect();
            assert!(render_untrapped(&mut engine, 2048) == expected, "{kind} {count} on {threads} threads");
            assert_eq!(controller.take_failures(), []);
        }
    }
}
