//! A piecewise polynomial approximation on 0 to 1: eight pieces, whose coefficients are looked up by SIMD permutes.

use fearless_simd::{f32x16, prelude::*, u32x16};
use std::f64::consts::PI;

const PIECES: usize = 8;
const TERMS: usize = 8;

/// For each power, highest first, its coefficient in every piece. The variable runs from −½ to ½ across a piece.
pub struct PiecewisePolynomial([[f32; PIECES]; TERMS]);

impl PiecewisePolynomial {
    pub fn fit(function: impl Fn(f64) -> f64) -> Self {
        let pieces: [[f64; TERMS]; PIECES] = std::array::from_fn(|piece| {
            chebyshev_fit(|place| function((piece as f64 + 0.5 + place) / PIECES as f64))
        });
        Self(std::array::from_fn(|term| pieces.map(|powers| powers[TERMS - 1 - term] as f32)))
    }

    /// Evaluates at each |x|, clamped to 1, by Horner's rule. Interleaving `N` vectors hides the multiply-add
    /// latency.
    #[inline(always)]
    pub fn at<S: Simd, const N: usize>(&self, xs: [f32x16<S>; N]) -> [f32x16<S>; N] {
        // Adding 1.5·2²³ leaves the nearest whole number in the lowest bits.
        const ROUNDER: f32 = 12_582_912.0;
        let mut pieces = xs;
        let mut within = xs;
        let mut sums = xs;
        for index in 0..N {
            let place = xs[index].abs().mul_add(PIECES as f32, -0.5).min((PIECES as f32 - 0.5).next_down());
            pieces[index] = place + ROUNDER;
            within[index] = place - (pieces[index] - ROUNDER);
            sums[index] = lookup(&self.0[0], pieces[index].bitcast());
        }
        for coefficients in &self.0[1..] {
            for index in 0..N {
                sums[index] =
                    sums[index].mul_add(within[index], lookup(coefficients, pieces[index].bitcast()));
            }
        }
        sums
    }
}

/// The polynomial through `function` at Chebyshev's extrema from −½ to ½, lowest power first, by Newton's divided
/// differences. The extrema include both ends, so pieces meet.
pub fn chebyshev_fit<const N: usize>(function: impl Fn(f64) -> f64) -> [f64; N] {
    let nodes: [f64; N] = std::array::from_fn(|index| 0.5 * (PI * index as f64 / (N - 1) as f64).cos());
    let mut values = nodes.map(function);
    for order in 1..N {
        for index in (order..N).rev() {
            values[index] = (values[index] - values[index - 1]) / (nodes[index] - nodes[index - order]);
        }
    }
    for order in (0..N - 1).rev() {
        for index in order..N - 1 {
            values[index] -= nodes[order] * values[index + 1];
        }
    }
    values
}

/// Indexes `table` by each lane's lowest three bits.
#[inline(always)]
fn lookup<S: Simd>(table: &[f32; PIECES], indices: u32x16<S>) -> f32x16<S> {
    let simd = indices.simd;
    #[cfg(target_arch = "x86_64")]
    if let Some(picked) = x86::lookup(simd.level(), table, indices.to_array()) {
        return f32x16::load_array(simd, picked);
    }
    f32x16::load_array(simd, indices.to_array().map(|index| table[index as usize % PIECES]))
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use fearless_simd::{Level, f32x8, f32x16, kernel, prelude::*, u32x16};
    use std::arch::x86_64::*;

    kernel!(
        #[inline(always)]
        fn lookup_avx512(simd: Avx512, table: &[f32; 8], indices: [u32; 16]) -> [f32; 16] {
            let table = _mm512_broadcast_f32x8(f32x8::load_array(simd, *table).into());
            let picked = _mm512_permutexvar_ps(u32x16::load_array(simd, indices).into(), table);
            f32x16::simd_from(simd, picked).to_array()
        }
    );

    kernel!(
        #[inline(always)]
        fn lookup_avx2(simd: Avx2, table: &[f32; 8], indices: [u32; 16]) -> [f32; 16] {
            let table = f32x8::load_array(simd, *table).into();
            let (low, high) = u32x16::load_array(simd, indices).split();
            let low = f32x8::simd_from(simd, _mm256_permutevar8x32_ps(table, low.into()));
            low.combine(f32x8::simd_from(simd, _mm256_permutevar8x32_ps(table, high.into()))).to_array()
        }
    );

    #[inline(always)]
    pub fn lookup(level: Level, table: &[f32; 8], indices: [u32; 16]) -> Option<[f32; 16]> {
        Some(match level.as_avx512() {
            Some(simd) => lookup_avx512(simd, table, indices),
            None => lookup_avx2(level.as_avx2()?, table, indices),
        })
    }
}
