//! Inputs: every number on a node is one.

use super::output::{Carries, OutputId};

/// Names one input of the node that declared it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InputId(pub(crate) usize);

impl InputId {
    #[doc(hidden)]
    pub const fn declared_at(index: usize) -> Self {
        Self(index)
    }

    /// The input that is declared `count` places after this one.
    pub const fn later_by(self, count: usize) -> Self {
        Self(self.0 + count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Sound to work on. It has no range.
    Sound,
    Number,
    /// A number that scales everything the node puts out, so at zero the node is silent.
    Level,
    /// Acts when it rises past 0.5. Its knob is not smoothed.
    Gate,
    Table,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    None,
    Hertz,
    Seconds,
    /// Linear gain.
    Gain,
}

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None | Self::Gain => "",
            Self::Hertz => "Hz",
            Self::Seconds => "s",
        }
    }
}

/// How `range` and `depth` wires move an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Linear,
    Geometric,
}

/// How a slider's travel is spread over its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Taper {
    Even,
    Logarithmic,
    /// Finest around zero.
    Cubic,
}

/// What the editor rounds an input to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    Continuous,
    /// The node rounds it too.
    Whole,
    /// It is a key's number, which a sequencer's steps snap to.
    Keys,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Input {
    pub name: &'static str,
    pub help: &'static str,
    pub role: Role,
    pub unit: Unit,
    pub scale: Scale,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    /// The part of the range that a slider covers. Wires and typed values reach all of it.
    pub travel: (f32, f32),
    pub taper: Taper,
    /// Shown on the node even while it is unwired.
    pub is_main: bool,
    /// Starts a titled part of the inspector.
    pub section: Option<&'static str>,
    #[doc(hidden)]
    pub resolution: Resolution,
    pub(crate) only_for: Option<OutputId>,
    pub(crate) control_rate: bool,
    pub(crate) has_stepped_knob: bool,
    pub(crate) keeps_lanes: bool,
    pub(crate) shapes_node: bool,
    pub(crate) arrives_late: bool,
    pub(crate) sets_delay: bool,
    pub(crate) is_played: bool,
}

/// Wide enough that one oscillator can swing another's frequency across the audio band.
#[doc(hidden)]
pub const MAX_GAIN: f32 = 20_000.0;
/// Nyquist at the highest rate.
const MAX_HZ: f32 = 96_000.0;

impl Input {
    /// A number from 0 to 1 that defaults to 0.
    pub const fn number(name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            help,
            role: Role::Number,
            unit: Unit::None,
            scale: Scale::Linear,
            min: 0.0,
            max: 1.0,
            default: 0.0,
            travel: (0.0, 1.0),
            taper: Taper::Even,
            is_main: true,
            section: None,
            resolution: Resolution::Continuous,
            only_for: None,
            control_rate: false,
            has_stepped_knob: false,
            keeps_lanes: false,
            shapes_node: false,
            arrives_late: false,
            sets_delay: false,
            is_played: false,
        }
    }

    pub const fn sound(name: &'static str, help: &'static str) -> Self {
        Self { role: Role::Sound, ..Self::number(name, help).range(f32::NEG_INFINITY, f32::INFINITY) }
    }

    pub const fn gate(name: &'static str, help: &'static str) -> Self {
        Self { role: Role::Gate, ..Self::number(name, help) }
    }

    pub const fn table(name: &'static str, help: &'static str) -> Self {
        Self { role: Role::Table, ..Self::sound(name, help) }
    }

    /// A gain that defaults to 1.
    pub const fn level(name: &'static str, help: &'static str) -> Self {
        let gain = Self::number(name, help).range(-MAX_GAIN, MAX_GAIN).default(1.0);
        Self { role: Role::Level, unit: Unit::Gain, ..gain.slider(0.0, 2.0, Taper::Cubic) }
    }

    /// A frequency that defaults to 440 Hz. Below zero a wave runs backwards.
    pub const fn frequency(name: &'static str, help: &'static str) -> Self {
        let hertz = Self::number(name, help).range(-MAX_HZ, MAX_HZ).default(440.0);
        Self { unit: Unit::Hertz, ..hertz.geometric().slider(1.0, 20_000.0, Taper::Logarithmic) }
    }

    /// A time from 0 to `longest` seconds.
    pub const fn time(name: &'static str, help: &'static str, longest: f32) -> Self {
        let seconds = Self::number(name, help).range(0.0, longest);
        Self { unit: Unit::Seconds, ..seconds.geometric().slider(0.001, longest, Taper::Logarithmic) }
    }

    pub const fn range(self, min: f32, max: f32) -> Self {
        Self { min, max, travel: (min, max), ..self }
    }

    pub const fn default(self, default: f32) -> Self {
        Self { default, ..self }
    }

    pub const fn slider(self, low: f32, high: f32, taper: Taper) -> Self {
        Self { travel: (low, high), taper, ..self }
    }

    pub const fn geometric(self) -> Self {
        Self { scale: Scale::Geometric, ..self }
    }

    #[doc(hidden)]
    pub const fn whole(self) -> Self {
        Self { resolution: Resolution::Whole, ..self }
    }

    #[doc(hidden)]
    pub const fn key_number(self) -> Self {
        Self { resolution: Resolution::Keys, ..self }
    }

    /// A gain that does not scale all of the node's output.
    pub const fn of_a_part(self) -> Self {
        Self { role: Role::Number, ..self }
    }

    /// Left off the node's face until it is wired.
    pub const fn minor(self) -> Self {
        Self { is_main: false, ..self }
    }

    pub const fn section(self, title: &'static str) -> Self {
        Self { section: Some(title), ..self }
    }

    /// It acts on this output alone, so the editor dims it while that is unwired.
    pub const fn only_for(self, output: OutputId) -> Self {
        Self { only_for: Some(output), ..self }
    }

    /// Read once a block, at its first frame.
    pub const fn control_rate(self) -> Self {
        Self { control_rate: true, ..self }
    }

    /// Its knob moves in steps of a block, which keeps the node on its fast path. It is for an input whose steps
    /// cannot be heard, such as a decay time. A wire still moves it at every sample.
    pub const fn stepped_knob(self) -> Self {
        Self { has_stepped_knob: true, ..self }
    }

    /// On a node that fixes its lanes, arrives with all of its own.
    pub const fn keeps_lanes(self) -> Self {
        Self { keeps_lanes: true, ..self.shapes_node() }
    }

    /// The node is rebuilt when the size of what is wired here changes: see `Build::wired_size`.
    pub const fn shapes_node(self) -> Self {
        Self { shapes_node: true, ..self }
    }

    /// Every wire here is one sample late, which the node makes up for. A loop through it then needs no other delay.
    pub const fn arrives_late(self) -> Self {
        Self { arrives_late: true, ..self }
    }

    /// The seconds by which an output is `delayed`.
    #[doc(hidden)]
    pub const fn sets_delay(self) -> Self {
        Self { sets_delay: true, ..self }
    }

    /// A controller moves it too, as `Node::played` tells. The node does its own smoothing.
    pub const fn played(self) -> Self {
        Self { is_played: true, ..self.control_rate() }
    }

    pub fn has_slider(&self) -> bool {
        self.travel.1.is_finite()
    }

    pub fn carries(&self) -> Carries {
        if self.role == Role::Table { Carries::Table } else { Carries::Signal }
    }

    /// Whether the input has a range.
    pub fn is_bounded(&self) -> bool {
        !matches!(self.role, Role::Sound | Role::Table)
    }
}
