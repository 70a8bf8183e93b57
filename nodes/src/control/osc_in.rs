//! One number that arrives by OSC.

use super::held_value::{HeldValue, SMOOTHING_INPUT};
use eigenpatch_graph::node::*;
use eigenpatch_graph::{Message, OscAddress};

const MAX_MAGNITUDE: f32 = 1e9;
const ANY: (f64, f64) = (-MAX_MAGNITUDE as f64, MAX_MAGNITUDE as f64);

ports! {
    inputs {
        VALUE = Input::number("value", "What it puts out until a message comes. The editor keeps the last number here.")
            .range(-MAX_MAGNITUDE, MAX_MAGNITUDE).slider(0.0, 1.0, Taper::Even).played();
        SMOOTHING = SMOOTHING_INPUT;
    }
    settings {
        ADDRESS = Setting::text("address", "The address that it answers to, such as /distance.");
        ARGUMENT = Setting::count("argument", "Which of a message's numbers it takes.", 1, 16);
        MIN = Setting::number("min", "The number that a range wire maps to its first value.", ANY, 0.0);
        MAX = Setting::number("max", "The number that a range wire maps to its second value.", ANY, 1.0);
        CLAMP = Setting::switch("clamp", "Holds a number that lies beyond min or max there. A learnt mapping has it on.", false);
    }
    outputs {
        OUT = Output::control("out", "The number as it was sent.").span_from(MIN, MAX);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<OscIn>("osc_in", "OSC in", Family::Control, PORTS)
    .summary("A number from a phone, a sensor or another computer. Nothing is listened to until you turn OSC on in the settings, or with --osc.")
    .explanation(
        "OSC sends named numbers over a network. Min and max say what numbers to expect, so that a range \
         wire can map them.",
    )
    .synonyms("open sound control network udp phone sensor touchosc")
    .lanes(Lanes::Fixed)
    .controller();

struct OscIn {
    held: HeldValue,
    address: OscAddress,
}

impl Node for OscIn {
    fn new(build: &Build) -> Self {
        let address = OscAddress::new(build.settings.text(ADDRESS), build.settings.count(ARGUMENT) - 1);
        let [min, max] = [MIN, MAX].map(|end| build.settings.number(end) as f32);
        let held = HeldValue::new(build);
        Self {
            held: if build.settings.is_on(CLAMP) { held.within(min.min(max), min.max(max)) } else { held },
            address,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.held.process(io, [VALUE, SMOOTHING], OUT, |event| match event.message {
            Message::Osc { address, value } if address == self.address && value.is_finite() => {
                Some(value.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE))
            }
            _ => None,
        });
    }

    fn reset(&mut self) {
        self.held.reset();
    }

    fn played(&self, input: InputId) -> Option<f32> {
        self.held.played().filter(|_| input == VALUE)
    }
}
