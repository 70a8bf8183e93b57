//! Snapshots: knobs that are stored under a name, to be recalled or morphed between.

use crate::PadControl;
use crate::id::Port;
use crate::value::Value;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Snapshot {
    pub name: String,
    /// Each node is named by its path.
    pub set: BTreeMap<Port, Value>,
    /// A press of it, on any pad, recalls the snapshot.
    pub button: Option<PadControl>,
    pub(crate) unknown: BTreeMap<String, String>,
}

impl Snapshot {
    /// One for each MIDI program.
    pub const MAX_COUNT: usize = 128;

    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }
}
