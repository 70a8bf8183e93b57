//! Patches as RON text.

mod read;
mod reader;
mod root;
mod syntax;
mod text_limits;
mod tidy;
mod tokens;
mod typed;
mod write;

pub use read::{Reading, read};
pub use tidy::unfenced;
pub use tokens::has_comments;
