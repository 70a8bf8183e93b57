//! The smoothed value of an unwired input.

use crate::BLOCK;
use crate::buffer::{Arena, Signal, Vector};
use crate::schedule::ScratchBuffers;
use fearless_simd::prelude::*;

/// An unwired input. It moves to a new value in a straight line.
pub(crate) struct Knob {
    pub value: f32,
    pub target: f32,
    pub blocks_left: u32,
    pub blocks: u32,
}

impl Knob {
    #[inline(always)]
    pub fn signal<'a, S: Simd>(
        &self,
        simd: S,
        arena: &'a Arena,
        scratch: ScratchBuffers,
        input: usize,
    ) -> Signal<'a, S> {
        if self.blocks_left > 0 {
            Signal::read(simd, arena, scratch.ramp(input), 0)
        } else {
            Signal::constant(arena, Vector::splat(simd, self.value))
        }
    }

    pub fn after(&self, frames: usize) -> f32 {
        let progress = frames as f32 / (self.blocks_left as usize * BLOCK) as f32;
        let value = self.value * (1.0 - progress) + self.target * progress;
        // Rounding must not take an input outside its range.
        value.max(self.value.min(self.target)).min(self.value.max(self.target))
    }
}
