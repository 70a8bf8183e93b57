//! Noise.

use crate::dsp::math::unit;
use crate::dsp::pink::PinkFilter;
use eigenpatch_graph::node::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

choice!(
    enum Color {
        White = "white",
        Pink = "pink",
    }
);

ports! {
    inputs {
        LEVEL = Input::level("level", "The largest value that white noise reaches. Pink noise seldom passes it.");
    }
    settings {
        COLOR = Setting::choice::<Color>("color", "White has equal power in each hertz, and pink in each octave.");
    }
    outputs {
        OUT = Output::sound("out", "Noise, different in each lane.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Noise>("noise", "Noise", Family::Source, PORTS)
    .summary("White or pink noise. The patch's seed makes it repeatable.")
    .explanation(
        "Noise is all frequencies at once. White noise has the same power in every hertz, so it hisses. \
         Pink noise has the same power in every octave, as wind and water nearly do.",
    )
    .synonyms("white pink hiss wind")
    .random();

/// Filtering makes the values Gaussian. At this gain, full level lies four deviations out.
const PINK_GAIN: f32 = 0.433;

struct Noise {
    lanes: Vec<(Xoshiro128Plus, Option<PinkFilter>)>,
}

impl Node for Noise {
    fn new(build: &Build) -> Self {
        let pink = (build.settings.choice::<Color>(COLOR) == Color::Pink)
            .then(|| PinkFilter::new(build.rate, PINK_GAIN));
        Self {
            lanes: (0..build.lanes)
                .map(|lane| (Xoshiro128Plus::seed_from_u64(build.seed(lane)), pink.clone()))
                .collect(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane(&mut self.lanes, [LEVEL], [OUT], |(generator, pink), [level]| {
            let white = 2.0 * unit(generator.next_u32()) - 1.0;
            [level * pink.as_mut().map_or(white, |pink| pink.tick(white))]
        });
    }

    fn reset(&mut self) {}
}
