//! An envelope follower.

use super::lag::{Lag, LagPorts};
use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to follow.");
        ATTACK = Input::time("attack", "The time in which it goes 63% of the way up to a louder sound.", 10.0).default(0.002);
        RELEASE = Input::time("release", "The time in which it falls by 63% in silence.", 10.0).default(0.1);
    }
    outputs {
        OUT = Output::control("out", "About the height of the sound's peaks.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Follower>("follower", "Follower", Family::Modulation, PORTS)
    .summary("Turns a sound's loudness into an envelope, so that one sound can play another.")
    .explanation(
        "It watches how large a wave swings and ignores the swinging itself, much as the ear hears \
         loudness.",
    )
    .synonyms("envelope amplitude detector sidechain")
    .packed_from(4, 4);

struct Follower {
    rate: f32,
    lag: Lag,
}

impl Node for Follower {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self { rate: build.rate, lag: Lag::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.lag.process(
            io,
            LagPorts { input: IN, up: ATTACK, down: RELEASE, out: OUT, rectifies: true },
            self.rate,
        );
    }

    fn reset(&mut self) {
        self.lag = Lag::default();
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            self.lag.set(lane, 0.0);
        }
    }

    fn lane_state(&mut self) -> &mut [PerLane] {
        &mut self.lag.0
    }
}
