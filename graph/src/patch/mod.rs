//! The patch: a plain value that fully describes a sound, with its checks and its file format.

mod bypass;
pub(crate) mod flatten;
mod format;
mod limits;
pub(crate) mod load;
pub(crate) mod memory;
mod model;
pub(crate) mod network;
mod panel;
mod preset;
mod problem;
mod recall;
mod snapshot;
pub(crate) mod snapshot_columns;
mod sounds;
mod spelling;
mod subpatch;
pub(crate) mod unfold;
mod validate;

pub use crate::id::{NodeId, Port, PortSyntaxError};
pub use crate::value::Value;
#[doc(hidden)] // For Eigenpatch's own editor.
pub use format::{Payloads, has_comments, read_outline, split, unfenced};
pub use format::{Reading, read};
#[doc(hidden)]
pub use limits::MAX_TEXT;
pub use limits::{MAX_BYTES, MAX_BYTES as MOST_BYTES, MAX_LEVELS, MAX_LEVELS as MOST_LEVELS};
pub use model::{Mode, Patch, PatchNode, Wire};
pub use panel::{KnobRange, PanelEntry, Slot};
pub use problem::{Position, Problem, Severity, nearest};
pub use snapshot::Snapshot;
pub use subpatch::Face;
pub(crate) use validate::memory_problem;
pub use validate::{check_output, check_value, check_wire, validate};
