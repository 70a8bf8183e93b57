//! An equal-power panner.

use crate::dsp::math::sine;
use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to place.");
        PAN = Input::number("pan", "From −1 on the left to 1 on the right.").range(-1.0, 1.0);
    }
    outputs {
        LEFT = Output::sound("left", "The left side.");
        RIGHT = Output::sound("right", "The right side.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Pan>("pan", "Pan", Family::Shape, PORTS)
    .summary("Places a sound between left and right, at the same power everywhere.")
    .explanation(
        "The ear places a sound by which side is louder. The two gains follow a quarter circle, so the \
         power stays the same all the way across.",
    )
    .synonyms("panner balance stereo position");

struct Pan;

impl Node for Pan {
    fn new(_: &Build) -> Self {
        Self
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for (output, side) in [(LEFT, -1.0), (RIGHT, 1.0)] {
            io.output(output).map(
                [io.input(IN), io.input(PAN)],
                #[inline(always)]
                |[input, pan]| input * sine(pan.mul_add(side, 1.0) * 0.125),
            );
        }
    }

    fn reset(&mut self) {}
}
