//! From a mode's ratio to its frequency and its loss.

use crate::physics::drum::{PerAxis, loss_for};
use fearless_simd::{f32x16, mask32x16, prelude::*};

const MAX_HZ: f32 = 20_000.0;
/// In cycles a sample: the top of the audible band at a low rate, and where a mode's frequency is clamped.
const MAX_AUDIBLE_STEP: f32 = 0.47;
const MAX_STEP: f32 = 0.49;
/// In nepers a sample: the largest loss, and the least loss of a mode that is clamped at `MAX_STEP`.
const MAX_LOSS: f32 = 0.2;
const LOSS_BEYOND: f32 = 0.01;
/// At a pressure of 1, a finger takes 60 dB in this many seconds from a mode whose crest it lies on.
const TOUCH_DECAY: f32 = 0.6;
const MUTED_DECAY: f32 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// Of the lowest mode, unstretched.
    pub freq: f32,
    /// Seconds in which the lowest mode falls by 60 dB.
    pub decay: f32,
    /// A mode at r times the lowest dies 1 + damping·(r − 1) times as fast.
    pub damping: f32,
    /// A mode at r times the lowest moves to r·√(1 − s + s·r²).
    pub stiffness: f32,
    pub stretch: PerAxis,
}

/// A finger across the first axis, or on a ball round a ring.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Finger {
    pub pressure: f32,
    /// Along that axis, or as a share of the radius.
    pub place: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Tuning {
    /// The lowest mode's, in cycles a sample.
    step: f32,
    /// Turns a ratio into one over the lowest mode as it is stretched now.
    relative: f32,
    stiffness: f32,
    loss: f32,
    damping: f32,
    /// What the finger adds to the loss of a mode whose crest it lies on.
    touch_loss: f32,
    max_audible_step: f32,
}

impl Tuning {
    pub fn new(
        Material { freq, decay, damping, stiffness, .. }: Material,
        lowest_ratio: f32,
        rate: f32,
    ) -> Self {
        let max_audible_step = (MAX_HZ / rate).min(MAX_AUDIBLE_STEP);
        Self {
            step: freq * lowest_ratio / rate,
            relative: lowest_ratio.recip(),
            stiffness,
            loss: loss_for(decay) / rate,
            damping,
            touch_loss: 0.0,
            max_audible_step,
        }
    }

    pub fn with_ratios_times(self, factor: f32) -> Self {
        Self { relative: self.relative * factor, ..self }
    }

    pub fn played(self, pitch_ratio: f32, finger: Finger, rate: f32) -> Self {
        Self {
            step: self.step * pitch_ratio,
            touch_loss: finger.pressure * loss_for(TOUCH_DECAY) / rate,
            ..self
        }
    }

    /// With a short decay, whatever its own.
    pub fn muted(self, rate: f32) -> Self {
        Self { loss: self.loss.max(loss_for(MUTED_DECAY) / rate), ..self }
    }

    /// Cycles and nepers a sample. `touched` is each mode's share of the finger's loss.
    #[inline(always)]
    pub fn of<S: Simd>(&self, ratios: f32x16<S>, touched: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
        let stiffened = self.stiffened(ratios);
        let loss =
            (stiffened - 1.0).max(0.0).mul_add(self.damping, 1.0) * self.loss + touched * self.touch_loss;
        // There is headroom above the audible band, so that vibrato does not damp the top modes.
        let is_lost =
            (stiffened * self.step).simd_gt(MAX_STEP) | f32x16::splat(ratios.simd, self.step).simd_le(0.0);
        ((stiffened * self.step).min(MAX_STEP), is_lost.select(loss.max(LOSS_BEYOND), loss).min(MAX_LOSS))
    }

    #[inline(always)]
    pub fn is_audible<S: Simd>(&self, ratios: f32x16<S>) -> mask32x16<S> {
        let steps = self.stiffened(ratios) * self.step;
        steps.simd_gt(0.0) & steps.simd_le(self.max_audible_step)
    }

    /// What a force of 1 adds to velocity over ω in one sample: ω₁²/ω.
    #[inline(always)]
    pub fn input_gain<S: Simd>(&self, steps: f32x16<S>) -> f32x16<S> {
        f32x16::splat(steps.simd, std::f32::consts::TAU * self.step * self.step)
            / steps.max(f32::MIN_POSITIVE)
    }

    #[inline(always)]
    fn stiffened<S: Simd>(&self, ratios: f32x16<S>) -> f32x16<S> {
        let ratios = ratios * self.relative;
        ratios * (ratios * ratios).mul_add(self.stiffness, 1.0 - self.stiffness).sqrt()
    }
}
