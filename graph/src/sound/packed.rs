//! A sound's stored form: a header, and then blocks of each channel in turn, each after its length.
//!
//! The header is a byte for the version, one for the channels, and four each for the rate and the frames.
//! Numbers are little-endian.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// Of all the sounds in a patch, over all channels.
pub const MAX_SAMPLES: usize = 1 << 28;
pub(super) const BLOCK_FRAMES: usize = 1 << 16;
const VERSION: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SoundError {
    #[error("it is damaged")]
    Damaged,
    #[error("it is stored in the way of a later Eigenpatch")]
    Later,
    #[error("a patch holds at most {MAX_SAMPLES} samples, which is 46 minutes of stereo at 48 kHz")]
    TooLong,
}

/// The XXH3 hash of the stored form. So it is a checksum too, and equal sounds are stored once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SoundId(u64);

impl fmt::Display for SoundId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl std::str::FromStr for SoundId {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        u64::from_str_radix(text, 16).map(Self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SoundFormat {
    /// 1 or 2.
    pub channels: usize,
    pub rate: u32,
    pub frames: usize,
}

impl SoundFormat {
    pub const HEADER_BYTES: usize = 10;
    pub const RATES: RangeInclusive<u32> = 100..=3_072_000;

    pub fn samples(self) -> usize {
        self.frames.saturating_mul(self.channels)
    }

    pub fn seconds(self) -> f64 {
        self.frames as f64 / f64::from(self.rate)
    }

    /// More than the stored form of any such sound takes.
    pub fn max_bytes(self) -> usize {
        4096 + self.samples() / 2 * 9
    }

    pub fn of_header(bytes: &[u8]) -> Result<Self, SoundError> {
        let number = |bytes: [u8; 4]| u32::from_le_bytes(bytes);
        match *bytes {
            [VERSION, channels, a, b, c, d, e, f, g, h, ..] => Self {
                channels: channels.into(),
                rate: number([a, b, c, d]),
                frames: number([e, f, g, h]) as usize,
            }
            .checked(),
            [version, ..] if version > VERSION => Err(SoundError::Later),
            _ => Err(SoundError::Damaged),
        }
    }

    pub(super) fn checked(self) -> Result<Self, SoundError> {
        if !(1..=2).contains(&self.channels) || !Self::RATES.contains(&self.rate) || self.frames == 0 {
            return Err(SoundError::Damaged);
        }
        if self.samples() > MAX_SAMPLES { Err(SoundError::TooLong) } else { Ok(self) }
    }

    pub(super) fn header(self) -> Vec<u8> {
        [&[VERSION, self.channels as u8][..], &self.rate.to_le_bytes(), &(self.frames as u32).to_le_bytes()]
            .concat()
    }
}

/// Its header is legal, and it has as many blocks as that asks for. A clone shares the bytes.
#[derive(Clone)]
pub struct PackedSound {
    id: SoundId,
    format: SoundFormat,
    bytes: Arc<Vec<u8>>,
}

impl PackedSound {
    pub fn new(mut bytes: Vec<u8>) -> Result<Self, SoundError> {
        let format = SoundFormat::of_header(&bytes)?;
        bytes.shrink_to_fit();
        let packed =
            Self { id: SoundId(twox_hash::XxHash3_64::oneshot(&bytes)), format, bytes: bytes.into() };
        let is_whole = packed.blocks().count() == format.channels * format.frames.div_ceil(BLOCK_FRAMES);
        is_whole.then_some(packed).ok_or(SoundError::Damaged)
    }

    pub fn id(&self) -> SoundId {
        self.id
    }

    pub fn format(&self) -> SoundFormat {
        self.format
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[SoundFormat::HEADER_BYTES..];
        std::iter::from_fn(move || {
            let (length, after) = rest.split_first_chunk()?;
            let block;
            (block, rest) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            Some(block)
        })
    }
}

impl fmt::Debug for PackedSound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?}", self.id, self.format)
    }
}
