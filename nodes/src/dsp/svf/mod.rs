//! The TPT (trapezoidal, zero-delay feedback) state-variable filter, in Andrew Simper's form.
//!
//! Its response is the analogue one under the bilinear map, and it stays stable however fast it is swept.

mod block;
mod lean;
mod swept;

pub use block::BlockSvf;
pub use lean::{LeanSvf, Warp};
pub use swept::filter_swept;

use fearless_simd::{f32x16, prelude::*};
use std::f32::consts::PI;

/// In cycles a sample. At ½ the prewarped cutoff would be infinite.
pub const MAX_CUTOFF: f32 = 0.49;

/// tan(π·cutoff) as a numerator and a denominator, by its [5/4] Padé form. `cutoff` is in cycles a sample.
#[inline(always)]
pub fn prewarped<S: Simd>(cutoff: f32x16<S>) -> [f32x16<S>; 2] {
    let x = cutoff.min(MAX_CUTOFF) * PI;
    let square = x * x;
    [x * (square - 105.0).mul_add(square, 945.0), square.mul_add(15.0, -420.0).mul_add(square, 945.0)]
}

#[derive(Clone, Copy)]
pub struct SvfCoefficients<S: Simd> {
    /// 1/q.
    pub damping: f32x16<S>,
    /// 1, g and g², each over 1 + g·(g + damping), where g = tan(π·cutoff).
    gains: [f32x16<S>; 3],
}

impl<S: Simd> SvfCoefficients<S> {
    /// `cutoff` is in cycles a sample.
    #[inline(always)]
    pub fn new(cutoff: f32x16<S>, damping: f32x16<S>) -> Self {
        Self::of_prewarped(prewarped(cutoff), damping)
    }

    /// g is given as a ratio, so that one division serves for everything.
    #[inline(always)]
    pub fn of_prewarped([numerator, denominator]: [f32x16<S>; 2], damping: f32x16<S>) -> Self {
        let scale = f32x16::splat(damping.simd, 1.0)
            / numerator.mul_add(damping.mul_add(denominator, numerator), denominator * denominator);
        let share = denominator * scale;
        Self { damping, gains: [denominator * share, numerator * share, numerator * numerator * scale] }
    }

    /// The low-pass's group delay at DC, in samples: damping/2g.
    #[inline(always)]
    pub fn group_delay(&self) -> f32x16<S> {
        self.damping * self.gains[0] / (self.gains[1] * 2.0)
    }

    /// [`Self::tick`] for the first lane, in double precision.
    #[inline(always)]
    pub fn tick_f64(&self) -> impl Fn(&mut [f64; 2], f64) -> (f64, f64) + use<S> {
        let [a1, a2, a3] = self.gains.map(|gain| f64::from(gain[0]));
        move |state, input| {
            let error = input - state[1];
            let band = a1 * state[0] + a2 * error;
            let low = state[1] + a2 * state[0] + a3 * error;
            *state = [2.0 * band - state[0], 2.0 * low - state[1]];
            (band, low)
        }
    }

    /// Takes one sample, and gives the band-pass (of peak gain q) and the low-pass.
    #[inline(always)]
    pub fn tick(&self, state: &mut [f32x16<S>; 2], input: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
        let [a1, a2, a3] = self.gains;
        let error = input - state[1];
        let band = a2.mul_add(error, a1 * state[0]);
        let low = a3.mul_add(error, a2.mul_add(state[0], state[1]));
        *state = [band.mul_sub(2.0, state[0]), low.mul_sub(2.0, state[1])];
        (band, low)
    }
}
