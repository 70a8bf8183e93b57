//! Outputs, and what a wire carries.

use super::setting::{SettingId, Settings};

/// Names one output of the node that declared it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputId(pub(crate) usize);

impl OutputId {
    #[doc(hidden)]
    pub const fn declared_at(index: usize) -> Self {
        Self(index)
    }

    /// The output that is declared `count` places after this one.
    pub const fn later_by(self, count: usize) -> Self {
        Self(self.0 + count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carries {
    /// One number a sample.
    Signal,
    /// One cycle of a shape, renewed at control rate.
    Table,
}

impl Carries {
    pub fn name(self) -> &'static str {
        match self {
            Self::Signal => "signal",
            Self::Table => "table",
        }
    }
}

/// A count of lanes or table points that is known when the node is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Exactly(usize),
    Setting(SettingId),
    /// The device's channels.
    Channels,
    /// The largest of what is wired to the inputs that shape the node.
    LargestInput,
    /// All of those together.
    AllInputs,
}

impl Size {
    /// At least 1, whatever the node declares.
    pub(crate) fn count(self, settings: &Settings, channels: usize, wired_sizes: &[usize]) -> usize {
        let count = match self {
            Self::Exactly(count) => count,
            Self::Setting(id) => settings.count(id),
            Self::Channels => channels,
            Self::LargestInput => wired_sizes.iter().copied().fold(1, usize::max),
            Self::AllInputs => wired_sizes.iter().sum::<usize>().clamp(1, crate::MAX_LANES),
        };
        count.max(1)
    }
}

/// Why an output can be written before the node's sound inputs are ready.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Early {
    IgnoresSound,
    /// It lags them by the seconds at the input that `sets_delay`.
    Delayed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    pub name: &'static str,
    pub help: &'static str,
    pub carries: Carries,
    /// What a `range` wire maps onto its two values.
    pub span: (f32, f32),
    /// Shown on the node even while it is unwired.
    pub is_main: bool,
    /// Whether it stays about within its span, rather than passing on values in any unit.
    pub keeps_to_span: bool,
    pub(crate) lanes: Size,
    pub(crate) points: Size,
    pub(crate) rests: bool,
    pub(crate) early: Option<Early>,
    pub(crate) bounds: (f32, f32),
    pub(crate) has_input_channels: bool,
    pub(crate) is_on_demand: bool,
    pub(crate) span_settings: Option<[SettingId; 2]>,
}

impl Output {
    /// A signal from −1 to 1.
    pub const fn sound(name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            help,
            carries: Carries::Signal,
            span: (-1.0, 1.0),
            is_main: true,
            keeps_to_span: true,
            lanes: Size::Exactly(1),
            points: Size::Exactly(0),
            rests: false,
            early: None,
            bounds: (f32::NEG_INFINITY, f32::INFINITY),
            has_input_channels: false,
            is_on_demand: false,
            span_settings: None,
        }
    }

    /// A signal from 0 to 1.
    pub const fn control(name: &'static str, help: &'static str) -> Self {
        Self::sound(name, help).span(0.0, 1.0)
    }

    pub const fn table(name: &'static str, help: &'static str, points: Size) -> Self {
        Self { carries: Carries::Table, points, ..Self::control(name, help) }
    }

    /// What the device plays, a lane for each channel. It comes last and takes no wires.
    pub const fn device() -> Self {
        Self::sound("", "").lanes(Size::Channels)
    }

    pub const fn span(self, low: f32, high: f32) -> Self {
        Self { span: (low, high), ..self }
    }

    /// Its span is whatever these two settings say.
    pub const fn span_from(self, low: SettingId, high: SettingId) -> Self {
        Self { span_settings: Some([low, high]), ..self }
    }

    pub(crate) fn span_with(&self, settings: &Settings) -> (f32, f32) {
        self.span_settings.map_or(self.span, |ends| ends.map(|end| settings.number(end) as f32).into())
    }

    /// It may carry a frequency, a time or any other value.
    pub const fn any_value(self) -> Self {
        Self { keeps_to_span: false, ..self }
    }

    /// Left off the node's face until it is wired.
    pub const fn minor(self) -> Self {
        Self { is_main: false, ..self }
    }

    /// The lane count, on a node that fixes its own.
    pub const fn lanes(self, lanes: Size) -> Self {
        Self { lanes, ..self }
    }

    /// A lane for each channel of the sound that comes from outside, on a node that is `taking_sound`.
    pub const fn input_channels(self) -> Self {
        Self { has_input_channels: true, ..self }
    }

    /// It needs as much memory again as the node, which is built with room for such outputs only once one has a
    /// wire: see `Build::has_on_demand_outputs`. The new node then gets `Node::inherit` in place of a crossfade.
    #[doc(hidden)]
    pub const fn on_demand(self) -> Self {
        Self { is_on_demand: true, ..self }
    }

    /// It never leaves these values, between which zero lies. An input whose range holds them need not clamp it.
    #[doc(hidden)]
    pub const fn bounded(self, low: f32, high: f32) -> Self {
        Self { bounds: (low, high), ..self }
    }

    /// It does not depend on the sound inputs, and is written in `Pass::Early`.
    #[doc(hidden)]
    pub const fn ignoring_sound(self) -> Self {
        Self { early: Some(Early::IgnoresSound), ..self }
    }

    /// It lags the sound inputs by the input that `sets_delay`. A loop then runs stretches of frames that are three frames shorter than
    /// that at least, and the output is written in `Pass::Early`.
    #[doc(hidden)]
    pub const fn delayed(self) -> Self {
        Self { early: Some(Early::Delayed), ..self }
    }

    /// Falls to zero after a key goes up, so it can shut a voice.
    pub const fn rests(self) -> Self {
        Self { rests: true, ..self }
    }
}
