//! All lanes in one.

use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The lanes to add.");
        LEVEL = Input::level("level", "What the sum is multiplied by.");
    }
    outputs {
        OUT = Output::sound("out", "Their sum, in one lane.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Sum>("sum", "Sum", Family::Lanes, PORTS)
    .summary(
        "Adds all the lanes of a wire, so that the effects after it run once and not once for each voice.",
    )
    .explanation(
        "A reverb for each of sixteen voices sounds much as one reverb for their sum does, at sixteen \
         times the cost.",
    )
    .synonyms("mono mixdown total")
    .lanes(Lanes::Fixed);

struct Sum;

impl Node for Sum {
    fn new(_: &Build) -> Self {
        Self
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        // The engine has summed the lanes, as it does for any node that fixes its own.
        io.output(OUT).map([io.input(IN), io.input(LEVEL)], |[sum, level]| sum * level);
    }

    fn reset(&mut self) {}
}
