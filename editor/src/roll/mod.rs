//! The editor of a piano roll, which opens below the canvas.

mod commands;
mod draw;
mod grid;
mod notes;
mod pointer;
mod state;
mod view;
mod viewport;

pub use commands::{Message, Outcome};
#[cfg(test)]
pub use grid::Grid;
pub use state::RollEditor;
