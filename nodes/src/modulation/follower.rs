//! An envelope follower.

use crate::dsp::control::Lag;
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
    .synonyms("envelope amplitude detector sidechain");

struct Follower {
    rate: f32,
    lanes: [Lag; GROUP],
}

impl Node for Follower {
    fn new(build: &Build) -> Self {
        Self { rate: build.rate, lanes: Default::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane(&mut self.lanes, [IN, ATTACK, RELEASE], [OUT], |lag, [input, up, down]| {
            [lag.follow(input.abs(), up * self.rate, down * self.rate)]
        });
    }

    fn reset(&mut self) {
        self.lanes = Default::default();
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            self.lanes[lane] = Default::default();
        }
    }
}
