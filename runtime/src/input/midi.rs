//! Live MIDI bytes from one source.

use super::Bus;
use crate::files::midi::translate;
use eigenpatch_graph::{Event, Message, Transport};
use midly::live::{LiveEvent, SystemCommon, SystemRealtime};
use std::collections::BTreeSet;

/// One port. Dropping it releases its notes, pedal and bend.
pub struct MidiSource {
    bus: Bus,
    notes: BTreeSet<(u8, u8)>,
    channels: BTreeSet<u8>,
}

impl MidiSource {
    pub fn new(bus: Bus) -> Self {
        Self { bus, notes: BTreeSet::new(), channels: BTreeSet::new() }
    }

    pub fn receive(&mut self, bytes: &[u8]) {
        let Some(event) = parse(bytes) else { return };
        match event.message {
            Message::NoteOn { key, .. } => _ = self.notes.insert((event.channel, key)),
            Message::NoteOff { key } => _ = self.notes.remove(&(event.channel, key)),
            Message::Bend(_) | Message::Control { controller: Message::SUSTAIN_PEDAL, .. } => {
                _ = self.channels.insert(event.channel)
            }
            _ => {}
        }
        self.bus.play(event);
    }
}

impl Drop for MidiSource {
    fn drop(&mut self) {
        let reset = Message::Control { controller: Message::RESET_CONTROLLERS, value: 0 };
        for &(channel, key) in &self.notes {
            self.bus.play(Message::NoteOff { key }.on(channel));
        }
        for &channel in &self.channels {
            self.bus.play(reset.on(channel));
        }
    }
}

fn parse(bytes: &[u8]) -> Option<Event> {
    let transport = match LiveEvent::parse(bytes).ok()? {
        LiveEvent::Midi { channel, message } => return Some(translate(message)?.on(channel.as_int())),
        LiveEvent::Realtime(SystemRealtime::TimingClock) => Transport::Tick,
        LiveEvent::Realtime(SystemRealtime::Start) => Transport::Start,
        LiveEvent::Realtime(SystemRealtime::Continue) => Transport::Continue,
        LiveEvent::Realtime(SystemRealtime::Stop) => Transport::Stop,
        LiveEvent::Common(SystemCommon::SongPosition(place)) => Transport::Position(place.as_int()),
        _ => return None,
    };
    Some(Message::Transport(transport).on(0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::AudioInput;

    #[test]
    fn a_port_that_goes_lets_go_of_its_own_notes_and_pedal() {
        let bus = Bus::default();
        let mut queue = bus.attach();
        let mut source = MidiSource::new(bus);
        for bytes in [
            &[0x92, 60, 9][..],
            &[0x92, 62, 9],
            &[0x92, 62, 0],
            &[0xb2, 64, 127],
            &[0xf2, 1, 1],
            &[0xfe],
            &[0x90],
            &[],
        ] {
            source.receive(bytes);
        }
        drop(source);
        let played: Vec<Event> = std::iter::from_fn(|| queue.pop().ok())
            .filter_map(|(_, input)| match input {
                AudioInput::Event(event) => Some(event),
                _ => None,
            })
            .collect();
        let reset = Message::Control { controller: Message::RESET_CONTROLLERS, value: 0 };
        assert_eq!(
            played[4..],
            [
                Message::Transport(Transport::Position(129)).on(0),
                Message::NoteOff { key: 60 }.on(2),
                reset.on(2)
            ]
        );
    }
}
