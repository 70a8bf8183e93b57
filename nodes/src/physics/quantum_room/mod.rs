//! One channel of the quantum uncertainty reverb: feedback combs in series, H(z) = Π 1/(1 − a·z⁻ᵈ).

mod comb;
mod normalizer;
mod taps;

pub use comb::BLOCK_SIZE;
pub use taps::{Tap, TapDistribution};

// The names in version 0.1.
pub use self::{BLOCK_SIZE as STRIDE, TapDistribution as Recipe};

use crate::dsp::aligned::AlignedBuffer;
use comb::Comb;
use fearless_simd::prelude::*;
use normalizer::Normalizer;
use rand_xoshiro::Xoshiro128Plus;
use std::ops::Range;

/// The time constant, in seconds, with which a new amplitude takes hold.
const SMOOTHING_SECONDS: f32 = 0.02;
/// A draw that does not fit in the memory is made again, so many times at most. Then its last taps are left out.
const MAX_DRAWS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub struct Controls {
    pub amplitude: f32,
    /// In cycles a sample. The filter is outside the room; only the normalisation uses this.
    pub low_cut: f32,
    pub drift: f32,
}

pub struct Room {
    rate: f32,
    normalize: bool,
    combs: Vec<Comb>,
    memory: AlignedBuffer,
    /// The longest delay, in samples.
    longest: usize,
    /// Samples since it was drawn, in whole blocks.
    clock: u64,
    normalizer: Normalizer,
    /// The amplitude and the input's gain, at the start of this block and at its end.
    amplitude: [f32; 2],
    gain: [f32; 2],
}

impl Room {
    /// With memory for `samples`, as counted by `size`.
    pub fn new(distribution: &TapDistribution, samples: usize, rate: f32, normalize: bool) -> Self {
        let combs = Vec::with_capacity(distribution.states * distribution.substates);
        let memory = AlignedBuffer::zeros(samples);
        Self {
            rate,
            normalize,
            combs,
            memory,
            longest: 0,
            clock: 0,
            normalizer: Normalizer::default(),
            amplitude: [0.0; 2],
            gain: [0.0; 2],
        }
    }

    /// The memory that the next draw would take.
    pub fn size(distribution: &TapDistribution, generator: &mut Xoshiro128Plus, rate: f32) -> usize {
        let mut size = 0;
        distribution.draw(generator, |tap| size = Comb::new(tap, size, rate).end());
        size
    }

    /// A new room, silent. The memory is not cleared: no comb reads what it has not written.
    pub fn redraw(&mut self, distribution: &TapDistribution, generator: &mut Xoshiro128Plus) {
        for _ in 0..MAX_DRAWS {
            let mut size = 0;
            self.combs.clear();
            distribution.draw(generator, |tap| {
                let comb = Comb::new(tap, size, self.rate);
                size = comb.end();
                self.combs.extend((size <= self.memory.len()).then_some(comb));
            });
            if size <= self.memory.len() {
                break;
            }
        }
        self.longest = self.combs.iter().map(|comb| comb.delay() as usize).fold(0, usize::max);
        self.clear();
    }

    pub fn longest(&self) -> usize {
        self.longest
    }

    pub fn clear(&mut self) {
        for comb in &mut self.combs {
            comb.clear(&mut self.memory);
        }
        self.clock = 0;
        self.normalizer = Normalizer::default();
    }

    /// Each comb's delay in samples, and its gain.
    pub fn taps(&self, amplitude: f32) -> impl Iterator<Item = (f32, f32)> {
        self.combs.iter().map(move |comb| (comb.delay() as f32, comb.gain(amplitude)))
    }

    /// Call it before each block.
    #[inline(always)]
    pub fn begin_block<S: Simd>(&mut self, simd: S, Controls { amplitude, low_cut, drift }: Controls) {
        let (amplitude, gain) = if self.normalize {
            self.normalizer.update(simd, &self.combs, amplitude, low_cut)
        } else {
            (amplitude, 1.0)
        };
        let coefficient = if self.clock == 0 {
            1.0
        } else {
            (BLOCK_SIZE as f32 / (SMOOTHING_SECONDS * self.rate)).min(1.0)
        };
        for (pair, target) in [(&mut self.amplitude, amplitude), (&mut self.gain, gain)] {
            let next = if coefficient == 1.0 { target } else { pair[1] + coefficient * (target - pair[1]) };
            *pair = [if self.clock == 0 { target } else { pair[1] }, next];
        }
        for comb in &mut self.combs {
            comb.update_drift(drift);
        }
    }

    /// Filters `frames` of this block in place.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, samples: &mut [f32; BLOCK_SIZE], frames: Range<usize>) {
        for frame in frames.clone() {
            samples[frame] *= self.gain[0] + (self.gain[1] - self.gain[0]) * frame as f32 / BLOCK_SIZE as f32;
        }
        if frames.len() == BLOCK_SIZE {
            comb::run_all(simd, &self.combs, &mut self.memory, self.clock, self.amplitude, samples);
        } else {
            for frame in frames.clone() {
                let through = |sample, comb: &Comb| {
                    comb.tick(&mut self.memory, self.clock, self.amplitude, frame, sample)
                };
                samples[frame] = self.combs.iter().fold(samples[frame], through);
            }
        }
        if frames.end == BLOCK_SIZE {
            self.combs.iter_mut().for_each(Comb::advance);
            self.clock += BLOCK_SIZE as u64;
        }
    }
}
