//! Hands the patch's MIDI to a port, each message as its frame is heard.

use super::queues::SendQueues;
use crate::midi::{HeldMidi, encode};
use eigenpatch_graph::{Event, Message};
use std::time::{Duration, Instant};

pub struct MidiScheduler {
    queues: SendQueues,
    held: HeldMidi,
}

impl MidiScheduler {
    /// How often to call [`Self::send_due`].
    pub const PERIOD: Duration = Duration::from_millis(1);

    pub fn new(queues: SendQueues) -> Self {
        Self { queues, held: HeldMidi::default() }
    }

    pub fn send_due(&mut self, now: Instant, mut send: impl FnMut(&[u8])) {
        let mut send = |event| as_bytes(event, &mut send);
        // What was queued before a gap may start a note whose end is lost, so all of that is passed over.
        let has_gap = self.queues.take_gap();
        if self.queues.take_renewal() || has_gap {
            self.held.end_all(&mut send);
        }
        let until = if has_gap { now + Duration::from_secs(60) } else { now };
        while let Some((event, is_stale)) = self.queues.next_midi(until) {
            let is_dropped = has_gap || is_stale && !matches!(event.message, Message::NoteOff { .. });
            if !is_dropped && self.held.passes(event) {
                send(event);
            }
        }
    }

    /// Before the port is closed.
    pub fn finish(&mut self, mut send: impl FnMut(&[u8])) {
        self.held.end_all(|event| as_bytes(event, &mut send));
    }
}

fn as_bytes(event: Event, send: &mut impl FnMut(&[u8])) {
    if let Some(encoded) = encode(event) {
        send(&encoded.bytes[..encoded.length]);
    }
}
