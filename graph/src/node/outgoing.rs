//! What nodes hand out besides sound: MIDI, OSC and the notes that they have recorded.

use crate::value::notes::Note;
use crate::{Event, Timed};

/// Whether a piano roll plays the keys too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum KeyInput {
    #[default]
    Ignored,
    Played,
    Recorded,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RecordedNote {
    /// Counted from 0.
    pub pattern: usize,
    /// Its beat is the transport's.
    pub note: Note,
}

/// One OSC message. It holds its address itself, so the audio thread can drop it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OscValues {
    address: [u8; Self::MAX_ADDRESS],
    address_length: usize,
    pub values: [f32; Self::MAX_VALUES],
    pub count: usize,
}

impl OscValues {
    pub const MAX_ADDRESS: usize = 128;
    pub const MAX_VALUES: usize = 16;

    /// Of zeros. What is past the limits is left out.
    pub fn new(address: &str, count: usize) -> Self {
        let address_length = address.floor_char_boundary(Self::MAX_ADDRESS);
        let mut bytes = [0; Self::MAX_ADDRESS];
        bytes[..address_length].copy_from_slice(&address.as_bytes()[..address_length]);
        Self {
            address: bytes,
            address_length,
            values: [0.0; Self::MAX_VALUES],
            count: count.min(Self::MAX_VALUES),
        }
    }

    pub fn address(&self) -> &str {
        str::from_utf8(&self.address[..self.address_length]).unwrap_or_default()
    }
}

/// What [`Node::send`](super::Node::send) is given. Nothing here allocates: what finds no room is dropped.
pub trait Outgoing {
    /// `frame` is counted from the engine's start. The engine ends a note or a clock that outlives its node.
    fn midi(&mut self, timed: Timed);
    fn osc(&mut self, message: &OscValues);
    fn recorded(&mut self, note: RecordedNote);
}

/// The MIDI that a node has made in this block.
pub struct MidiQueue(Vec<Timed>);

impl MidiQueue {
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    pub fn room(&self) -> usize {
        self.0.capacity() - self.0.len()
    }

    pub fn push(&mut self, frame: u64, event: Event) {
        if self.room() > 0 {
            self.0.push(Timed { frame, event });
        }
    }

    pub fn send(&mut self, outgoing: &mut dyn Outgoing) {
        for timed in self.0.drain(..) {
            outgoing.midi(timed);
        }
    }
}
