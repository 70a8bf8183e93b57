//! Loudness normalisation: the gain that gives a room unit power gain for white noise.
//!
//! There is no closed form once taps coincide, so |H|² is integrated numerically.

use super::comb::Comb;
use crate::dsp::math::{log2, sine};
use fearless_simd::{f32x16, prelude::*};

/// Vectors of frequencies in all, and those that are evaluated in one block.
const RUNS: usize = 64;
const RUNS_PER_BLOCK: usize = 2;
/// Combs whose product is sure to fit in an f32.
const BATCH: usize = 8;

#[derive(Clone, Copy, PartialEq)]
struct Settings {
    amplitude: f32,
    low_cut: f32,
}

#[derive(Default)]
pub struct Normalizer {
    known: Option<(Settings, f32)>,
    /// The settings being evaluated, the vectors that are done, and their sum.
    job: Option<(Settings, usize, f64)>,
}

impl Normalizer {
    /// Returns the latest amplitude whose gain is known, and that gain. The first is found at once.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, combs: &[Comb], amplitude: f32, low_cut: f32) -> (f32, f32) {
        let wanted = Settings { amplitude, low_cut };
        if self.job.is_some() || self.known.is_none_or(|(settings, _)| settings != wanted) {
            let (settings, done, mut sum) = self.job.take().unwrap_or((wanted, 0, 0.0));
            let until = if self.known.is_some() { done + RUNS_PER_BLOCK } else { RUNS };
            for run in done..until {
                sum += power(simd, combs, settings, run);
            }
            if until == RUNS {
                self.known = Some((settings, sum.max(1.0).sqrt().recip() as f32));
            } else {
                self.job = Some((settings, until, sum));
            }
        }
        self.known.map_or((amplitude, 1.0), |(settings, gain)| (settings.amplitude, gain))
    }
}

/// One vector's part of the integral. The frequencies are denser near 0 Hz, where every comb peaks.
#[inline(always)]
fn power<S: Simd>(simd: S, combs: &[Comb], Settings { amplitude, low_cut }: Settings, run: usize) -> f64 {
    let count = (16 * RUNS) as f32;
    let share = f32x16::from_fn(simd, |lane| ((16 * run + lane) as f32 + 0.5) / count);
    let cycles = share * share * share * 0.5;
    let widths = share * share * (3.0 / count);
    let cosine_of_one = sine(-cycles + 0.25);
    let sine_of_one = sine(cycles);
    let mut octaves = f32x16::splat(simd, 0.0);
    for batch in combs.chunks(BATCH) {
        let mut product = f32x16::splat(simd, 1.0);
        for comb in batch {
            let gain = comb.gain(amplitude);
            let whole = comb.delay().floor() as f32;
            let part = comb.delay().fract() as f32;
            let turns = cycles * whole;
            let turns = turns - turns.round_ties_even();
            // |1 − a·z⁻ⁿ·((1 − p) + p·z⁻¹)|² is |zⁿ − a·((1 − p) + p·z⁻¹)|².
            let real = sine(-turns.abs() + 0.25) - cosine_of_one.mul_add(gain * part, gain * (1.0 - part));
            let imaginary = sine_of_one.mul_add(gain * part, sine(turns));
            product *= real.mul_add(real, imaginary * imaginary);
        }
        octaves -= log2(product);
    }
    // The low cut is Butterworth's, of the fourth order.
    let passed = |cycles: f32| (1.0 + f64::from(low_cut / cycles).powi(8)).recip();
    (0..16)
        .map(|lane| {
            f64::from(octaves[lane]).min(1000.0).exp2() * f64::from(widths[lane]) * passed(cycles[lane])
        })
        .sum()
}
