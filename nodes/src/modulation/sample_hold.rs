//! Sample and hold.

use crate::dsp::control::Trigger;
use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The signal to take values from.");
        TRIGGER = Input::gate("trigger", "Each rise takes one.");
    }
    outputs {
        OUT = Output::sound("out", "The last value taken.").any_value();
    }
}

pub static SPEC: NodeSpec =
    NodeSpec::new::<SampleHold>("sample_hold", "Sample and hold", Family::Modulation, PORTS)
        .summary("Takes its input's value at each trigger, and keeps it until the next.")
        .explanation(
            "It takes a snapshot of a moving signal. Snapshots of noise are random steps, and snapshots \
             of a slow wave are a staircase.",
        )
        .synonyms("s&h snh latch");

struct SampleHold([(Trigger, f32); GROUP]);

impl Node for SampleHold {
    const IS_LIGHT: bool = true;

    fn new(_: &Build) -> Self {
        Self(Default::default())
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane_on_change(
            &mut self.0,
            [IN, TRIGGER],
            &[TRIGGER],
            [OUT],
            |(trigger, held), [input, gate]| {
                *held = if trigger.rises(gate) { input } else { *held };
                [*held]
            },
        );
    }

    fn reset(&mut self) {
        self.0 = Default::default();
    }
}
