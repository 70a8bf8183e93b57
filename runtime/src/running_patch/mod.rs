//! The document and the session that plays it, kept in step.

mod editing;
mod events;
mod hosting;
mod polling;
mod sound;
mod state;

pub use events::{NodeFailure, RuntimeEvent, Suspension};
pub use state::RunningPatch;
