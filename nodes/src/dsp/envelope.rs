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
