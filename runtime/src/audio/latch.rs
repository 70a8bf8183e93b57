//! Holds notes after their keys have come up, until the next chord.

use eigenpatch_graph::{Event, Message};

/// Any more keys than this are not held.
const MAX_NOTES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Note {
    channel: u8,
    key: u8,
}

/// It does not allocate. Each `send` gives whether there was room for the event.
pub(super) struct Latch {
    down: Vec<Note>,
    held: Vec<Note>,
}

impl Latch {
    pub fn new() -> Self {
        Self { down: Vec::with_capacity(MAX_NOTES), held: Vec::with_capacity(MAX_NOTES) }
    }

    /// Gives false if the event must be played again later.
    pub fn play(&mut self, event: Event, is_on: bool, mut send: impl FnMut(Event) -> bool) -> bool {
        let channel = event.channel;
        match event.message {
            Message::NoteOn { key, .. } => {
                if self.down.is_empty() && !self.release(&mut send) || !send(event) {
                    return false;
                }
                let note = Note { channel, key };
                self.held.retain(|&other| other != note);
                if !self.down.contains(&note) && self.down.len() + self.held.len() < MAX_NOTES {
                    self.down.push(note);
                }
            }
            Message::NoteOff { key } => {
                let note = Note { channel, key };
                if is_on && self.down.contains(&note) {
                    self.held.push(note);
                } else if !(is_on && self.held.contains(&note) || send(event)) {
                    return false;
                }
                self.down.retain(|&other| other != note);
            }
            _ if !send(event) => return false,
            message if message.ends_all_notes() => {
                let is_spared = |note: &Note| match message.is_of_a_channel() {
                    true => note.channel != channel,
                    false => note.channel / Event::CHANNELS_A_PORT != event.port(),
                };
                self.down.retain(is_spared);
                self.held.retain(is_spared);
            }
            _ => {}
        }
        true
    }

    /// Ends the notes whose keys are up. Gives whether it has ended them all.
    pub fn release(&mut self, mut send: impl FnMut(Event) -> bool) -> bool {
        self.held.retain(|&Note { channel, key }| !send(Message::NoteOff { key }.on(channel)));
        self.held.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A positive number is a key that goes down, and a negative one a key that comes up.
    fn heard(latch: &mut Latch, is_on: bool, keys: &[i8]) -> Vec<i8> {
        let mut heard = Vec::new();
        for &number in keys {
            let key = number.unsigned_abs();
            let message = match number {
                0 => Message::ReleaseAll,
                1.. => Message::NoteOn { key, velocity: 100 },
                _ => Message::NoteOff { key },
            };
            latch.play(message.on(0), is_on, |event| {
                heard.push(match event.message {
                    Message::NoteOn { key, .. } => key as i8,
                    Message::NoteOff { key } => -(key as i8),
                    _ => 0,
                });
                true
            });
        }
        heard
    }

    #[test]
    fn a_chord_is_held_until_the_next_one_begins() {
        let mut latch = Latch::new();
        assert_eq!(heard(&mut latch, false, &[50, -50, 60]), [50, -50, 60]);
        assert_eq!(heard(&mut latch, true, &[64, -64, 67, -60, -67]), [64, 67]);
        assert_eq!(heard(&mut latch, true, &[62, -62]), [-64, -60, -67, 62]);
        assert_eq!(heard(&mut latch, true, &[0, 70, 72, 0, 74, -74, 76]), [0, 70, 72, 0, 74, -74, 76]);
    }

    #[test]
    fn a_full_queue_loses_no_release() {
        let mut latch = Latch::new();
        heard(&mut latch, true, &[60, -60]);
        assert!(!latch.play(Message::NoteOn { key: 62, velocity: 1 }.on(0), true, |_| false));
        assert_eq!(heard(&mut latch, true, &[62]), [-60, 62]);
    }
}
