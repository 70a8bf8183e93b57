//! Sends a signal as a MIDI controller.

use eigenpatch_graph::Message;
use eigenpatch_graph::node::outgoing::{MidiQueue, Outgoing};
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Protocol;

ports! {
    inputs {
        IN = Input::number("in", "From 0 to 1, which is sent as 0 to 127.");
    }
    settings {
        CONTROLLER = Setting::count("controller", "Its number: 1 is the wheel, and 74 often the cutoff.", 0, 119).default(1);
        CHANNEL = super::CHANNEL_SETTING;
    }
    outputs {}
}

pub static SPEC: NodeSpec =
    NodeSpec::new::<ControllerOut>("midi_cc_out", "MIDI CC out", Family::Control, PORTS)
        .summary("Turns a knob on another instrument. It sends to where MIDI out does.")
        .explanation("It sends its value at the start, and then each change, at most 200 times a second.")
        .synonyms("send controller control change hardware external")
        .lanes(Lanes::Fixed)
        .sending(Protocol::Midi);

const MIN_SECONDS: f32 = 0.005;

struct ControllerOut {
    controller: u8,
    channel: u8,
    min_frames: u64,
    sent: Option<u8>,
    /// The engine's frame before which it sends nothing.
    next: u64,
    queue: MidiQueue,
}

impl Node for ControllerOut {
    fn new(build: &Build) -> Self {
        Self {
            controller: build.settings.count(CONTROLLER) as u8,
            channel: build.settings.count(CHANNEL) as u8 - 1,
            min_frames: (MIN_SECONDS * build.rate) as u64,
            sent: None,
            next: 0,
            queue: MidiQueue::with_capacity(BLOCK),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let input = io.input(IN).lane(0);
        for frame in io.frames() {
            let now = io.clock() + frame as u64;
            let value = (127.0 * input.at(frame) + 0.5).min(127.0) as u8;
            if now >= self.next && self.sent.replace(value) != Some(value) {
                self.queue
                    .push(now, Message::Control { controller: self.controller, value }.on(self.channel));
                self.next = now + self.min_frames;
            }
        }
    }

    fn reset(&mut self) {
        self.sent = None;
    }

    fn send(&mut self, outgoing: &mut dyn Outgoing) {
        self.queue.send(outgoing);
    }
}
