//! Maps one range onto another.

use eigenpatch_graph::node::*;

choice!(
    enum Scale {
        Linear = "linear",
        Geometric = "geometric",
    }
);
choice!(
    enum OutOfRange {
        Clamp = "clamp",
        Extend = "extend",
    }
);

const fn end(name: &'static str, help: &'static str) -> Input {
    Input::number(name, help).range(-1e6, 1e6).slider(-1000.0, 1000.0, Taper::Cubic)
}

ports! {
    inputs {
        IN = Input::sound("in", "The signal to map.");
        IN_LOW = end("in_low", "The input that gives out_low.");
        IN_HIGH = end("in_high", "The input that gives out_high.").default(1.0);
        OUT_LOW = end("out_low", "What in_low becomes.");
        OUT_HIGH = end("out_high", "What in_high becomes.").default(1.0);
    }
    settings {
        SCALE = Setting::choice::<Scale>("scale", "Geometric goes by equal ratios, as pitches do, if both ends are above zero.");
        BEYOND = Setting::choice::<OutOfRange>("beyond", "What happens to an input outside its two ends.");
    }
    outputs {
        OUT = Output::control("out", "The mapped signal.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Rescale>("rescale", "Rescale", Family::Numbers, PORTS)
    .summary("Maps any range onto any other. It is a range wire whose four ends can all move.")
    .explanation(
        "It stretches one ruler onto another. The ear hears pitch and time by ratios, so for those the \
         geometric scale feels even.",
    )
    .synonyms("map range scale offset attenuverter");

struct Rescale(Scale, OutOfRange);

impl Node for Rescale {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self(build.settings.choice(SCALE), build.settings.choice(BEYOND))
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let inputs = [IN, IN_LOW, IN_HIGH, OUT_LOW, OUT_HIGH].map(
            #[inline(always)]
            |id| io.input(id),
        );
        io.output(OUT).map(
            inputs,
            #[inline(always)]
            |[input, from, to, low, high]| {
                let part = from.simd_eq(to).select(io.splat(0.0), (input - from) / (to - from));
                let part = if self.1 == OutOfRange::Clamp { part.max(0.0).min(1.0) } else { part };
                let linear = (high - low).mul_add(part, low);
                match self.0 {
                    Scale::Linear => linear,
                    Scale::Geometric => low
                        .min(high)
                        .simd_gt(0.0)
                        .select(low * exp2(part * crate::dsp::math::log2(high / low)), linear),
                }
            },
        );
    }

    fn reset(&mut self) {}
}
