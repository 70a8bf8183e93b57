//! Reading and writing what users keep on disk.

mod folders;
pub mod midi;
mod midi_track;
pub mod patches;
mod paths;
mod replacement;
pub mod scala;
pub mod sound;
mod text;
pub mod wav;
pub mod wav_patch;

pub use folders::Folders;
pub use paths::{cannot_write, free_name, is_same_file, plain_stem};
pub use replacement::{Replacement, write_whole};
pub use text::{decode_text, plain_text, read_text};
