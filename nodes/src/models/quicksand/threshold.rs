//! A Schmitt trigger with a hold-off time, for Elmer's two events: the chain falling quiet, and a visitor coming
//! near.

use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The signal to watch.");
        LOW = Input::number("low", "It fires when the signal falls below this.").range(-1e6, 1e6).slider(0.0, 1.0, Taper::Cubic).default(0.25);
        HIGH = Input::number("high", "The signal must first have passed this, each time.").range(-1e6, 1e6).slider(0.0, 1.0, Taper::Cubic).default(0.75);
        RECOVER = Input::time("recover", "The least time from one firing to the next.", 3600.0).slider(0.001, 30.0, Taper::Logarithmic);
    }
    outputs {
        TRIGGER = Output::control("trigger", "A short pulse at each firing.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Threshold>("threshold", "Threshold", Family::Modulation, PORTS)
    .summary("Fires when a signal has been high and falls low. For a rise, wire it with a depth of −1 and negate both limits.")
    .explanation(
        "It has two limits, so that a signal that trembles at one of them fires only once. It must pass \
         the high one before a fall through the low one counts.",
    )
    .synonyms("schmitt comparator trigger detector");

struct Threshold {
    rate: f32,
    triggers: Vec<SchmittTrigger>,
}

#[derive(Clone, Copy)]
struct SchmittTrigger {
    is_armed: bool,
    samples_since: u64,
}

const UNARMED: SchmittTrigger = SchmittTrigger { is_armed: false, samples_since: u64::MAX };

impl Node for Threshold {
    fn new(build: &Build) -> Self {
        Self { rate: build.rate, triggers: vec![UNARMED; build.lanes] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane_in_blocks(
            &mut self.triggers,
            [IN, LOW, HIGH, RECOVER],
            [TRIGGER],
            #[inline(always)]
            |trigger, lane| {
                let [low, high] = io.steady_values([LOW, HIGH], lane)?;
                let mut acts = trigger.samples_since < BLOCK as u64;
                for run in io.input(IN).runs_of_lane(lane) {
                    acts |= if trigger.is_armed { run.simd_lt(low) } else { run.simd_gt(high.max(low)) }
                        .any_true();
                }
                (!acts).then(|| {
                    trigger.samples_since = trigger.samples_since.saturating_add(BLOCK as u64);
                    [LaneBlock::Steady(0.0)]
                })
            },
            |trigger, [value, low, high, recover]| {
                trigger.samples_since = trigger.samples_since.saturating_add(1);
                trigger.is_armed |= value > high.max(low);
                if trigger.is_armed && value < low && trigger.samples_since >= (recover * self.rate) as u64 {
                    *trigger = SchmittTrigger { is_armed: false, samples_since: 0 };
                }
                // A block long, so that an input at control rate sees it.
                [f32::from(!trigger.is_armed && trigger.samples_since < BLOCK as u64)]
            },
        );
    }

    fn reset(&mut self) {
        self.triggers.fill(UNARMED);
    }
}
