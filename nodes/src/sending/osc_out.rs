//! Sends a signal by OSC, at a bounded rate.

use eigenpatch_graph::node::outgoing::{OscValues, Outgoing};
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::{Mistake, Protocol, Syntax};

const ADDRESS_SYNTAX: Syntax = Syntax {
    default: "/eigenpatch",
    rule: "an OSC address of up to 128 characters with no spaces, as in /light/level",
    check: |address| {
        let mistake = |index: usize, cause: String| Err(Mistake { column: index + 1, cause });
        match address
            .chars()
            .enumerate()
            .find(|(_, letter)| !letter.is_ascii_graphic() || "#,".contains(*letter))
        {
            _ if !address.starts_with('/') => mistake(0, "an address starts with /".to_owned()),
            Some((index, letter)) => mistake(index, format!("an address cannot hold {letter:?}")),
            None if address.len() > OscValues::MAX_ADDRESS => {
                mistake(OscValues::MAX_ADDRESS, "the address is too long".to_owned())
            }
            None => Ok(()),
        }
    },
};

ports! {
    inputs {
        IN = Input::sound("in", "The number to send. Up to 16 lanes go in one message.").slider(0.0, 1.0, Taper::Even).keeps_lanes();
    }
    settings {
        ADDRESS = Setting::checked("address", "The message's name at the receiver, such as /light/level.", ADDRESS_SYNTAX);
        RATE = Setting::number("rate", "The most messages a second.", (0.1, 200.0), 30.0);
    }
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<OscOut>("osc_out", "OSC out", Family::Control, PORTS)
    .summary("Sends a number to lights, visuals or another computer. Nothing is sent until you name a destination in the settings, or with --osc-out.")
    .explanation(
        "It sends its value at the start, and then only when that changes. A trigger that has come and gone between \
         two messages is still sent.",
    )
    .synonyms("send open sound control network udp visuals lights")
    .lanes(Lanes::Fixed)
    .sending(Protocol::Osc);

type Values = [f32; OscValues::MAX_VALUES];

struct OscOut {
    /// As it was last sent.
    message: OscValues,
    /// In each lane: the latest value, and the last since the message that differed from it.
    latest: Values,
    excursion: Values,
    period: f64,
    /// Frames until it may send again.
    wait: f64,
    is_due: bool,
}

impl Node for OscOut {
    fn new(build: &Build) -> Self {
        Self {
            message: OscValues::new(build.settings.text(ADDRESS), build.wired_size(IN).unwrap_or(1)),
            latest: Values::default(),
            excursion: Values::default(),
            period: f64::from(build.rate) / build.settings.number(RATE),
            wait: 0.0,
            is_due: true,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let input = io.input_group(IN, 0);
        let [sent, mut excursion] =
            [self.message.values, self.excursion].map(|values| Vector::load_array(io.simd, values));
        for frame in io.frames() {
            excursion = input.at(frame).simd_eq(sent).select(excursion, input.at(frame));
        }
        self.latest = input.at(io.frames().end - 1).to_array();
        self.excursion = excursion.to_array();
    }

    fn reset(&mut self) {
        self.is_due = true;
    }

    fn send(&mut self, outgoing: &mut dyn Outgoing) {
        let count = self.message.count;
        if self.wait <= 0.0 && (self.is_due || self.excursion[..count] != self.message.values[..count]) {
            self.message.values = if std::mem::take(&mut self.is_due) { self.latest } else { self.excursion };
            self.excursion = self.message.values;
            self.wait += self.period;
            outgoing.osc(&self.message);
        } else if self.wait <= 0.0 {
            self.wait = 0.0;
            return;
        }
        self.wait -= BLOCK as f64;
    }
}
