//! The patch with its undo history and its file, a copy of it for an editor, and autosave.

mod autosave;
mod history;
mod knobs;
mod mirror;
pub mod rolls;
mod sound_store;
pub mod sounds;

pub(crate) use autosave::Record;
pub use autosave::{Autosave, Leftover};
pub use history::Document;
pub use knobs::{is_morph_wired, set_value};
pub use mirror::{Change, Mirror};
