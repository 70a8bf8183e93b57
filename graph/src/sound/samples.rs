//! A sound that is ready both to play and to save.

use super::codec;
use super::packed::{BLOCK_FRAMES, PackedSound, SoundError, SoundFormat, SoundId};
use crate::unwind::catch;
use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// Some programs store floats on the scale of 32-bit integers. Far beyond that, a filter's sums would overflow.
pub const MAX_MAGNITUDE: f32 = 1e12;

/// One or two channels of one length.
pub struct Samples {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}

/// It never changes, and a clone shares all of it. Two are equal if their ids are.
#[derive(Clone)]
pub struct Sound(Arc<Shared>);

struct Shared {
    name: String,
    packed: PackedSound,
    channels: Vec<Vec<f32>>,
    derived: OnceLock<Arc<dyn Any + Send + Sync>>,
}

fn silence_wild_samples(samples: &mut [f32]) {
    for sample in samples {
        *sample = if sample.abs() < MAX_MAGNITUDE { *sample } else { 0.0 };
    }
}

impl Sound {
    /// Compresses it, which takes about half a second a minute of stereo.
    pub fn new(name: &str, samples: Samples) -> Result<Self, SoundError> {
        Self::unless(name, samples, || false).unwrap_or(Err(SoundError::Damaged))
    }

    /// As [`Self::new`], or `None` as soon as it `is_cancelled`.
    pub fn unless(
        name: &str,
        Samples { rate, mut channels }: Samples,
        is_cancelled: impl Fn() -> bool,
    ) -> Option<Result<Self, SoundError>> {
        let frames = channels.iter().map(Vec::len).min().unwrap_or(0);
        let mut bytes = match (SoundFormat { channels: channels.len(), rate, frames }).checked() {
            Ok(format) => format.header(),
            Err(error) => return Some(Err(error)),
        };
        for channel in &mut channels {
            channel.truncate(frames);
            channel.shrink_to_fit();
            silence_wild_samples(channel);
        }
        for start in (0..frames).step_by(BLOCK_FRAMES) {
            if is_cancelled() {
                return None;
            }
            let part = start..frames.min(start + BLOCK_FRAMES);
            for (index, channel) in channels.iter().enumerate() {
                let left = (index > 0).then(|| &channels[0][part.clone()]);
                let block = codec::encode(&channel[part.clone()], left);
                bytes.extend((block.len() as u32).to_le_bytes());
                bytes.extend(block);
            }
        }
        Some(PackedSound::new(bytes).map(|packed| {
            Self(Shared { name: name.to_owned(), packed, channels, derived: OnceLock::new() }.into())
        }))
    }

    pub fn unpack(name: &str, packed: PackedSound) -> Result<Self, SoundError> {
        let SoundFormat { channels, frames, .. } = packed.format();
        let mut channels = Vec::from_iter((0..channels).map(|_| vec![0.0; frames]));
        let decode_all = || {
            let mut blocks = packed.blocks();
            for start in (0..frames).step_by(BLOCK_FRAMES) {
                let mut left = None;
                for channel in &mut channels {
                    let samples = &mut channel[start..frames.min(start + BLOCK_FRAMES)];
                    codec::decode(blocks.next()?, left, samples)?;
                    silence_wild_samples(samples);
                    left = Some(samples);
                }
            }
            Some(())
        };
        catch(decode_all).ok().flatten().ok_or(SoundError::Damaged)?;
        Ok(Self(Shared { name: name.to_owned(), packed, channels, derived: OnceLock::new() }.into()))
    }

    pub fn id(&self) -> SoundId {
        self.0.packed.id()
    }

    /// Only for people to read. It is no path.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn format(&self) -> SoundFormat {
        self.0.packed.format()
    }

    pub fn packed(&self) -> &PackedSound {
        &self.0.packed
    }

    /// Something that nodes work out from the samples, kept so that they do so once. It must not hold the sound.
    pub fn derived<T: Any + Send + Sync>(&self, make: impl Fn(&Self) -> T) -> Arc<T> {
        let kept = self.0.derived.get_or_init(|| Arc::new(make(self)));
        kept.clone().downcast().unwrap_or_else(|_| Arc::new(make(self)))
    }

    /// The left and the right. Those of a mono sound are the same.
    #[inline]
    pub fn sides(&self) -> [&[f32]; 2] {
        [&self.0.channels[0], &self.0.channels[self.0.channels.len() - 1]]
    }
}

impl PartialEq for Sound {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl fmt::Debug for Sound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?}", self.0.name, self.0.packed)
    }
}
