//! Reading and writing what users keep on disk.

pub mod embedded_patch;
mod folders;
pub mod midi;
pub mod midi_notes;
mod midi_track;
pub mod midi_writer;
pub mod patches;
mod paths;
pub mod plugin_state;
mod replacement;
pub mod scala;
pub mod sound;
pub mod sound_writer;
mod text;
pub mod vstpreset;

pub use folders::Folders;
pub use paths::{cannot_write, free_name, is_same_file, plain_stem};
pub use replacement::{Replacement, sync, write_text, write_whole};
pub use text::{decode_text, plain_text, read_text};
