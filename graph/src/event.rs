//! What a player does: on a MIDI instrument, on a gamepad, or from afar by OSC.

use crate::seed::{hash_name, mix_seeds};

/// A message on one of MIDI's sixteen channels or from one of the gamepads, each counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub channel: u8,
    pub message: Message,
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
    pub const SUSTAIN_PEDAL: u8 = 64;
    pub const SLIDE: u8 = 74;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_CONTROLLERS: u8 = 121;
    pub const ALL_NOTES_OFF: u8 = 123;

    /// The mode messages above all-notes-off imply it.
    pub fn ends_all_notes(self) -> bool {
        matches!(self, Self::Control { controller: Self::ALL_SOUND_OFF | Self::ALL_NOTES_OFF.., .. })
    }

    /// Whether it belongs to a MIDI channel.
    pub fn is_of_a_channel(self) -> bool {
        !matches!(self, Self::Transport(_) | Self::Pad { .. } | Self::Osc { .. })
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
