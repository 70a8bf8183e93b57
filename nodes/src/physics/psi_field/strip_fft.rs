//! Radix-4 FFTs down the eight columns of a strip at once.
//!
//! The way there is by decimation in frequency and the way back by decimation in time, so the bins are never
//! put in order. An inverse transform is a forward one with the real and imaginary parts exchanged.
//! `rustfft` works along one row, and its transforms alone took as long as a whole step does with these.

use super::grid::{ComplexVector, Row};
use fearless_simd::{f32x8, prelude::*};
use num_complex::{Complex32, Complex64};
use std::f32::consts::FRAC_1_SQRT_2;

pub struct StripFft {
    /// For each stage from the longest down, the twiddle factors of each of its butterflies.
    stages: Vec<Vec<[Complex32; 3]>>,
    /// The length of the transforms that are left after those stages: 4 or 8.
    last_radix: usize,
    /// The bin that each row then holds.
    pub bins: Vec<usize>,
}

impl StripFft {
    /// `points` is a power of two, from 16 up.
    pub fn new(points: usize) -> Self {
        let last_radix = if points.ilog2().is_multiple_of(2) { 4 } else { 8 };
        let lengths = || {
            std::iter::successors(Some(points), |length| Some(length / 4))
                .take_while(|&length| length > last_radix)
        };
        let twiddle = |turns: f64| {
            let Complex64 { re, im } = Complex64::cis(-std::f64::consts::TAU * turns);
            Complex32::new(re as f32, im as f32)
        };
        let stage = |length: usize| {
            let butterfly =
                |index: usize| [1, 2, 3].map(|power| twiddle((power * index) as f64 / length as f64));
            (0..length / 4).map(butterfly).collect()
        };
        let bin = |row: usize| {
            let digits = lengths().map(|length| row % length / (length / 4) * (points / length));
            digits.sum::<usize>() + row % last_radix * (points / last_radix)
        };
        Self { stages: lengths().map(stage).collect(), last_radix, bins: (0..points).map(bin).collect() }
    }

    /// Leaves the spectrum in the order of `bins`.
    #[inline(always)]
    pub fn forward<S: Simd>(&self, simd: S, strip: &mut [Row]) {
        self.split(simd, strip);
        if self.last_radix == 4 {
            for rows in strip.as_chunks_mut().0 {
                store(rows, dft4(load(simd, rows)));
            }
        } else {
            for rows in strip.as_chunks_mut().0 {
                store(rows, dft8(load(simd, rows)));
            }
        }
    }

    /// Multiplies the spectrum by `factors`, in the order of `bins`. The result is unscaled, and has its real and
    /// imaginary parts exchanged.
    #[inline(always)]
    pub fn filter<S: Simd>(&self, simd: S, strip: &mut [Row], factors: &[Complex32]) {
        self.split(simd, strip);
        if self.last_radix == 4 {
            for (rows, factors) in strip.as_chunks_mut().0.iter_mut().zip(factors.as_chunks().0) {
                store(rows, dft4(swapped_product(dft4(load(simd, rows)), factors)));
            }
        } else {
            for (rows, factors) in strip.as_chunks_mut().0.iter_mut().zip(factors.as_chunks().0) {
                store(rows, dft8(swapped_product(dft8(load(simd, rows)), factors)));
            }
        }
        for twiddles in self.stages.iter().rev() {
            butterflies(
                simd,
                strip,
                twiddles,
                #[inline(always)]
                |values, twiddles| dft4(twiddled(values, twiddles)),
            );
        }
    }

    #[inline(always)]
    fn split<S: Simd>(&self, simd: S, strip: &mut [Row]) {
        for twiddles in &self.stages {
            butterflies(
                simd,
                strip,
                twiddles,
                #[inline(always)]
                |values, twiddles| twiddled(dft4(values), twiddles),
            );
        }
    }
}

/// One stage, in place.
#[inline(always)]
fn butterflies<S: Simd>(
    simd: S,
    strip: &mut [Row],
    twiddles: &[[Complex32; 3]],
    butterfly: impl Fn([ComplexVector<S>; 4], &[Complex32; 3]) -> [ComplexVector<S>; 4],
) {
    let quarter = twiddles.len();
    let mut rest = strip;
    while let Some((block, after)) = rest.split_at_mut_checked(4 * quarter) {
        rest = after;
        let (a, block) = block.split_at_mut(quarter);
        let (b, block) = block.split_at_mut(quarter);
        let (c, d) = block.split_at_mut(quarter);
        for ((((a, b), c), d), twiddles) in a.iter_mut().zip(b).zip(c).zip(d).zip(twiddles) {
            let values = butterfly([a.load(simd), b.load(simd), c.load(simd), d.load(simd)], twiddles);
            for (row, value) in [a, b, c, d].into_iter().zip(values) {
                row.store(value);
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd, const N: usize>(simd: S, rows: &[Row; N]) -> [ComplexVector<S>; N] {
    let mut values = [rows[0].load(simd); N];
    for index in 1..N {
        values[index] = rows[index].load(simd);
    }
    values
}

#[inline(always)]
fn store<S: Simd, const N: usize>(rows: &mut [Row; N], values: [ComplexVector<S>; N]) {
    for index in 0..N {
        rows[index].store(values[index]);
    }
}

#[inline(always)]
fn swapped_product<S: Simd, const N: usize>(
    mut values: [ComplexVector<S>; N],
    factors: &[Complex32; N],
) -> [ComplexVector<S>; N] {
    for index in 0..N {
        values[index] = (values[index] * factors[index]).swapped();
    }
    values
}

#[inline(always)]
fn twiddled<S: Simd>(
    [a, b, c, d]: [ComplexVector<S>; 4],
    twiddles: &[Complex32; 3],
) -> [ComplexVector<S>; 4] {
    [a, b * twiddles[0], c * twiddles[1], d * twiddles[2]]
}

/// a − i·b and a + i·b.
#[inline(always)]
fn in_quadrature<S: Simd>(a: ComplexVector<S>, b: ComplexVector<S>) -> [ComplexVector<S>; 2] {
    [ComplexVector { re: a.re + b.im, im: a.im - b.re }, ComplexVector { re: a.re - b.im, im: a.im + b.re }]
}

#[inline(always)]
fn dft4<S: Simd>([a, b, c, d]: [ComplexVector<S>; 4]) -> [ComplexVector<S>; 4] {
    let [first, third] = in_quadrature(a - c, b - d);
    [(a + c) + (b + d), first, (a + c) - (b + d), third]
}

#[inline(always)]
fn dft8<S: Simd>([a, b, c, d, e, f, g, h]: [ComplexVector<S>; 8]) -> [ComplexVector<S>; 8] {
    let even = dft4([a, c, e, g]);
    let odd = dft4([b, d, f, h]);
    let first = an_eighth_back(odd[1]);
    let [second, sixth] = in_quadrature(even[2], odd[2]);
    let [third, seventh] = in_quadrature(even[3], an_eighth_back(odd[3]));
    [even[0] + odd[0], even[1] + first, second, third, even[0] - odd[0], even[1] - first, sixth, seventh]
}

/// Times e^(−iπ/4).
#[inline(always)]
fn an_eighth_back<S: Simd>(value: ComplexVector<S>) -> ComplexVector<S> {
    in_quadrature(value, value)[0].scaled(f32x8::splat(value.re.simd, FRAC_1_SQRT_2))
}
