//! Flatt's clipping.

use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The signal to bound.");
        LIMIT = Input::number("limit", "The largest value that gets through, up or down.").range(0.0, 1e6).slider(0.0, 2.0, Taper::Even).default(1.0);
    }
    outputs {
        OUT = Output::sound("out", "The input, flattened beyond the limit.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Clip>("clip", "Clip", Family::Shape, PORTS)
    .summary("Cuts off whatever passes the limit, exactly. High notes alias; the saturator's do not.")
    .explanation(
        "Cutting the tops off a wave makes corners, and corners are overtones. On a slow signal it simply \
         keeps a value within bounds.",
    )
    .synonyms("limit clamp distortion hard")
    .max_gain(1.0);

struct Clip;

impl Node for Clip {
    const IS_LIGHT: bool = true;

    fn new(_: &Build) -> Self {
        Self
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.output(OUT).map([io.input(IN), io.input(LIMIT)], |[input, limit]| input.max(-limit).min(limit));
    }

    fn reset(&mut self) {}
}
