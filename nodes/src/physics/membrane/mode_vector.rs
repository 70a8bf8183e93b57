//! Sixteen modes side by side, and the part of them that one register holds.

use fearless_simd::prelude::*;

pub type ModeVector = [f32; 16];

/// A tile is processed one register's width at a time: whole vectors would spill from AVX2's sixteen registers.
#[derive(Clone, Copy)]
pub struct RegisterSlice<S: Simd> {
    simd: S,
    first: usize,
}

impl<S: Simd> RegisterSlice<S> {
    #[inline(always)]
    pub fn all(simd: S) -> impl Iterator<Item = Self> {
        (0..16 / S::f32s::LEN).map(move |index| Self { simd, first: index * S::f32s::LEN })
    }

    #[inline(always)]
    pub fn splat(self, value: f32) -> S::f32s {
        S::f32s::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn of(self, run: &ModeVector) -> S::f32s {
        S::f32s::from_slice(self.simd, &run[self.first..][..S::f32s::LEN])
    }

    #[inline(always)]
    pub fn set(self, run: &mut ModeVector, values: S::f32s) {
        values.store_slice(&mut run[self.first..][..S::f32s::LEN]);
    }
}
