//! The sound that comes from outside the patch.

use crate::node::OutsideBlock;
use crate::unwind::catch;
use crate::{BLOCK, MAX_LANES};

/// Fills one block of the sound that comes from outside, left and right, on the engine's thread.
pub type SoundSource = Box<dyn FnMut(&mut [[f32; 2]]) + Send>;

/// As [`SoundSource`], for any number of channels. It writes [`BLOCK`] interleaved frames at the start of the
/// slice, which has room for [`MAX_LANES`] channels, and gives their number. With 0 it is silent.
pub type ChannelSource = Box<dyn FnMut(&mut [f32]) -> usize + Send>;

pub(super) struct OutsideSound {
    source: Option<ChannelSource>,
    fed: Option<[[f32; 2]; BLOCK]>,
    pub block: OutsideBlock,
}

impl OutsideSound {
    pub fn new() -> Self {
        Self {
            source: None,
            fed: None,
            block: OutsideBlock { stereo: [[0.0; 2]; BLOCK], samples: vec![0.0; 2 * BLOCK], channels: 0 },
        }
    }

    pub fn set_source(&mut self, source: ChannelSource) {
        self.block.samples.resize(BLOCK * MAX_LANES, 0.0);
        self.source = Some(source);
    }

    pub fn feed(&mut self, frames: &[[f32; 2]; BLOCK]) {
        self.fed = Some(*frames);
    }

    pub fn next_block(&mut self) {
        let OutsideBlock { stereo, samples, channels } = &mut self.block;
        let had_sound = *channels > 0;
        *channels =
            self.source.as_mut().map_or(0, |source| catch(|| source(samples)).unwrap_or(0).min(MAX_LANES));
        if let Some(fed) = self.fed.take().filter(|_| *channels == 0) {
            samples[..2 * BLOCK].copy_from_slice(fed.as_flattened());
            *stereo = fed;
            *channels = 2;
        } else if *channels > 0 {
            let second = 1 % *channels;
            for (sides, frame) in stereo.iter_mut().zip(samples.chunks_exact(*channels)) {
                *sides = [frame[0], frame[second]];
            }
        } else if had_sound {
            stereo.fill([0.0; 2]);
        }
    }
}
