//! From key numbers to frequencies.

use eigenpatch_graph::node::*;

ports! {
    inputs {
        NOTE = Input::number("note", "A MIDI key number: 60 is middle C, and fractions lie between the keys.")
            .range(-128.0, 256.0).slider(0.0, 127.0, Taper::Even).default(69.0).key_number();
        A4 = Input::frequency("a4", "The frequency of key 69.").range(1.0, 20_000.0).slider(400.0, 480.0, Taper::Logarithmic).minor();
    }
    outputs {
        FREQ = Output::control("freq", "The pitch in Hz.").any_value().span(27.5, 4186.0);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<NoteToHz>("note_to_hz", "Note to Hz", Family::Numbers, PORTS)
    .summary("Turns a key number into a frequency, in equal temperament.")
    .explanation("Key 69 is 440 Hz, and each twelve keys double the frequency.")
    .synonyms("mtof midi pitch frequency")
    .transfer(|_, inputs| inputs[1] * ((inputs[0] - 69.0) / 12.0).exp2());

struct NoteToHz;

impl Node for NoteToHz {
    const IS_LIGHT: bool = true;

    fn new(_: &Build) -> Self {
        Self
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.output(FREQ).map(
            [io.input(NOTE), io.input(A4)],
            #[inline(always)]
            |[note, a4]| a4 * exp2((note - 69.0) / 12.0),
        );
    }

    fn reset(&mut self) {}
}
