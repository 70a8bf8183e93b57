//! One MIDI controller.

use super::held_value::{HeldValue, SMOOTHING_INPUT};
use eigenpatch_graph::node::*;
use eigenpatch_graph::{Event, Message};

ports! {
    inputs {
        VALUE = Input::number("value", "What it puts out until the controller speaks. The editor keeps the controller's last value here.").played();
        SMOOTHING = SMOOTHING_INPUT;
    }
    settings {
        CONTROLLER = Setting::count("controller", "Its number: 1 is the modulation wheel. Below 32, the one 32 above adds seven finer bits.", 0, 127).default(1);
        CHANNEL = Setting::word_or_number("channel", "The MIDI channel that it listens to.", "all", 16);
    }
    outputs {
        OUT = Output::control("out", "Where the controller stands.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<MidiCc>("midi_cc", "MIDI CC", Family::Control, PORTS)
    .summary("A knob, fader or pedal of a MIDI device. Right-click any input and choose Map to make one.")
    .explanation(
        "MIDI controllers move in 128 steps, or in 16,384. The steps are smoothed, and the last value is \
         saved with the patch.",
    )
    .synonyms("controller fader modwheel control change")
    .lanes(Lanes::Fixed)
    .controller();

const FINE_OFFSET: u8 = 32;
const MODULATION_WHEEL: u8 = 1;
const SOFT_PEDAL: u8 = 67;

struct MidiCc {
    held: HeldValue,
    controller: u8,
    /// Counted from 0.
    only_channel: Option<u8>,
    coarse: Option<u8>,
    /// The channel, with its port, that last moved it. Only that one's resets act on it.
    sender: Option<u8>,
}

/// Where Reset All Controllers puts a controller (RP-015), if it moves it.
fn after_reset_of_controllers(controller: u8) -> Option<u8> {
    match controller {
        MODULATION_WHEEL | Message::SUSTAIN_PEDAL..=SOFT_PEDAL => Some(0),
        Message::EXPRESSION => Some(127),
        _ => None,
    }
}

/// Likewise for a General MIDI reset.
fn after_reset(controller: u8) -> Option<u8> {
    match controller {
        Message::VOLUME => Some(100),
        Message::PAN => Some(64),
        _ => after_reset_of_controllers(controller),
    }
}

impl Node for MidiCc {
    fn new(build: &Build) -> Self {
        Self {
            held: HeldValue::new(build),
            controller: build.settings.count(CONTROLLER) as u8,
            only_channel: (build.settings.count(CHANNEL) as u8).checked_sub(1),
            coarse: None,
            sender: None,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.held.process(io, [VALUE, SMOOTHING], OUT, |event| {
            let is_senders_port =
                self.sender.is_some_and(|sender| sender / Event::CHANNELS_A_PORT == event.port());
            let coarse = match event.message {
                Message::Reset if is_senders_port => after_reset(self.controller)?,
                _ if self.only_channel.is_some_and(|only| only != event.channel_in_port()) => return None,
                Message::Control { controller, value } if controller == self.controller => {
                    self.sender = Some(event.channel);
                    value
                }
                _ if self.sender != Some(event.channel) => return None,
                Message::Control { controller: Message::RESET_CONTROLLERS, .. } => {
                    after_reset_of_controllers(self.controller)?
                }
                Message::Control { controller, value }
                    if self.controller < FINE_OFFSET && controller == self.controller + FINE_OFFSET =>
                {
                    return Some((f32::from(self.coarse?) * 128.0 + f32::from(value)) / 16_383.0);
                }
                _ => return None,
            };
            self.coarse = Some(coarse);
            Some(f32::from(coarse) / 127.0)
        });
    }

    fn reset(&mut self) {
        self.held.reset();
    }

    fn played(&self, input: InputId) -> Option<f32> {
        self.held.played().filter(|_| input == VALUE)
    }
}
