//! Sixteen modes side by side, and the part of them that one register holds.

use fearless_simd::prelude::*;

pub type Run = [f32; 16];

/// A tile works part by part: its whole runs would not stay in the sixteen registers of AVX2.
#[derive(Clone, Copy)]
pub struct Part<S: Simd> {
    simd: S,
    first: usize,
}

impl<S: Simd> Part<S> {
    #[inline(always)]
    pub fn all(simd: S) -> impl Iterator<Item = Self> {
        (0..16 / S::f32s::LEN).map(move |index| Self { simd, first: index * S::f32s::LEN })
    }

    #[inline(always)]
    pub fn splat(self, value: f32) -> S::f32s {
        S::f32s::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn of(self, run: &Run) -> S::f32s {
        S::f32s::from_slice(self.simd, &run[self.first..][..S::f32s::LEN])
    }

    #[inline(always)]
    pub fn set(self, run: &mut Run, values: S::f32s) {
        values.store_slice(&mut run[self.first..][..S::f32s::LEN]);
    }
}
