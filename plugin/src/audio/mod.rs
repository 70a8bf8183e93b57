//! The audio thread. Outside an offline bounce it never allocates, frees, locks or blocks.

mod automation;
mod fifo;
mod note_output;
mod notes;
mod processing;
mod transport;

pub use automation::{flush_params, slot_of};
pub use fifo::LATENCY;
pub use processing::AudioThread;
