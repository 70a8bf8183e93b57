//! A knob on its own.

use eigenpatch_graph::node::*;

ports! {
    inputs {
        VALUE = Input::number("value", "What it puts out. The slider covers 0 to 1.").range(-1e6, 1e6).slider(0.0, 1.0, Taper::Even);
    }
    outputs {
        OUT = Output::control("out", "The value, smoothed.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Knob>("knob", "Knob", Family::Control, PORTS)
    .summary("One value that can be wired to many inputs, so that a single move turns them all.")
    .explanation(
        "Wire it to several inputs with a range on each, and one move changes the whole character of a \
         sound.",
    )
    .synonyms("macro constant value slider number");

/// Passes its only input to its only output. A subpatch's ports run as one too.
pub struct Knob;

impl Node for Knob {
    fn new(_: &Build) -> Self {
        Self
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.output(OUT).map([io.input(VALUE)], |[value]| value);
    }

    fn reset(&mut self) {}
}
