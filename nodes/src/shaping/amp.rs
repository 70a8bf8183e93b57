//! An amplifier.

use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The sound or control signal to scale.");
        GAIN = Input::level("gain", "What it is multiplied by. Below zero it is inverted.");
    }
    outputs {
        OUT = Output::sound("out", "The input times the gain.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Amp>("amp", "Amplifier", Family::Shape, PORTS)
    .summary("Multiplies a signal. Wire an envelope to its gain to shape a note, or a tone to ring-modulate.")
    .explanation(
        "It multiplies. A slow signal at the gain shapes the loudness. A fast one gives the sum and the \
         difference of the two frequencies, which sounds metallic.",
    )
    .synonyms("vca gain volume multiply ring modulator attenuator")
    .max_gain(MAX_GAIN);

struct Amp;

impl Node for Amp {
    const IS_LIGHT: bool = true;

    fn new(_: &Build) -> Self {
        Self
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let input = io.input(IN);
        let gain = io.input(GAIN);
        if input.is_silent() || gain.is_silent() {
            io.output(OUT).silence();
        } else {
            io.output(OUT).map([input, gain], |[input, gain]| input * gain);
        }
    }

    fn reset(&mut self) {}
}
