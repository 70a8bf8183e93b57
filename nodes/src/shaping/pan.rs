//! An equal-power panner.

use crate::dsp::math::sine_within_a_quarter;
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
    .synonyms("panner balance stereo position")
    .max_gain(1.0);

struct Pan;

#[inline(always)]
fn gain<S: Simd>(pan: Vector<S>, side: f32) -> Vector<S> {
    sine_within_a_quarter(pan.mul_add(0.125 * side, 0.125))
}

impl Node for Pan {
    const IS_LIGHT: bool = true;

    fn new(_: &Build) -> Self {
        Self
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let [input, pan] = [io.input(IN), io.input(PAN)];
        for (output, side) in [(LEFT, -1.0), (RIGHT, 1.0)] {
            let out = io.output(output);
            if input.is_silent() {
                out.silence();
            } else if let Some(pan) = pan.steady() {
                let gain = gain(pan, side);
                out.map(
                    [input],
                    #[inline(always)]
                    |[input]| input * gain,
                );
            } else {
                out.map(
                    [input, pan],
                    #[inline(always)]
                    |[input, pan]| input * gain(pan, side),
                );
            }
        }
    }

    fn reset(&mut self) {}
}
