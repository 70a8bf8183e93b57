//! Band-limited jumps and corners, from which the classic waves are made.
//!
//! A wave is filtered by a windowed sinc before it is sampled. That changes it only within `REACH`
//! samples of a jump or a corner, where the result is a polynomial in the distance. It needs no memory
//! and no table, so it runs as well across voices as along time, forwards or backwards.

use super::math::{integral, kaiser_sinc};
use fearless_simd::{f32x16, prelude::*};
use std::f64::consts::PI;
use std::sync::LazyLock;

/// Half the filter's length, in samples.
pub const REACH: f32 = 12.0;
/// In cycles a sample. The filter is flat to 0.31, and below −65 dB from 0.5.
const CUTOFF: f64 = 0.408;
const KAISER_BETA: f64 = 7.0;
const TERMS: usize = 24;

pub static EDGES: LazyLock<Edges> = LazyLock::new(Edges::design);

pub struct Edges {
    /// The filtered sign function, divided by x.
    jump: Polynomial,
    /// The filtered |x|.
    corner: Polynomial,
}

/// How far, in turns of the wave, the filter reaches.
#[derive(Clone, Copy)]
pub struct Reach<S: Simd> {
    turns: f32x16<S>,
    inverse: f32x16<S>,
    /// How many repeats of an edge, besides the nearest, can be within reach.
    repeats: usize,
}

impl<S: Simd> Reach<S> {
    /// `step` is in turns a sample, from −½ to ½.
    #[inline(always)]
    pub fn new(step: f32x16<S>) -> Self {
        let turns = (step.abs() * REACH).max(1e-9);
        let repeats = if turns.simd_gt(0.5).any_true() { (2.0 * turns.reduce_max()) as usize } else { 0 };
        Self { turns, inverse: f32x16::splat(step.simd, 1.0) / turns, repeats }
    }

    /// Itself, if only the nearest edge is ever within it. The compiler then knows so, and drops the loop over the others.
    #[inline(always)]
    pub fn if_short(self) -> Option<Self> {
        if self.repeats == 0 { Some(Self { repeats: 0, ..self }) } else { None }
    }

    /// The distance, in reaches, to the `index`th nearest repeat: they lie on either side in turn.
    #[inline(always)]
    fn distance_to(&self, distance: f32x16<S>, index: usize) -> f32x16<S> {
        let cycles = index.div_ceil(2) as f32 * if index % 2 == 1 { -1.0 } else { 1.0 };
        f32x16::splat(distance.simd, 1.0).copysign(distance).mul_add(cycles, distance) * self.inverse
    }
}

impl Edges {
    /// A saw that jumps from −1 up to 1 and then falls, `distance` turns (−½ to ½) from its jump.
    #[inline(always)]
    pub fn falling_saw<S: Simd>(&self, distance: f32x16<S>, reach: &Reach<S>) -> f32x16<S> {
        let (smooth, _) = self.sign(distance * reach.inverse);
        let mut wave = distance.mul_add(-2.0, smooth);
        for index in 1..reach.repeats + 1 {
            let (smooth, sharp) = self.sign(reach.distance_to(distance, index));
            wave += smooth - sharp;
        }
        wave
    }

    /// What filtering adds to |distance|, for a corner that repeats every turn.
    #[inline(always)]
    pub fn rounding<S: Simd>(&self, distance: f32x16<S>, reach: &Reach<S>) -> f32x16<S> {
        let mut sum = f32x16::splat(distance.simd, 0.0);
        for index in 0..reach.repeats + 1 {
            let x = reach.distance_to(distance, index).abs();
            sum += x.simd_lt(1.0).select(self.corner.at(x) - x, f32x16::splat(x.simd, 0.0));
        }
        sum * reach.turns
    }

    /// A step from 0 to 1, `x` reaches from its middle.
    #[inline(always)]
    pub fn step<S: Simd>(&self, x: f32x16<S>) -> f32x16<S> {
        self.sign(x).0.mul_add(0.5, 0.5)
    }

    /// The sign of x, filtered and as it is.
    #[inline(always)]
    fn sign<S: Simd>(&self, x: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
        let sharp = f32x16::splat(x.simd, 1.0).copysign(x);
        let is_near = x.abs().simd_lt(1.0);
        (if is_near.any_true() { is_near.select(x * self.jump.at(x), sharp) } else { sharp }, sharp)
    }

    fn design() -> Self {
        let kernel = |x: f64| kaiser_sinc(x, CUTOFF * f64::from(REACH), KAISER_BETA);
        let area = integral(kernel, 0.0, 1.0);
        Self {
            jump: Polynomial::fit(|x| integral(kernel, 0.0, x) / area / x),
            // The mean of |x − s| under the kernel, less x, comes only from s beyond x.
            corner: Polynomial::fit(|x| x + integral(|s| (s - x) * kernel(s), x, 1.0) / area),
        }
    }
}

/// An even function on −1 to 1, as cubics in y = 2x² − 1 that multiply powers of Chebyshev's T₄(y).
/// Plain powers of y would cancel too much for f32.
struct Polynomial([[f32; 4]; TERMS / 4]);

impl Polynomial {
    #[inline(always)]
    fn at<S: Simd>(&self, x: f32x16<S>) -> f32x16<S> {
        let y = (x + x).mul_add(x, -1.0);
        let t4 = (y * y).mul_add((y * y).mul_add(8.0, -8.0), 1.0);
        let mut cubics = [y; TERMS / 4];
        for (cubic, &[c0, c1, c2, c3]) in cubics.iter_mut().zip(&self.0) {
            *cubic = y.mul_add(c3, c2).mul_add(y, c1).mul_add(y, c0);
        }
        // In pairs, which shortens the chain of steps that wait for one another.
        let [a, b, c, d, e, f] = cubics;
        f.mul_add(t4, e).mul_add(t4 * t4, d.mul_add(t4, c)).mul_add(t4 * t4, b.mul_add(t4, a))
    }

    fn fit(function: impl Fn(f64) -> f64) -> Self {
        let angles: [f64; TERMS] = std::array::from_fn(|index| PI * (index as f64 + 0.5) / TERMS as f64);
        let values = angles.map(|angle| function((angle / 2.0).cos()));

        // Interpolate at Chebyshev's points, building each Tₙ as powers of y from the two before it.
        let mut powers = [0.0; TERMS];
        let (mut current, mut before) = ([0.0; TERMS], [0.0; TERMS]);
        (current[0], before[1]) = (1.0, 1.0);
        for order in 0..TERMS {
            let projection: f64 =
                angles.iter().zip(values).map(|(angle, value)| value * (order as f64 * angle).cos()).sum();
            let weight = projection * if order == 0 { 1.0 } else { 2.0 } / TERMS as f64;
            powers.iter_mut().zip(current).for_each(|(power, part)| *power += weight * part);
            let next = std::array::from_fn(|power| {
                power.checked_sub(1).map_or(0.0, |lower| 2.0 * current[lower]) - before[power]
            });
            before = std::mem::replace(&mut current, next);
        }

        // Divide by T₄ = 8y⁴ − 8y² + 1 again and again. The remainders are the cubics.
        Self(std::array::from_fn(|_| {
            let mut quotient = [0.0; TERMS];
            for power in (4..TERMS).rev() {
                quotient[power - 4] = powers[power] / 8.0;
                powers[power - 2] += powers[power];
                powers[power - 4] -= quotient[power - 4];
            }
            let remainder = std::array::from_fn(|power| powers[power] as f32);
            powers = quotient;
            remainder
        }))
    }
}
