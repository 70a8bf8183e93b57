//! An envelope stage as an RC curve: an exponential approach to a level beyond the target.
//!
//! The overshoot makes it arrive in exactly the stated time. The remaining distance runs from 1 to 0.

use fearless_simd::{f32x16, prelude::*};

#[derive(Clone, Copy)]
pub struct StageCurve {
    /// How far the asymptote lies beyond the target, as a fraction of the whole distance.
    pub overshoot: f32,
    /// Time constants in the stage: ln((1 + overshoot) / overshoot).
    pub time_constants: f32,
}

impl StageCurve {
    /// Nearly straight, as in analogue envelopes: a slow attack swells and a fast one has punch.
    pub fn attack() -> Self {
        Self::new(0.3)
    }

    /// Exponential over 60 dB, as a string dies away.
    pub fn decay() -> Self {
        Self::new(0.001)
    }

    fn new(overshoot: f32) -> Self {
        Self { overshoot, time_constants: (1.0 + 1.0 / overshoot).ln() }
    }

    /// The remaining distance at `progress` through the stage's time.
    pub fn remaining_after(self, progress: f32) -> f32 {
        ((1.0 + self.overshoot) * (-self.time_constants * progress).exp() - self.overshoot).max(0.0)
    }

    pub fn progress_at(self, remaining: f32) -> f32 {
        ((1.0 + self.overshoot) / (remaining + self.overshoot)).ln() / self.time_constants
    }
}

/// The one-pole coefficient 1 − e^(−time_constants/samples), by its Padé approximant.
/// It is 1 for a stage shorter than a few samples.
#[inline(always)]
pub fn one_pole_coefficient<S: Simd>(time_constants: f32x16<S>, samples: f32x16<S>) -> f32x16<S> {
    (time_constants / time_constants.mul_add(0.5, samples)).min(1.0)
}

/// The share of its way that a one-pole has gone after each of a block's samples: 1 − (1 − coefficient)ⁿ, from n = 1.
/// Two shares join as a + b − ab, which stays precise however small they are.
#[inline(always)]
pub fn approach<S: Simd>(coefficient: f32x16<S>) -> [f32x16<S>; 4] {
    let mut run = coefficient;
    run = joined(run, run.shift_elements_right::<1>(0.0));
    run = joined(run, run.shift_elements_right::<2>(0.0));
    run = joined(run, run.shift_elements_right::<4>(0.0));
    run = joined(run, run.shift_elements_right::<8>(0.0));
    let one_run = f32x16::splat(run.simd, run[15]);
    let two_runs = joined(one_run, one_run);
    let second = joined(run, one_run);
    [run, second, joined(run, two_runs), joined(second, two_runs)]
}

#[inline(always)]
fn joined<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    (-a).mul_add(b, a + b)
}
