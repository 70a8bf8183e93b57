//! What a receiver has been left with, so that it can be put back to rest whenever the sending ends.

use eigenpatch_graph::{Event, Message, Transport};

const CHANNELS: usize = Event::CHANNELS_A_PORT as usize;

/// It does not allocate.
#[derive(Default)]
pub struct HeldMidi {
    /// A bit for each key of each channel.
    keys: [u128; CHANNELS],
    is_bent: [bool; CHANNELS],
    is_clock_running: bool,
}

impl HeldMidi {
    /// Takes note of an event. Gives false for the end of a note that the receiver does not hold.
    pub fn passes(&mut self, event: Event) -> bool {
        let channel = usize::from(event.channel_in_port());
        match event.message {
            Message::NoteOn { key, .. } => self.keys[channel] |= 1 << (key % 128),
            Message::NoteOff { key } => {
                let before = self.keys[channel];
                self.keys[channel] &= !(1 << (key % 128));
                return self.keys[channel] != before;
            }
            Message::Bend(bend) => self.is_bent[channel] = bend != 0,
            Message::Transport(Transport::Start | Transport::Continue) => self.is_clock_running = true,
            Message::Transport(Transport::Stop) => self.is_clock_running = false,
            _ => {}
        }
        true
    }

    pub fn end_notes(&mut self, mut send: impl FnMut(Event)) {
        for (channel, keys) in (0..).zip(&mut self.keys) {
            while *keys != 0 {
                send(Message::NoteOff { key: keys.trailing_zeros() as u8 }.on(channel));
                *keys &= *keys - 1;
            }
        }
    }

    /// Also centres the bends, and stops the clock.
    pub fn end_all(&mut self, mut send: impl FnMut(Event)) {
        self.end_notes(&mut send);
        let Self { is_bent, is_clock_running, .. } = std::mem::take(self);
        for (channel, _) in (0..).zip(is_bent).filter(|&(_, is_bent)| is_bent) {
            send(Message::Bend(0).on(channel));
        }
        if is_clock_running {
            send(Message::Transport(Transport::Stop).on(0));
        }
    }
}
