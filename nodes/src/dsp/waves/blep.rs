//! Band-limited steps (BLEP) and ramps (BLAMP), from which the classic waves are made.
//!
//! The wave is convolved with a windowed sinc before it is sampled. That changes it only within `KERNEL_RADIUS`
//! samples of a jump or a corner, where the result is a polynomial in the distance. It has no state,
//! so it runs as well across voices as along time, forwards or backwards.

use super::piecewise_polynomial::PiecewisePolynomial;
use crate::dsp::math::{integral, kaiser_sinc, turns};
use fearless_simd::{f32x16, i32x16, prelude::*};
use std::sync::LazyLock;

/// Half the filter's length, in samples.
pub const KERNEL_RADIUS: f32 = 12.0;
/// In cycles a sample. The filter is flat to 0.31, and below −65 dB from 0.5.
const CUTOFF: f64 = 0.408;
const KAISER_BETA: f64 = 7.0;

pub static BLEP_TABLE: LazyLock<BlepTable> = LazyLock::new(BlepTable::design);

pub struct BlepTable {
    /// The band-limited sign of x, for x from zero up.
    blep: PiecewisePolynomial,
    /// The residual: the band-limited |x| minus |x|.
    blamp: PiecewisePolynomial,
}

/// The kernel's radius in turns of the wave.
#[derive(Clone, Copy)]
pub struct KernelSpan<S: Simd> {
    turns: f32x16<S>,
    inverse: f32x16<S>,
    /// How many repeats of an edge, besides the nearest, can lie under the kernel.
    repeats: usize,
}

impl<S: Simd> KernelSpan<S> {
    /// `step` is in turns a sample, from −½ to ½.
    #[inline(always)]
    pub fn new(step: f32x16<S>) -> Self {
        let turns = (step.abs() * KERNEL_RADIUS).max(1e-9);
        let repeats = if turns.simd_gt(0.5).any_true() { (2.0 * turns.reduce_max()) as usize } else { 0 };
        Self { turns, inverse: f32x16::splat(step.simd, 1.0) / turns, repeats }
    }

    /// For a wave that has no edge.
    #[inline(always)]
    pub fn unused(simd: S) -> Self {
        Self { turns: f32x16::splat(simd, 0.0), inverse: f32x16::splat(simd, 0.0), repeats: 0 }
    }

    /// The distance, in kernel radii, to the `index`th nearest repeat. Repeats alternate between the two sides.
    #[inline(always)]
    fn distance_to(&self, distance: f32x16<S>, index: usize) -> f32x16<S> {
        let cycles = index.div_ceil(2) as f32 * if index % 2 == 1 { -1.0 } else { 1.0 };
        sign(distance).mul_add(cycles, distance) * self.inverse
    }
}

impl BlepTable {
    /// A saw that jumps from −1 up to 1 and then falls, at each of `phases` after its jump.
    #[inline(always)]
    pub fn falling_saw<S: Simd, const N: usize>(
        &self,
        phases: [i32x16<S>; N],
        span: &KernelSpan<S>,
    ) -> [f32x16<S>; N] {
        let mut waves = [span.inverse; N];
        for index in 0..N {
            waves[index] *= turns(phases[index]);
        }
        waves = self.signs(waves);
        for (wave, phase) in waves.iter_mut().zip(phases) {
            *wave = turns(phase).mul_add(-2.0, *wave);
            for repeat in 1..span.repeats + 1 {
                let x = span.distance_to(turns(phase), repeat);
                *wave += self.signs([x])[0] - sign(x);
            }
        }
        waves
    }

    /// The BLAMP residual of |distance|, for a corner that repeats every turn.
    #[inline(always)]
    pub fn blamp_residual<S: Simd>(&self, distance: f32x16<S>, span: &KernelSpan<S>) -> f32x16<S> {
        let mut sum = f32x16::splat(distance.simd, 0.0);
        for index in 0..span.repeats + 1 {
            sum += self.blamp.at([span.distance_to(distance, index)])[0];
        }
        sum * span.turns
    }

    /// A band-limited step from 0 to 1, `x` kernel radii from its middle.
    #[inline(always)]
    pub fn step<S: Simd>(&self, x: f32x16<S>) -> f32x16<S> {
        self.signs([x])[0].mul_add(0.5, 0.5)
    }

    /// The filtered sign of each x.
    #[inline(always)]
    fn signs<S: Simd, const N: usize>(&self, xs: [f32x16<S>; N]) -> [f32x16<S>; N] {
        let mut nearest = xs[0].abs();
        for x in &xs[1..] {
            nearest = nearest.min(x.abs());
        }
        let mut signs = if nearest.simd_lt(1.0).any_true() {
            self.blep.at(xs)
        } else {
            [f32x16::splat(nearest.simd, 1.0); N]
        };
        for index in 0..N {
            signs[index] = signs[index].copysign(xs[index]);
        }
        signs
    }

    fn design() -> Self {
        Self { blep: PiecewisePolynomial::fit(blep_at), blamp: PiecewisePolynomial::fit(blamp_at) }
    }
}

fn kernel(x: f64) -> f64 {
    kaiser_sinc(x, CUTOFF * f64::from(KERNEL_RADIUS), KAISER_BETA)
}

static HALF_AREA: LazyLock<f64> = LazyLock::new(|| integral(kernel, 0.0, 1.0));

/// The band-limited sign of x, which is in kernel radii.
pub(super) fn blep_at(x: f64) -> f64 {
    integral(kernel, 0.0, x) / *HALF_AREA
}

/// The mean of |x − s| under the kernel, less x, for x from zero up. It comes only from s beyond x.
pub(super) fn blamp_at(x: f64) -> f64 {
    integral(|s| (s - x) * kernel(s), x, 1.0) / *HALF_AREA
}

#[inline(always)]
fn sign<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    f32x16::splat(x.simd, 1.0).copysign(x)
}
