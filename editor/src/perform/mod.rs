//! The Perform view: large pictures, over the panel's knobs and the snapshots.
//! It changes no patch itself, but returns requests. It names every node by its path.

mod knobs;
mod state;
mod strip;
mod tiles;

pub use state::{Message, Perform};
pub use strip::PerformView;
