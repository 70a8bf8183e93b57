//! The patch's MIDI, to the host. It is as late as the sound, so the host's compensation puts both in time.

use super::fifo::LATENCY;
use clack_plugin::events::Match;
use clack_plugin::events::event_types::{MidiEvent, NoteOffEvent, NoteOnEvent};
use clack_plugin::prelude::{OutputEvents, Pckn};
use eigenpatch_graph::{Event, Message, Timed};
use eigenpatch_runtime::midi::{HeldMidi, encode};
use std::collections::VecDeque;

const MAX_WAITING: usize = 16_384;

pub struct NoteOutput {
    /// By the frames of the host.
    waiting: VecDeque<Timed>,
    held: HeldMidi,
}

impl NoteOutput {
    /// `held` is what the last activation has left.
    pub fn new(held: HeldMidi) -> Self {
        Self { waiting: VecDeque::with_capacity(MAX_WAITING), held }
    }

    /// By the frames of the engine. It gives fewer in a block than there is room for.
    pub fn queue(&mut self, timed: Timed) {
        if self.waiting.len() < MAX_WAITING {
            self.waiting.push_back(Timed { frame: timed.frame + LATENCY as u64, ..timed });
        }
    }

    /// Sends what lies before `time` in a buffer that begins at `first_frame`.
    pub fn send_before(&mut self, first_frame: u64, time: usize, output: &mut OutputEvents) {
        while let Some(&Timed { frame, event }) =
            self.waiting.front().filter(|timed| timed.frame < first_frame + time as u64)
        {
            self.waiting.pop_front();
            if self.held.passes(event) {
                push(event, frame.saturating_sub(first_frame) as u32, output);
            }
        }
    }

    /// At the start of a buffer.
    pub fn end_all(&mut self, output: &mut OutputEvents) {
        self.waiting.clear();
        self.held.end_all(|event| push(event, 0, output));
    }

    /// For the next activation, which must end them.
    pub fn into_held(self) -> HeldMidi {
        self.held
    }
}

/// Notes go as CLAP's own, since the VST3 wrapper passes on nothing else.
fn push(event: Event, time: u32, output: &mut OutputEvents) {
    const RELEASE_VELOCITY: f64 = 0.5;
    let address = |key: u8| Pckn::new(0u16, u16::from(event.channel), u16::from(key), Match::All);
    // A host whose list is full cannot be helped.
    let _ = match event.message {
        Message::NoteOn { key, velocity } => {
            output.try_push(NoteOnEvent::new(time, address(key), f64::from(velocity) / 127.0))
        }
        Message::NoteOff { key } => output.try_push(NoteOffEvent::new(time, address(key), RELEASE_VELOCITY)),
        _ => encode(event).map_or(Ok(()), |encoded| output.try_push(MidiEvent::new(time, 0, encoded.bytes))),
    };
}
