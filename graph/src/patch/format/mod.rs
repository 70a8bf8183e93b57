//! Patches as RON text.

mod payloads;
mod read;
mod reader;
mod root;
mod sounds;
mod syntax;
mod text_limits;
mod tidy;
mod tokens;
mod typed;
mod write;

pub use payloads::{Payloads, split};
pub use read::{Reading, read, read_outline};
pub use tidy::unfenced;
pub use tokens::has_comments;
