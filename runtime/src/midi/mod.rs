//! MIDI 1.0, as files and ports both carry it.

mod channels;
mod messages;
mod pairing;
mod sysex;
mod usage;

pub use channels::ChannelSet;
pub use messages::{Unknown, decode};
pub(crate) use pairing::pair_notes;
pub use usage::Usage;
