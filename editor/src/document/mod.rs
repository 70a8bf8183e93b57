//! The patch as the editor sees and changes it. All but `handle`, `edit` and `typed` are plain functions of a `Patch`.

pub mod auto_layout;
pub mod autowire;
pub mod card;
pub mod control;
mod edit;
pub mod edits;
pub mod fragment;
mod handle;
mod level_edit;
pub mod mappings;
pub mod morph;
pub mod panel;
pub mod picture_edits;
mod references;
mod selection;
pub mod shown;
pub mod snapshots;
pub mod subpatch;
mod typed;

pub use control::Control;
pub use edit::Edit;
pub use handle::{DocumentHandle, Revisions};
pub use selection::{Selection, Side};
pub use typed::Field;
