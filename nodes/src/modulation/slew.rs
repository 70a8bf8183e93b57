//! Smooths a signal's steps.

use super::lag::{Lag, LagPorts};
use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The signal to smooth.");
        RISE = Input::time("rise", "The time in which it goes 63% of the way up.", 60.0).default(0.1);
        FALL = Input::time("fall", "The time in which it goes 63% of the way down.", 60.0).default(0.1);
    }
    outputs {
        OUT = Output::control("out", "The smoothed signal.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Slew>("slew", "Slew", Family::Modulation, PORTS)
    .summary("Turns steps into glides, at one pace up and another down.")
    .explanation(
        "It follows its input as if through honey, closing the same share of the gap in each moment.",
    )
    .synonyms("lag glide portamento smooth")
    .transfer(|_, inputs| inputs[0]);

struct Slew {
    rate: f32,
    lag: Lag,
}

impl Node for Slew {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self { rate: build.rate, lag: Lag::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.lag.process(
            io,
            LagPorts { input: IN, up: RISE, down: FALL, out: OUT, rectifies: false },
            self.rate,
        );
    }

    fn reset(&mut self) {
        self.lag = Lag::default();
    }
}
