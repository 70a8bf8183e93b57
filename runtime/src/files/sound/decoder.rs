//! What the decoders of every format have in common.

use anyhow::Result;

pub type Frame = [f32; 2];

#[derive(Clone, Copy)]
pub struct Header {
    pub rate: u32,
    pub channels: usize,
    pub promised_frames: Option<u64>,
}

pub enum Progress {
    More,
    /// A part could not be decoded, but the rest may be.
    Skipped,
    End,
}

pub trait Decoder: Send {
    /// Adds the next few frames: the first two channels, or the only one twice.
    fn decode(&mut self, frames: &mut Vec<Frame>) -> Result<Progress>;
}
