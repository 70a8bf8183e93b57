//! The line or the circle along which the field is heard.

use super::grid::{ComplexVector, Grid, STRIP_WIDTH};
use crate::dsp::math::phasor;
use fearless_simd::{f32x8, prelude::*};
use num_complex::Complex32;

/// Lagrange interpolation takes this many points along each axis. With four, a fast packet would ripple.
const TAPS: usize = STRIP_WIDTH;
/// Of those, the ones before the cell that the place is in.
const TAPS_BEFORE: usize = TAPS / 2 - 1;

/// Each weight is a product with a factor slope·t + offset for each tap. This has the slopes and the offsets.
const LAGRANGE_FACTORS: [[[f32; TAPS]; 2]; TAPS] = {
    let mut factors = [[[0.0; TAPS], [1.0; TAPS]]; TAPS];
    let mut index = 0;
    while index < TAPS * TAPS {
        let (tap, other) = (index / TAPS, index % TAPS);
        if tap != other {
            let distance = tap as f32 - other as f32;
            factors[other][0][tap] = 1.0 / distance;
            factors[other][1][tap] = (TAPS_BEFORE as f32 - other as f32) / distance;
        }
        index += 1;
    }
    factors
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathShape {
    Line,
    Circle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    pub shape: PathShape,
    pub centre: [f32; 2],
    /// A line's length, or a circle's diameter.
    pub size: f32,
    /// In turns from the u axis: where a line points, or where a circle starts.
    pub angle: f32,
}

impl Path {
    /// `share` runs from 0 to 1 along it.
    #[inline(always)]
    pub fn place(self, share: f32) -> [f32; 2] {
        let offset = match self.shape {
            PathShape::Line => phasor(self.angle) * (share - 0.5),
            PathShape::Circle => phasor(self.angle + share) * 0.5,
        };
        [self.centre[0] + self.size * offset.re, self.centre[1] + self.size * offset.im]
    }
}

/// The value between a grid's points. Beyond its edges it repeats.
#[inline(always)]
pub fn interpolate<S: Simd>(simd: S, grid: &Grid, [u, v]: [f32; 2]) -> Complex32 {
    let points = grid.points();
    let (column, across) = taps(simd, u, points);
    let (row, down) = taps(simd, v, points);
    // The columns lie in two strips.
    let mut weights = [0.0; 2 * STRIP_WIDTH];
    weights[column % STRIP_WIDTH..][..TAPS].copy_from_slice(&across);
    let zero = f32x8::splat(simd, 0.0);
    let mut total = ComplexVector { re: zero, im: zero };
    for (next, weights) in weights.as_chunks().0.iter().enumerate() {
        let first = (column / STRIP_WIDTH + next) & (points / STRIP_WIDTH - 1);
        let strip = &grid.rows[first * points..][..points];
        let mut sum = ComplexVector { re: zero, im: zero };
        for (tap, &weight) in down.iter().enumerate() {
            let values = strip[(row + tap) & (points - 1)].load(simd);
            sum = ComplexVector {
                re: values.re.mul_add(weight, sum.re),
                im: values.im.mul_add(weight, sum.im),
            };
        }
        total = total + sum.scaled(f32x8::load_array(simd, *weights));
    }
    Complex32::new(total.re.reduce_sum(), total.im.reduce_sum())
}

/// The first point along an axis, and the weights from it on.
#[inline(always)]
fn taps<S: Simd>(simd: S, share: f32, points: usize) -> (usize, [f32; TAPS]) {
    let place = share * points as f32;
    let cell = place.floor();
    let mut weights = f32x8::splat(simd, 1.0);
    for [slopes, offsets] in LAGRANGE_FACTORS {
        weights *= f32x8::load_array(simd, slopes).mul_add(place - cell, f32x8::load_array(simd, offsets));
    }
    ((cell as isize as usize).wrapping_sub(TAPS_BEFORE) & (points - 1), weights.to_array())
}
