//! Σ sin((dk + 1)θ)/(dk + 1)^c for k from 0, after Oliver Flatt's "Mathematically Generating Sound
//! Waves for Music". Phases are whole numbers of 2⁻³² turns, and sixteen terms make a vector.

use super::math::{TURN, sine, turns};
use fearless_simd::{f32x16, i32x16, prelude::*};

pub const MAX_TERMS: usize = 1024;
/// In cycles a sample: the band just below Nyquist in which a partial fades out.
const NYQUIST_FADE: f32 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Series {
    /// A fractional count scales the last term's weight.
    pub terms: f32,
    pub stride: f32,
    pub falloff: f32,
}

impl Series {
    pub fn harmonic(self, term: usize) -> f32 {
        self.stride * term as f32 + 1.0
    }

    pub fn weight(self, term: usize) -> f32 {
        (self.terms - term as f32).min(1.0) * self.harmonic(term).powf(-self.falloff)
    }

    pub fn count(self) -> usize {
        (self.terms.ceil() as usize).min(MAX_TERMS)
    }

    /// Adds one turn of θ to `table`, without the partials that it is too short to hold.
    #[inline(always)]
    pub fn add_cycle<S: Simd>(self, simd: S, gain: f32, table: &mut [f32]) {
        let points = table.len() as f32;
        let places = f32x16::from_fn(simd, |index| index as f32);
        for term in (0..self.count()).take_while(|&term| 2.0 * self.harmonic(term) < points) {
            let step = self.harmonic(term) / points;
            let weight = gain * self.weight(term);
            for (run, values) in table.as_chunks_mut::<16>().0.iter_mut().enumerate() {
                let angle = (places + (16 * run) as f32) * step;
                *values = sine(angle - angle.round_ties_even())
                    .mul_add(weight, f32x16::load_array(simd, *values))
                    .to_array();
            }
        }
    }
}

/// The series as a running tone.
pub struct Partials {
    /// θ, and the stride's own phase: term k is at the first plus k times the second.
    phases: [i32; 2],
    series: Option<Series>,
    /// Before and after the last change, which is spread over a block.
    weights: [Vec<f32>; 2],
    counts: [usize; 2],
    is_changing: bool,
}

impl Partials {
    pub fn new() -> Self {
        Self {
            phases: [0; 2],
            series: None,
            weights: [vec![0.0; MAX_TERMS], vec![0.0; MAX_TERMS]],
            counts: [0; 2],
            is_changing: false,
        }
    }

    pub fn begin_block(&mut self, series: Series) {
        let before = self.series.replace(series);
        self.is_changing = before.is_some_and(|before| before != series);
        if before != Some(series) {
            self.weights.swap(0, 1);
            self.weights[1][..self.counts[0]].fill(0.0);
            self.counts = [self.counts[1], series.count()];
            for (term, weight) in self.weights[1].iter_mut().take(series.count()).enumerate() {
                *weight = series.weight(term);
            }
        }
    }

    /// `step` is in cycles a sample. `progress` runs from 0 to 1 over the block.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S, step: f64, stride: f32, progress: f32) -> f32 {
        let [phase, stride_phase] = self.phases;
        let speed = step.abs() as f32;
        let old = usize::from(!self.is_changing);
        let audible = (((0.5 / speed - 1.0) / stride) as usize).saturating_add(1);
        let count = self.counts[old].max(self.counts[1]).min(audible);
        let mut terms = i32x16::from_fn(simd, |index| index as i32);
        let mut sum = f32x16::splat(simd, 0.0);
        for (from, to) in
            self.weights[old].as_chunks().0.iter().zip(self.weights[1].as_chunks().0).take(count.div_ceil(16))
        {
            let from = f32x16::load_array(simd, *from);
            let to = f32x16::load_array(simd, *to);
            let nyquist_fade =
                terms.to_float::<f32x16<S>>().mul_add(-stride * speed, 0.5 - speed) * NYQUIST_FADE.recip();
            sum += sine(turns(terms * stride_phase + phase))
                * (to - from).mul_add(progress, from)
                * nyquist_fade.max(0.0).min(1.0);
            terms += 16;
        }

        let whole_step = (step * f64::from(TURN)) as i64;
        // At an integer stride the phases are slowly realigned, so that the wave regains its shape.
        let max_correction = (whole_step.abs() >> 12) as i32;
        let correction = if stride.fract() == 0.0 {
            phase
                .wrapping_mul(stride as i32)
                .wrapping_sub(stride_phase)
                .clamp(-max_correction, max_correction)
        } else {
            0
        };
        let stride_step = (whole_step as f64 * f64::from(stride)) as i64 as i32;
        self.phases = [
            phase.wrapping_add(whole_step as i32),
            stride_phase.wrapping_add(stride_step).wrapping_add(correction),
        ];
        sum.reduce_sum()
    }
}
