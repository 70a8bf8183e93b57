//! Sound files: streamed at the engine's rate in little memory, or loaded whole into a patch.

mod compressed;
mod decoder;
mod load;
mod marks;
mod pcm_wav;
mod resample;
mod scan;
mod stream;

pub use load::{LoadedSound, load};
pub use stream::{SoundFile, Stream};
