//! What the decoders of every format have in common.

use anyhow::Result;

#[derive(Clone, Copy)]
pub struct Header {
    pub rate: u32,
    pub channels: usize,
    pub promised_frames: Option<u64>,
    /// Where the file's size tells.
    pub held_frames: Option<u64>,
}

pub enum Progress {
    More,
    /// A part could not be decoded, but the rest may be.
    Skipped,
    End,
}

pub trait Decoder: Send {
    /// Adds the next few frames, interleaved, with the channels that the header gave.
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Progress>;
}

/// Whether a length in bytes is what a program that writes to a pipe puts in its header: about 2 GB or 4 GB.
pub fn is_placeholder(bytes: u64) -> bool {
    const SOX_AIFF: u64 = 0x7f00_0000;
    [SOX_AIFF, 1 << 31, 1 << 32].iter().any(|&round| bytes.abs_diff(round) <= 1 << 17)
}
