//! The curve of an envelope's stage: a capacitor charging towards a level beyond its goal.
//!
//! Aiming beyond makes it arrive in exactly the stated time. What is left of the way runs from 1 to 0.

use fearless_simd::{f32x16, prelude::*};

#[derive(Clone, Copy)]
pub struct StageCurve {
    /// How far beyond the goal it aims, as a share of the whole way.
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

    /// What is left of the way after `progress` of the stage's time.
    pub fn remaining_after(self, progress: f32) -> f32 {
        ((1.0 + self.overshoot) * (-self.time_constants * progress).exp() - self.overshoot).max(0.0)
    }

    pub fn progress_at(self, remaining: f32) -> f32 {
        ((1.0 + self.overshoot) / (remaining + self.overshoot)).ln() / self.time_constants
    }
}

/// The share of the distance that is covered in a sample: 1 − e^(−time_constants/samples), by Padé.
/// A stage shorter than a few samples covers it all at once.
#[inline(always)]
pub fn one_pole_coefficient<S: Simd>(time_constants: f32x16<S>, samples: f32x16<S>) -> f32x16<S> {
    (time_constants / time_constants.mul_add(0.5, samples)).min(1.0)
}
