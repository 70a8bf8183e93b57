//! An exponential map of a signal that moves slowly, by its Taylor series about the block's first value.

use crate::node::{Mask, Vector, exp2};
use crate::schedule::Map;
use fearless_simd::prelude::*;
use std::f32::consts::LN_2;

/// Of the exponent, in nepers. The series' error is then below 10⁻⁷, as that of `exp2` is.
const MAX_CHANGE: f32 = 0.1;
/// Beyond these the series could overflow.
const MAX_VALUE: f32 = 1e20;
const MAX_SLOPE: f32 = 1e3;

#[derive(Clone, Copy)]
pub(super) struct SmoothExp<S: Simd> {
    first: Vector<S>,
    /// How far the signal may move from `first`.
    reach: Vector<S>,
    /// In the distance from `first`, the lowest power first.
    series: [Vector<S>; 5],
}

impl<S: Simd> SmoothExp<S> {
    /// What `map` makes of a steady `sum`, for a signal that starts at `first`. `None` if it is linear.
    #[inline(always)]
    pub fn new(map: Map, sum: Vector<S>, first: Vector<S>) -> Option<Self> {
        let (value, constant, octaves) = match map {
            Map::Linear { .. } => return None,
            Map::Geometric { base, origin, octaves_per_unit } => {
                (exp2((first - origin) * octaves_per_unit) * base, Some(sum), octaves_per_unit)
            }
            Map::Octaves { depth } => (sum * exp2(first * depth), None, depth),
        };
        let slope = octaves * LN_2;
        let square = slope * slope;
        let series = [
            if let Some(constant) = constant { constant + value } else { value },
            value * slope,
            value * (square * 0.5),
            value * (square * slope * (1.0 / 6.0)),
            value * (square * square * (1.0 / 24.0)),
        ];
        let reach = Vector::splat(first.simd, MAX_CHANGE / slope.abs());
        let reach = value.abs().simd_lt(MAX_VALUE).select(reach, Vector::splat(first.simd, -1.0));
        (slope.abs() < MAX_SLOPE).then_some(Self { first, reach, series })
    }

    #[inline(always)]
    pub fn distance(&self, x: Vector<S>) -> Vector<S> {
        x - self.first
    }

    /// Of the largest magnitude of a distance.
    #[inline(always)]
    pub fn reaches(&self, distance: Vector<S>) -> Mask<S> {
        distance.simd_le(self.reach)
    }

    /// Several at once hide the latency of each.
    #[inline(always)]
    pub fn at<const N: usize>(&self, distances: [Vector<S>; N]) -> [Vector<S>; N] {
        let mut values = [self.series[4]; N];
        for power in (0..4).rev() {
            for index in 0..N {
                values[index] = values[index].mul_add(distances[index], self.series[power]);
            }
        }
        values
    }
}
