//! The panel: inputs that are pinned to numbered slots, which a host sees as its parameters.

use crate::id::Port;
use crate::spec::{Input, Scale};
use std::collections::BTreeMap;
use std::fmt;

/// A place on the panel. Slot n is the plugin's parameter n.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u8);

impl Slot {
    pub const COUNT: usize = 32;

    /// From 1 to [`Self::COUNT`].
    pub fn new(number: u32) -> Option<Self> {
        (1..=Self::COUNT as u32).contains(&number).then_some(Self(number as u8))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (1..=Self::COUNT as u8).map(Self)
    }

    pub fn number(self) -> u32 {
        self.0.into()
    }

    /// From 0.
    pub fn index(self) -> usize {
        usize::from(self.0) - 1
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// It shows an input's own knob, and changes no sound.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PanelEntry {
    pub slot: Slot,
    /// Its node is named by its path.
    pub port: Port,
    /// Where it is empty, the port's name stands in.
    pub label: String,
    /// `None` is the slider's travel.
    pub range: Option<(f32, f32)>,
    pub(crate) unknown: BTreeMap<String, String>,
}

impl PanelEntry {
    pub fn new(slot: Slot, port: Port) -> Self {
        Self { slot, port, label: String::new(), range: None, unknown: BTreeMap::new() }
    }

    /// `input` is the one that it shows. A sound input, which has no slider, gets −1 to 1.
    pub fn knob_range(&self, input: &Input) -> KnobRange {
        KnobRange::new(
            input,
            self.range.unwrap_or(if input.has_slider() { input.travel } else { (-1.0, 1.0) }),
        )
    }
}

/// Maps positions from 0 to 1 onto an input's values, along its scale as a `range` wire does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KnobRange {
    ends: (f32, f32),
    limits: (f32, f32),
    is_geometric: bool,
}

impl KnobRange {
    pub fn new(input: &Input, ends: (f32, f32)) -> Self {
        let is_geometric = input.scale == Scale::Geometric && ends.0 > 0.0 && ends.1 > 0.0;
        Self { ends, limits: (input.min.max(f32::MIN), input.max.min(f32::MAX)), is_geometric }
    }

    /// At 0 and at 1.
    pub fn ends(self) -> (f32, f32) {
        self.ends
    }

    pub fn is_geometric(self) -> bool {
        self.is_geometric
    }

    /// Within the input's own range.
    pub fn value_at(self, position: f64) -> f32 {
        let start = f64::from(self.ends.0);
        let end = f64::from(self.ends.1);
        let value = if self.is_geometric {
            start * (end / start).powf(position)
        } else {
            start + (end - start) * position
        };
        (value as f32).max(self.limits.0).min(self.limits.1)
    }

    /// A value beyond an end gives that end.
    pub fn position_of(self, value: f32) -> f64 {
        let warp = |value: f32| {
            if self.is_geometric { f64::from(value.max(f32::MIN_POSITIVE)).ln() } else { value.into() }
        };
        let position = (warp(value) - warp(self.ends.0)) / (warp(self.ends.1) - warp(self.ends.0));
        if position.is_nan() { 0.0 } else { position.clamp(0.0, 1.0) + 0.0 }
    }
}
