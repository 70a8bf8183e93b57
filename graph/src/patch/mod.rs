//! The patch: a plain value, and the only truth about a sound.

mod bypass;
mod limits;
mod problem;
mod read;
mod reader;
mod spelling;
mod subpatch;
mod syntax;
mod tidy;
mod tokens;
mod validate;
mod value;
mod write;

pub use limits::{MOST_BYTES, MOST_LEVELS};
pub use problem::{Position, Problem, Severity, nearest};
pub use read::{Reading, read};
pub use subpatch::Face;
pub(crate) use validate::memory_problem;
pub use validate::{check_output, check_value, check_wire, validate};
pub use value::Value;
#[doc(hidden)] // For Eigenpatch's own editor.
pub use {tidy::unfenced, tokens::has_comments};

use crate::spec::{Input, Setting};
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// The format version that this build reads and writes.
const VERSION: u64 = 1;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Patch {
    pub name: String,
    pub about: String,
    pub seed: u64,
    pub nodes: BTreeMap<NodeId, PatchNode>,
    pub wires: Vec<Wire>,
    pub(crate) unknown: Unknown,
}

/// Fields that this build does not know, each with its RON text, so that saving keeps them.
type Unknown = BTreeMap<String, String>;

impl Patch {
    /// Removes a node and its wires.
    pub fn remove(&mut self, id: &NodeId) {
        self.nodes.remove(id);
        self.wires.retain(|wire| wire.from.node != *id && wire.to.node != *id);
    }
}

/// A node's name within its patch.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(Arc<str>);

impl NodeId {
    /// The seed of a node that has none of its own: FNV-1a. Saved patches rely on it, so it cannot
    /// be the standard library's unspecified hash.
    pub fn seed(&self) -> u64 {
        self.0
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for NodeId {
    fn from(id: &str) -> Self {
        Self(id.into())
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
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
    /// What a subpatch holds. Its seed is not used.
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

/// One end of a wire, written `node.name`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port {
    pub node: NodeId,
    pub name: String,
}

impl Port {
    pub fn new(node: &NodeId, name: &str) -> Self {
        Self { node: node.clone(), name: name.to_owned() }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not a node and a port with a dot between them")]
pub struct PortSyntaxError(String);

impl FromStr for Port {
    type Err = PortSyntaxError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.rsplit_once('.') {
            Some((node, name)) if !node.is_empty() && !name.is_empty() => Ok(Self::new(&node.into(), name)),
            _ => Err(PortSyntaxError(text.to_owned())),
        }
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.node, self.name)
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
    pub(crate) unknown: Unknown,
}

impl Wire {
    pub fn new(from: Port, to: Port) -> Self {
        Self { from, to, mode: Mode::Plain, curve: 0.0, feedback: false, unknown: Unknown::new() }
    }

    /// The order in files, and of the sum at an input: where a wire is listed changes nothing.
    pub(crate) fn canonical_key(&self) -> impl Ord + '_ {
        (&self.from, &self.to, self.mode.bits(), self.curve.to_bits(), self.feedback, &self.unknown)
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
