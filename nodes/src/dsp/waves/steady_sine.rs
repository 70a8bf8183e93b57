//! A sine of steady pitch, by the sum of two angles: that at the start of a run, and that within it.

use crate::dsp::math::{TURN, sine_of_phase, sine_within_a_quarter};
use eigenpatch_graph::node::*;
use fearless_simd::{f32x8, i32x8, i32x16};

const QUARTER: i32 = 1 << 30;

#[repr(C, align(64))]
pub struct SteadySine {
    /// Of the angles within a run.
    sines: [f32; GROUP],
    cosines: [f32; GROUP],
}

impl Default for SteadySine {
    /// For a step of zero.
    fn default() -> Self {
        Self { sines: [0.0; GROUP], cosines: [1.0; GROUP] }
    }
}

impl SteadySine {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, step: i32) -> Self {
        let phases = i32x16::from_fn(simd, |frame| frame as i32) * step;
        Self { sines: sine_of_phase(phases).to_array(), cosines: sine_of_phase(phases + QUARTER).to_array() }
    }

    /// `step` is the one that it was made for.
    #[inline(always)]
    pub fn block<S: Simd>(&self, simd: S, phase: i32, step: i32, gain: f32) -> Runs<S> {
        // The sine at the start of each run, and then the cosine.
        let frames = i32x8::from_fn(simd, |index| (index % RUNS * GROUP) as i32);
        let from_top =
            frames * step + (i32x8::from_fn(simd, |index| if index < RUNS { -QUARTER } else { 0 }) + phase);
        let starts =
            sine_within_a_quarter(from_top.to_float::<f32x8<S>>().abs().mul_add(-TURN.recip(), 0.25)) * gain;
        let (sines, cosines) = (Vector::load_array(simd, self.sines), Vector::load_array(simd, self.cosines));
        // The sum can round to more than the gain, and at full scale that would set off the limiter.
        let (low, high) = (Vector::splat(simd, -gain.abs()), Vector::splat(simd, gain.abs()));
        let mut runs = [sines; RUNS];
        for (run, values) in runs.iter_mut().enumerate() {
            *values = cosines.mul_add(starts[run], sines * starts[RUNS + run]).max(low).min(high);
        }
        runs
    }
}
