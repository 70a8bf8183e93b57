//! From the bytes of one message to events.

use super::sysex;
use eigenpatch_graph::{Event, Message, Transport};
use midly::MidiMessage;
use midly::live::{LiveEvent, SystemCommon, SystemRealtime};

/// A system exclusive message that nothing here acts on.
#[derive(Debug, PartialEq)]
pub struct Unknown;

/// Junk gives no event. It does not allocate.
pub fn decode(bytes: &[u8], port: u8, mut play: impl FnMut(Event)) -> Result<(), Unknown> {
    if let [0xf0, data @ .., 0xf7] = bytes {
        return sysex::decode(data, port, &mut play).ok_or(Unknown);
    }
    let message = match LiveEvent::parse(bytes) {
        Ok(LiveEvent::Midi { channel, message }) => {
            play(of_channel(message).on_port(port, channel.as_int()));
            return Ok(());
        }
        Ok(LiveEvent::Realtime(SystemRealtime::TimingClock)) => Message::Transport(Transport::Tick),
        Ok(LiveEvent::Realtime(SystemRealtime::Start)) => Message::Transport(Transport::Start),
        Ok(LiveEvent::Realtime(SystemRealtime::Continue)) => Message::Transport(Transport::Continue),
        Ok(LiveEvent::Realtime(SystemRealtime::Stop)) => Message::Transport(Transport::Stop),
        Ok(LiveEvent::Realtime(SystemRealtime::Reset)) => Message::Reset,
        Ok(LiveEvent::Common(SystemCommon::SongPosition(place))) => {
            Message::Transport(Transport::Position(place.as_int()))
        }
        _ => return Ok(()),
    };
    play(message.on_port(port, 0));
    Ok(())
}

fn of_channel(message: MidiMessage) -> Message {
    match message {
        MidiMessage::NoteOn { key, vel } if vel > 0 => {
            Message::NoteOn { key: key.as_int(), velocity: vel.as_int() }
        }
        MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
            Message::NoteOff { key: key.as_int() }
        }
        MidiMessage::Controller { controller, value } => {
            Message::Control { controller: controller.as_int(), value: value.as_int() }
        }
        MidiMessage::PitchBend { bend } => Message::Bend(bend.as_int()),
        MidiMessage::ChannelAftertouch { vel } => Message::Pressure(vel.as_int()),
        MidiMessage::Aftertouch { key, vel } => {
            Message::KeyPressure { key: key.as_int(), value: vel.as_int() }
        }
        MidiMessage::ProgramChange { program } => Message::Program(program.as_int()),
    }
}
