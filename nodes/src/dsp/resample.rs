//! A polyphase windowed-sinc resampler, with linear interpolation between phases.

use super::math::kaiser_sinc;
use fearless_simd::{f32x16, prelude::*};
use std::sync::Arc;

/// The filter's length, in samples of the lower rate. Half of it is its delay.
const LENGTH: f64 = 48.0;
/// In cycles a sample of the lower rate. The filter is flat to 0.38, and below −80 dB from 0.5.
const CUTOFF: f64 = 0.44;
const KAISER_BETA: f64 = 8.0;
const PHASES: f64 = 128.0;

#[derive(Clone)]
pub struct Resampler {
    /// A row of `taps` weights for each of `phases + 1` fractions of a sample. Empty where the rates are equal.
    weights: Arc<[f32]>,
    taps: usize,
    phases: usize,
    /// The last `taps` samples, stored twice so that they are always contiguous.
    history: Vec<f32>,
    oldest: usize,
}

impl Resampler {
    pub fn new(from: u32, to: u32) -> Self {
        if from == to {
            return Self { weights: Arc::new([]), taps: 1, phases: 0, history: vec![0.0; 2], oldest: 0 };
        }
        let stretch = (f64::from(from) / f64::from(to)).max(1.0);
        let taps = ((LENGTH * stretch) as usize).next_multiple_of(16);
        let phases = (PHASES / stretch).ceil() as usize;
        let row = |phase: usize| {
            let offset = move |tap: usize| (taps / 2) as f64 - tap as f64 - phase as f64 / phases as f64;
            let weight = move |tap| {
                kaiser_sinc(
                    2.0 * offset(tap) / taps as f64,
                    CUTOFF / stretch * (taps / 2) as f64,
                    KAISER_BETA,
                )
            };
            let sum: f64 = (0..taps).map(weight).sum();
            (0..taps).map(move |tap| (weight(tap) / sum) as f32)
        };
        Self {
            weights: (0..=phases).flat_map(row).collect(),
            taps,
            phases,
            history: vec![0.0; 2 * taps],
            oldest: 0,
        }
    }

    /// The filter's length, in input samples.
    pub fn length(&self) -> usize {
        self.taps
    }

    pub fn clear(&mut self) {
        self.history.fill(0.0);
    }

    #[inline(always)]
    pub fn push(&mut self, sample: f32) {
        self.history[self.oldest] = sample;
        self.history[self.oldest + self.taps] = sample;
        self.oldest = if self.oldest + 1 == self.taps { 0 } else { self.oldest + 1 };
    }

    /// The input, delayed by the filter's latency plus `earlier` (0 to 1) samples.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, earlier: f32) -> f32 {
        let recent = &self.history[self.oldest..][..self.taps];
        if self.weights.is_empty() {
            return recent[0];
        }
        let place = earlier * self.phases as f32;
        let phase = (place as usize).min(self.phases - 1);
        let (this, next) = self.weights[phase * self.taps..][..2 * self.taps].split_at(self.taps);
        let mut sum = f32x16::splat(simd, 0.0);
        for ((samples, this), next) in
            recent.as_chunks().0.iter().zip(this.as_chunks().0).zip(next.as_chunks().0)
        {
            let this = f32x16::load_array(simd, *this);
            let next = f32x16::load_array(simd, *next);
            sum = (next - this)
                .mul_add(place - phase as f32, this)
                .mul_add(f32x16::load_array(simd, *samples), sum);
        }
        sum.reduce_sum()
    }
}
