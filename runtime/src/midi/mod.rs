//! MIDI 1.0, as files and ports both carry it.

mod channels;
mod held;
mod messages;
mod pairing;
mod sysex;
mod usage;

pub use channels::ChannelSet;
pub use held::HeldMidi;
pub use messages::{Encoded, Unknown, decode, encode};
pub(crate) use pairing::pair_notes;
pub use usage::Usage;
