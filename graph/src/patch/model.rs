//! The patch: a plain value, and the only truth about a sound.

use super::panel::{PanelEntry, Slot};
use super::snapshot::Snapshot;
use crate::id::{NodeId, Port};
use crate::spec::{Input, Setting};
use crate::tempo::{Meter, Tempo};
use crate::value::Value;
use std::collections::BTreeMap;

/// The format version that this build reads and writes.
pub(super) const VERSION: u64 = 1;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Patch {
    pub name: String,
    pub about: String,
    pub seed: u64,
    /// Of the transport, unless a host or a tempo map leads it.
    pub tempo: Tempo,
    pub meter: Meter,
    /// In the order in which it is shown. No two entries share a slot.
    pub panel: Vec<PanelEntry>,
    pub snapshots: Vec<Snapshot>,
    /// Whether MIDI's program n recalls snapshot n.
    pub recalls_by_program: bool,
    pub nodes: BTreeMap<NodeId, PatchNode>,
    pub wires: Vec<Wire>,
    pub(crate) unknown: Unknown,
}

/// Fields that this build does not know, each with its RON text, so that saving keeps them.
pub(super) type Unknown = BTreeMap<String, String>;

impl Patch {
    pub fn panel_entry(&self, slot: Slot) -> Option<&PanelEntry> {
        self.panel.iter().find(|entry| entry.slot == slot)
    }

    /// Removes a node, its wires, and its places on the panel and in snapshots.
    pub fn remove(&mut self, id: &NodeId) {
        self.nodes.remove(id);
        let inner = format!("{id}/");
        let stays = |port: &Port| port.node != *id && !port.node.as_str().starts_with(&inner);
        self.panel.retain(|entry| stays(&entry.port));
        for snapshot in &mut self.snapshots {
            snapshot.set.retain(|port, _| stays(port));
        }
        self.wires.retain(|wire| wire.from.node != *id && wire.to.node != *id);
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PatchNode {
    pub kind: String,
    /// The top left corner on the canvas.
    pub at: Option<(f32, f32)>,
    /// Stands in for the node's id as the source of its randomness.
    pub seed: Option<u64>,
    /// It passes its main input on untouched, or is silent if it has none.
    pub is_bypassed: bool,
    /// Inputs and settings alike. What is not here has its default.
    pub set: BTreeMap<String, Value>,
    /// Its picture's place in the Perform view, from 1. At 0 it is left out, and with `None` the editor chooses.
    pub perform: Option<u8>,
    /// The choices for its picture, such as a drum's slice. They change no sound.
    pub view: BTreeMap<String, String>,
    /// What a subpatch holds. Its seed, tempo, meter, panel and snapshots are not used.
    pub inside: Option<Box<Patch>>,
    pub(crate) unknown: Unknown,
}

impl PatchNode {
    pub fn new(kind: &str) -> Self {
        Self {
            kind: kind.to_owned(),
            at: None,
            seed: None,
            is_bypassed: false,
            set: BTreeMap::new(),
            perform: None,
            view: BTreeMap::new(),
            inside: None,
            unknown: Unknown::new(),
        }
    }

    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.set.insert(name.to_owned(), value.into());
        self
    }

    /// An input's knob, within its range.
    pub fn knob(&self, name: &str, input: &Input) -> f32 {
        let number = self.set.get(name).and_then(Value::as_knob);
        number.map_or(input.default, |number| {
            (number as f32).clamp(input.min.max(f32::MIN), input.max.min(f32::MAX))
        })
    }

    /// A setting's value as the node will use it.
    pub fn setting(&self, setting: &Setting) -> Value {
        setting.spell(&setting.stored(self.set.get(setting.name)))
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wire {
    pub from: Port,
    pub to: Port,
    pub mode: Mode,
    /// Bends the source's span, from −1 to 1. Above 0 the start of its travel is finer, and below 0 the end.
    pub curve: f32,
    /// Delays the signal by one sample, so that it can close a loop.
    pub feedback: bool,
    /// It carries no signal. Each move of its MIDI or OSC control sets the input's knob, over the wire's range.
    pub moves_knob: bool,
    pub(crate) unknown: Unknown,
}

impl Wire {
    pub fn new(from: Port, to: Port) -> Self {
        Self {
            from,
            to,
            mode: Mode::Plain,
            curve: 0.0,
            feedback: false,
            moves_knob: false,
            unknown: Unknown::new(),
        }
    }

    /// Whether the input's knob has no effect while this wire is there.
    pub fn replaces_knob(&self) -> bool {
        self.mode.replaces_knob() && !self.moves_knob
    }

    /// The order in files, and of the sum at an input: where a wire is listed changes nothing.
    pub(crate) fn canonical_key(&self) -> impl Ord + '_ {
        (
            &self.from,
            &self.to,
            self.mode.bits(),
            self.curve.to_bits(),
            self.feedback,
            self.moves_knob,
            &self.unknown,
        )
    }
}

/// How a wire acts on its input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    /// Replaces the knob. Such wires add up.
    Plain,
    /// As `Plain`, after mapping the source's span onto these two values.
    Range(f32, f32),
    /// Modulates by depth × signal: in octaves on a geometric scale, else in the input's unit.
    Depth(f32),
}

impl Mode {
    pub fn replaces_knob(self) -> bool {
        !matches!(self, Self::Depth(_))
    }

    pub(crate) fn bits(self) -> [u32; 3] {
        match self {
            Self::Plain => [0, 0, 0],
            Self::Range(low, high) => [1, low.to_bits(), high.to_bits()],
            Self::Depth(depth) => [2, depth.to_bits(), 0],
        }
    }
}
