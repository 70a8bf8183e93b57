//! Recorded sound, as a patch holds it: decoded for playing, and compressed for saving.

mod codec;
mod packed;
mod samples;

pub use packed::{MAX_SAMPLES, PackedSound, SoundError, SoundFormat, SoundId};
pub use samples::{MAX_MAGNITUDE, Samples, Sound};
