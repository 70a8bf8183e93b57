//! Sixteen lanes as one value, on whichever instruction set the machine has.

use crate::GROUP;
use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*};
use std::f32::consts::LN_2;

pub type Vector<S> = f32x16<S>;
/// A block of one lane, along time.
pub type Runs<S> = [Vector<S>; crate::BLOCK / GROUP];
pub type Mask<S> = mask32x16<S>;

/// Some of a group's lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneSet(pub(crate) u16);

impl LaneSet {
    pub const ALL: Self = Self(u16::MAX);

    /// The lanes of `group` that exist on a wire of `lanes`.
    #[inline(always)]
    pub(crate) fn existing(lanes: usize, group: usize) -> Self {
        let count = lanes.saturating_sub(group * GROUP).min(GROUP);
        Self(((1u32 << count) - 1) as u16)
    }

    #[inline(always)]
    pub fn of<S: Simd>(mask: Mask<S>) -> Self {
        Self(mask.to_bitmask() as u16)
    }

    #[inline(always)]
    pub fn mask<S: Simd>(self, simd: S) -> Mask<S> {
        Mask::from_bitmask(simd, self.0.into())
    }

    /// The lanes for which `is_in` holds.
    #[inline(always)]
    pub fn filter(self, is_in: impl Fn(usize) -> bool) -> Self {
        Self(self.iter().filter(|&lane| is_in(lane)).fold(0, |set, lane| set | 1 << lane))
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn contains(self, lane: usize) -> bool {
        self.0 >> (lane % GROUP) & 1 == 1
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let mut left = self.0;
        std::iter::from_fn(move || {
            let lane = (left != 0).then(|| left.trailing_zeros() as usize)?;
            left &= left - 1;
            Some(lane)
        })
    }
}

/// 2^x to within two parts in 10⁷, exact at whole numbers, and finite for any x.
#[inline(always)]
pub fn exp2<S: Simd>(x: Vector<S>) -> Vector<S> {
    const EXPONENT_BIAS: i32 = 127;
    const MANTISSA_BITS: u32 = 23;
    let x = x.max(-126.0).min(126.0);
    let whole = x.round_ties_even();
    // e^y by its series, with |y| at most ln 2 / 2.
    let y = (x - whole) * LN_2;
    let mut series = y.mul_add(1.0 / 720.0, 1.0 / 120.0);
    for coefficient in [1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series.mul_add(y, coefficient);
    }
    let power = (whole.to_int::<i32x16<S>>() + EXPONENT_BIAS) << MANTISSA_BITS;
    series * power.bitcast::<Vector<S>>()
}
