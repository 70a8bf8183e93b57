//! Random values, one at each trigger.

use crate::dsp::control::Trigger;
use crate::dsp::math::unit;
use eigenpatch_graph::node::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

ports! {
    inputs {
        TRIGGER = Input::gate("trigger", "Each rise draws a new value.");
        CHANCE = Input::number("chance", "How likely a trigger is to come out at gate.").default(0.5).only_for(GATE);
        RESET = Input::gate("reset", "After a rise the same values come again, which makes a random loop.").minor();
    }
    outputs {
        OUT = Output::control("out", "Evenly spread from 0 to 1, and different in each lane.");
        GATE = Output::control("gate", "The triggers that chance lets through.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Random>("random", "Random", Family::Modulation, PORTS)
    .summary("Draws a value at each trigger, and lets some triggers through. The patch's seed makes it repeatable.")
    .explanation(
        "At each trigger it throws two dice: one for a value, and one for whether the trigger gets \
         through. The same seed always gives the same throws.",
    )
    .synonyms("chance dice probability bernoulli")
    .random().always_finite();

struct Random(Vec<Lane>);

struct Lane {
    trigger: Trigger,
    reset: Trigger,
    generator: Xoshiro128Plus,
    first_generator: Xoshiro128Plus,
    value: f32,
    passes: bool,
}

impl Node for Random {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        let lane = |lane| {
            let mut generator = Xoshiro128Plus::seed_from_u64(build.seed(lane));
            let value = unit(generator.next_u32());
            Lane {
                trigger: Trigger::default(),
                reset: Trigger::default(),
                first_generator: generator.clone(),
                generator,
                value,
                passes: false,
            }
        };
        Self((0..build.lanes).map(lane).collect())
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane_on_change(
            &mut self.0,
            [TRIGGER, CHANCE, RESET],
            &[TRIGGER, RESET],
            [OUT, GATE],
            |lane, [trigger, chance, reset]| {
                if lane.reset.rises(reset) {
                    lane.generator = lane.first_generator.clone();
                }
                if lane.trigger.rises(trigger) {
                    lane.value = unit(lane.generator.next_u32());
                    lane.passes = unit(lane.generator.next_u32()) < chance;
                }
                [lane.value, (lane.passes && lane.trigger.is_high).into()]
            },
        );
    }

    fn reset(&mut self) {}
}
