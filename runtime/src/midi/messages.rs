//! Between the bytes of one message and events.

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

/// The first `length` of the bytes are the message.
pub struct Encoded {
    pub bytes: [u8; 3],
    pub length: usize,
}

/// Of the messages that nodes send.
pub fn encode(event: Event) -> Option<Encoded> {
    const RELEASE_VELOCITY: u8 = 64;
    let channel = event.channel_in_port();
    let wide = |status: u8, value: u16| [status, (value & 0x7f) as u8, (value >> 7 & 0x7f) as u8];
    let (bytes, length) = match event.message {
        Message::NoteOff { key } => ([0x80 | channel, key, RELEASE_VELOCITY], 3),
        Message::NoteOn { key, velocity } => ([0x90 | channel, key, velocity], 3),
        Message::Control { controller, value } => ([0xb0 | channel, controller, value], 3),
        Message::Bend(bend) => (wide(0xe0 | channel, 8192u16.wrapping_add_signed(bend)), 3),
        Message::Transport(Transport::Position(sixteenths)) => (wide(0xf2, sixteenths), 3),
        Message::Transport(Transport::Tick) => ([0xf8, 0, 0], 1),
        Message::Transport(Transport::Start) => ([0xfa, 0, 0], 1),
        Message::Transport(Transport::Continue) => ([0xfb, 0, 0], 1),
        Message::Transport(Transport::Stop) => ([0xfc, 0, 0], 1),
        _ => return None,
    };
    Some(Encoded { bytes, length })
}
