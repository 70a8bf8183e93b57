//! A subpatch, and the inlets and outlets that are its ports.
//!
//! The compiler replaces a port by direct wires. It runs as a node only where that would change the
//! meaning: a knob that goes through a range wire, say.

use eigenpatch_graph::node::*;

ports! {
    inputs {}
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<Inert>("subpatch", "Subpatch", Family::Structure, PORTS)
    .summary("A patch inside a node. Each inlet in it is one of the node's inputs, and each outlet one of its outputs.")
    .explanation(
        "It only tidies: it costs nothing and changes no sound. Double-click it to go in.",
    )
    .synonyms("group abstraction module container")
    .part(Part::Subpatch);

pub mod signal {
    use crate::control::knob::Knob;
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            _VALUE = Input::sound("value", "What comes through while nothing is wired to the port.").slider(0.0, 1.0, Taper::Even);
        }
        outputs {
            _OUT = Output::control("out", "What comes through the port.").any_value();
        }
    }

    pub static INLET: NodeSpec = NodeSpec::new::<Knob>("inlet", "Inlet", Family::Structure, PORTS)
        .summary("An input or a knob of the subpatch that it is in, named by its id.")
        .explanation(
            "Whatever is wired to the subpatch from outside comes out here. Wired plainly to one input, \
             it takes on that input's slider.",
        )
        .synonyms("port")
        .part(Part::Inlet);

    pub static OUTLET: NodeSpec = NodeSpec::new::<Knob>("outlet", "Outlet", Family::Structure, PORTS)
        .summary("An output of the subpatch that it is in, named by its id.")
        .explanation("Whatever is wired here comes out of the subpatch, with all its lanes.")
        .synonyms("port")
        .part(Part::Outlet);
}

pub mod table {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            VALUE = Input::table("value", "What goes into the port.").shapes_node();
        }
        outputs {
            OUT = Output::table("out", "What comes through the port.", Size::LargestInput);
        }
    }

    pub static INLET: NodeSpec =
        NodeSpec::new::<Relay>("table_inlet", "Table inlet", Family::Structure, PORTS)
            .summary("A table input of the subpatch that it is in, named by its id.")
            .explanation("A table that is wired to the subpatch from outside comes out here.")
            .synonyms("port")
            .part(Part::Inlet);

    pub static OUTLET: NodeSpec =
        NodeSpec::new::<Relay>("table_outlet", "Table outlet", Family::Structure, PORTS)
            .summary("A table output of the subpatch that it is in, named by its id.")
            .explanation("A table that is wired here comes out of the subpatch.")
            .synonyms("port")
            .part(Part::Outlet);

    struct Relay {
        table: Vec<f32>,
        seen: [Option<u64>; GROUP],
    }

    impl Node for Relay {
        fn new(build: &Build) -> Self {
            Self { table: vec![0.0; build.wired_size(VALUE).unwrap_or(1)], seen: [None; GROUP] }
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            for lane in io.awake().iter() {
                let renewed = io.table_input(VALUE).renewed(lane);
                if std::mem::replace(&mut self.seen[lane], renewed) != renewed {
                    io.table_input(VALUE).read(lane, &mut self.table);
                    io.table_output(OUT).publish(lane, io.frame_of(renewed), &self.table);
                }
            }
        }

        fn reset(&mut self) {
            self.seen = [None; GROUP];
        }
    }
}
