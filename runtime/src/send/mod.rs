//! What the patch sends live: MIDI and OSC. A host starts a sender only for a destination that the user has named.

mod midi;
pub mod osc;
mod queues;

pub use midi::MidiScheduler;
pub(crate) use queues::SendProducers;
pub use queues::SendQueues;
