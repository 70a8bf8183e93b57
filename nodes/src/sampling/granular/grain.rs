//! One grain: a stretch of sound under a Hann window.

use crate::dsp::math::sine_within_a_quarter;
use crate::dsp::sinc::{SincKernel, SincReader, Source, StereoBlock};
use eigenpatch_graph::node::*;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Grain {
    /// In the source, in fixed point.
    pub place: i64,
    pub step: i64,
    pub kernel: &'static SincKernel,
    /// The frame of the block at which it starts, until it has.
    pub delay: usize,
    pub age: u32,
    pub frames: u32,
    pub gains: [f32; 2],
}

impl Grain {
    pub fn has_ended(&self) -> bool {
        self.age >= self.frames
    }

    /// Adds to these frames of `block`. `read` is room to work in.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        source: &impl Source,
        reader: &mut SincReader,
        frames: Range<usize>,
        read: &mut StereoBlock,
        block: &mut StereoBlock,
    ) {
        let first = std::mem::take(&mut self.delay).max(frames.start);
        let count = (frames.end - first).min((self.frames - self.age) as usize);
        reader.read_steadily(simd, source, self.kernel, [self.place, self.step], count, read);
        let ages = Vector::from_fn(simd, |lane| lane as f32) + (self.age as f32 + 0.5);
        let turns_a_frame = 0.5 / self.frames as f32;
        let is_whole = count == BLOCK;
        for run in 0..count.div_ceil(GROUP).min(BLOCK / GROUP) {
            let root =
                sine_within_a_quarter(-((ages + (run * GROUP) as f32) * turns_a_frame - 0.25).abs() + 0.25);
            let window = root * root;
            for side in 0..2 {
                let samples = &mut read[side].as_chunks_mut::<GROUP>().0[run];
                let windowed = Vector::load_array(simd, *samples) * (window * self.gains[side]);
                if is_whole {
                    let sum = &mut block[side].as_chunks_mut::<GROUP>().0[run];
                    *sum = (Vector::load_array(simd, *sum) + windowed).to_array();
                } else {
                    *samples = windowed.to_array();
                }
            }
        }
        for (sum, side) in block.iter_mut().zip(&*read).filter(|_| !is_whole) {
            for (sum, sample) in sum[first..first + count].iter_mut().zip(side) {
                *sum += sample;
            }
        }
        self.place += count as i64 * self.step;
        self.age += count as u32;
    }
}
