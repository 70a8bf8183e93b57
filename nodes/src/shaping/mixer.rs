//! A mixer of four channels.

use eigenpatch_graph::node::*;

const fn fader(name: &'static str) -> Input {
    Input::level(name, "The level of the input above.").of_a_part()
}

ports! {
    inputs {
        IN1 = Input::sound("in1", "The first sound.");
        LEVEL1 = fader("level1");
        IN2 = Input::sound("in2", "The second sound.");
        LEVEL2 = fader("level2");
        IN3 = Input::sound("in3", "The third sound.");
        LEVEL3 = fader("level3");
        IN4 = Input::sound("in4", "The fourth sound.").minor();
        LEVEL4 = fader("level4").minor();
        LEVEL = Input::level("level", "The level of the whole mix.").minor();
    }
    outputs {
        OUT = Output::sound("out", "The sum, lane by lane.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Mixer>("mixer", "Mixer", Family::Shape, PORTS)
    .summary(
        "Adds up to four sounds, each at its own level. To mix voices with one drum, sum the voices first.",
    )
    .explanation(
        "Sounds in the air simply add, and so do these. Two wires into any input add too; the mixer gives \
         each a level.",
    )
    .synonyms("mix add blend bus");

struct Mixer;

impl Node for Mixer {
    const IS_LIGHT: bool = true;

    fn new(_: &Build) -> Self {
        Self
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let inputs = [IN1, LEVEL1, IN2, LEVEL2, IN3, LEVEL3, IN4, LEVEL4, LEVEL].map(
            #[inline(always)]
            |id| io.input(id),
        );
        io.output(OUT).map(
            inputs,
            #[inline(always)]
            |[a, of_a, b, of_b, c, of_c, d, of_d, level]| (a * of_a + b * of_b + c * of_c + d * of_d) * level,
        );
    }

    fn reset(&mut self) {}
}
