//! A peak meter.

use crate::dsp::control::PeakMeter;
use eigenpatch_graph::node::*;

ports! {
    inputs {
        LEFT = Input::sound("left", "The sound for the upper bar, with its lanes summed.");
        RIGHT = Input::sound("right", "The sound for the lower bar.");
    }
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<Meter>("meter", "Meter", Family::Seeing, PORTS)
    .summary("Shows the peaks of two sounds, from −60 dB to full scale.")
    .explanation(
        "Full scale is the most that a file or a sound card can hold. Each 6 dB lower is half the size.",
    )
    .synonyms("vu level peak decibels")
    .lanes(Lanes::Fixed)
    .picture(PictureKind::Meter);

struct Meter(PeakMeter);

impl Node for Meter {
    fn new(build: &Build) -> Self {
        Self(PeakMeter::new(build.rate))
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.0.fall(io.frames().len());
        for (side, input) in [LEFT, RIGHT].into_iter().enumerate() {
            let input = io.input(input).lane(0);
            for frame in io.frames() {
                self.0.raise(side, input.at(frame).abs());
            }
        }
    }

    fn reset(&mut self) {}

    fn picture(&mut self, _: &View) -> Picture {
        Picture::Meter(self.0.levels)
    }
}
