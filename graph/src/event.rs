//! What a player does: on a MIDI instrument, on a gamepad, or from afar by OSC.

use crate::seed::{hash_name, mix_seeds};
use crate::tempo::TransportChange;

/// A message on a MIDI channel or from one of the gamepads, each counted from 0.
///
/// Each MIDI port has sixteen channels of its own, so `channel` is 16 × the port + the channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub channel: u8,
    pub message: Message,
}

impl Event {
    pub const CHANNELS_A_PORT: u8 = 16;
    pub const PORTS: u8 = 16;

    pub fn port(self) -> u8 {
        self.channel / Self::CHANNELS_A_PORT
    }

    /// From 0 to 15.
    pub fn channel_in_port(self) -> u8 {
        self.channel % Self::CHANNELS_A_PORT
    }
}

/// MIDI's keys and values run from 0 to 127, and a bend from −8192 to 8191.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message {
    NoteOn {
        key: u8,
        velocity: u8,
    },
    NoteOff {
        key: u8,
    },
    Control {
        controller: u8,
        value: u8,
    },
    Bend(i16),
    Pressure(u8),
    KeyPressure {
        key: u8,
        value: u8,
    },
    Transport(Transport),
    /// A stick's axis runs from −1 to 1, and all else from 0 to 1.
    Pad {
        control: PadControl,
        value: f32,
    },
    Osc {
        address: OscAddress,
        value: f32,
    },
    Program(u8),
    /// The channel's next note sounds beside the earlier notes of its key, and does not end them.
    Overlap,
    /// Ends the notes of a key but for this many `newer` ones. A `NoteOff` ends them all.
    OlderNotesOff {
        key: u8,
        newer: u8,
    },
    /// Lifts every key and pedal of the port.
    ReleaseAll,
    /// Silences the port, and puts its controllers and tunings as they were at the start.
    Reset,
    Tuning(Tuning),
    /// It acts on the whole port.
    Master(Master),
    /// The exact tempo of the port's MIDI clock, in beats a minute.
    Tempo(f32),
    /// Acts on the newest note of a key, on top of its channel's controllers.
    NoteExpression {
        key: u8,
        expression: Expression,
        value: f32,
    },
    /// For the patch's own transport. `Transport` is MIDI clock.
    TransportChange(TransportChange),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expression {
    /// In semitones.
    Tuning,
    /// A linear gain, up to 4.
    Volume,
    /// From −1 to 1.
    Pan,
    /// These three run from 0 to 1.
    Pressure,
    Slide,
    /// Finer than the note's own, at the same frame.
    Velocity,
}

/// The MIDI Tuning Standard. A change that `is_immediate` also moves the notes that are sounding.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tuning {
    /// One key of one of the port's tuning programs. `pitch` is in equal semitones, with A4 at 69.
    Key { bank: u8, program: u8, key: u8, pitch: f32, is_immediate: bool },
    /// On one channel, an offset for one of the twelve notes in every octave. C is 0.
    Octave { note: u8, semitones: f32, is_immediate: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Master {
    /// From 0 to 1, before it is squared.
    Volume(f32),
    /// From −1 to 1.
    Balance(f32),
    /// Both are in semitones.
    FineTuning(f32),
    CoarseTuning(f32),
}

/// MIDI clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    /// There are 24 in a beat.
    Tick,
    Start,
    Continue,
    Stop,
    /// Sixteenths from the start of the song.
    Position(u16),
}

crate::choice!(
    #[derive(PartialOrd, Ord)]
    pub enum PadControl {
        LeftX = "left_x",
        LeftY = "left_y",
        RightX = "right_x",
        RightY = "right_y",
        LeftTrigger = "left_trigger",
        RightTrigger = "right_trigger",
        South = "south",
        East = "east",
        West = "west",
        North = "north",
        LeftBumper = "left_bumper",
        RightBumper = "right_bumper",
        LeftThumb = "left_thumb",
        RightThumb = "right_thumb",
        DpadUp = "dpad_up",
        DpadDown = "dpad_down",
        DpadLeft = "dpad_left",
        DpadRight = "dpad_right",
        Select = "select",
        Start = "start",
        Mode = "mode",
        C = "c",
        Z = "z",
    }
);

impl PadControl {
    pub fn is_stick(self) -> bool {
        (self as usize) < Self::LeftTrigger as usize
    }

    pub fn is_button(self) -> bool {
        self as usize >= Self::South as usize
    }
}

/// One argument of one OSC address, hashed, since the audio thread cannot hold text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OscAddress(u64);

impl OscAddress {
    /// The first slash may be left out. Arguments are counted from 0.
    pub fn new(address: &str, argument: usize) -> Self {
        Self(mix_seeds(hash_name(address.trim().trim_start_matches('/')), argument as u64))
    }
}

impl Message {
    pub const VOLUME: u8 = 7;
    pub const PAN: u8 = 10;
    pub const EXPRESSION: u8 = 11;
    pub const SUSTAIN_PEDAL: u8 = 64;
    pub const SOSTENUTO_PEDAL: u8 = 66;
    pub const SLIDE: u8 = 74;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_CONTROLLERS: u8 = 121;
    pub const ALL_NOTES_OFF: u8 = 123;

    /// The mode messages above all-notes-off imply it.
    pub fn ends_all_notes(self) -> bool {
        matches!(
            self,
            Self::Control { controller: Self::ALL_SOUND_OFF | Self::ALL_NOTES_OFF.., .. }
                | Self::ReleaseAll
                | Self::Reset
        )
    }

    /// Whether it belongs to a MIDI channel.
    pub fn is_of_a_channel(self) -> bool {
        !(matches!(self, Self::Pad { .. } | Self::Osc { .. }) || self.keeps_time() || self.is_of_a_port())
    }

    /// Whether it is for MIDI clock or the transport.
    #[doc(hidden)]
    pub fn keeps_time(self) -> bool {
        matches!(self, Self::Transport(_) | Self::Tempo(_) | Self::TransportChange(_))
    }

    /// Whether it acts on all sixteen channels of its port.
    pub fn is_of_a_port(self) -> bool {
        matches!(self, Self::ReleaseAll | Self::Reset | Self::Master(_) | Self::Tuning(Tuning::Key { .. }))
    }

    /// Both wrap round at sixteen.
    pub fn on_port(self, port: u8, channel: u8) -> Event {
        self.on(port % Event::PORTS * Event::CHANNELS_A_PORT + channel % Event::CHANNELS_A_PORT)
    }

    pub fn on(self, channel: u8) -> Event {
        Event { channel, message: self }
    }
}

/// An event and its frame, counted from the engine's start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timed {
    pub frame: u64,
    pub event: Event,
}
