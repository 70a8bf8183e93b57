//! Changes a stream's rate, with no delay.

use anyhow::Result;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _, WindowFunction};
use std::collections::VecDeque;

/// The filter's length at the lower rate: long enough to be flat to 98% of its Nyquist.
const FILTER_FRAMES: usize = 2048;

pub struct Resampler {
    inner: Fft<f32>,
    channels: usize,
    delay_left: usize,
    converted: Vec<f32>,
}

impl Resampler {
    pub fn new(from: u32, to: u32, channels: usize) -> Result<Self> {
        let from = from as usize;
        let to = to as usize;
        // Only a block of even length at both rates delays by a whole number of frames.
        let unit = 2 * from / greatest_divisor(from, to);
        let chunk = (FILTER_FRAMES * from / from.min(to)).next_multiple_of(unit);
        let inner =
            Fft::new_custom(from, to, chunk, 1, channels, WindowFunction::BlackmanHarris2, FixedSync::Both)?;
        Ok(Self {
            delay_left: inner.output_delay(),
            converted: vec![0.0; channels * inner.output_frames_max()],
            channels,
            inner,
        })
    }

    /// Moves all the whole blocks from `input` to `output`. At the end, moves everything.
    pub fn convert(&mut self, input: &mut Vec<f32>, has_ended: bool, output: &mut VecDeque<f32>) {
        let channels = self.channels;
        let taken = self.inner.input_frames_next();
        let made = self.inner.output_frames_next();
        let block_samples = taken * channels;
        if has_ended {
            input.resize(input.len().next_multiple_of(block_samples) + block_samples, 0.0);
        }
        for block in input.chunks_exact(block_samples) {
            let from = InterleavedSlice::new(block, channels, taken).expect("the block has that size");
            let mut to = InterleavedSlice::new_mut(&mut self.converted, channels, made)
                .expect("the buffer has that size");
            self.inner.process_into_buffer(&from, &mut to, None).expect("the sizes are the resampler's own");
            output.extend(self.converted[..made * channels].iter().skip(self.delay_left * channels));
            self.delay_left = self.delay_left.saturating_sub(made);
        }
        input.drain(..input.len() - input.len() % block_samples);
    }
}

fn greatest_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_divisor(b, a % b) }
}
