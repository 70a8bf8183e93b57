//! The random distribution of a room's taps.

use rand::Rng;
use rand_xoshiro::Xoshiro128Plus;

/// Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct TapDistribution {
    pub states: usize,
    pub substates: usize,
    pub mean: f64,
    pub spread: f64,
    pub threshold: f64,
    pub offset: f64,
    pub jitter: f64,
    pub decay_min: f64,
    pub decay_range: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Tap {
    /// Jitter can take it below zero.
    pub seconds: f64,
    /// Its gain at an amplitude of 1.
    pub weight: f64,
    /// A uniform random number from 0 to 1, which sets the rate and the phase of its drift.
    pub whim: f64,
}

/// Above 0 and below 1.
fn uniform(generator: &mut Xoshiro128Plus) -> f64 {
    (f64::from(generator.next_u32()) + 0.5) / 4_294_967_296.0
}

/// The Box-Muller transform, written out since a seed must give the same room in every release.
fn gaussian(generator: &mut Xoshiro128Plus) -> f64 {
    (-2.0 * uniform(generator).ln()).sqrt() * (std::f64::consts::TAU * uniform(generator)).cos()
}

impl TapDistribution {
    /// How much lower the right channel's amplitude is.
    pub const RIGHT_SOFTER: f32 = 0.02;

    pub fn for_right_channel(self) -> Self {
        Self {
            mean: self.mean * 0.89,
            spread: self.spread * 1.09,
            threshold: self.threshold - 0.03,
            offset: self.offset * 1.25,
            jitter: self.jitter * 1.2,
            decay_min: (self.decay_min - 0.05).max(0.0),
            decay_range: self.decay_range + 0.05,
            ..self
        }
    }

    /// A state either collapses to one tap, or is a cluster of them.
    pub fn draw(&self, generator: &mut Xoshiro128Plus, mut each: impl FnMut(Tap)) {
        for state in 1..=self.states {
            let time = (self.mean + self.spread * gaussian(generator)).abs();
            let weight = (self.decay_min
                + self.decay_range * (self.states - state) as f64 / self.states as f64)
                / (1.0 + time);
            if uniform(generator) > self.threshold {
                each(Tap { seconds: time + self.offset, weight: 0.8 * weight, whim: uniform(generator) });
                continue;
            }
            for substate in 1..=self.substates {
                let seconds = time + self.jitter * gaussian(generator) + self.offset;
                each(Tap { seconds, weight: 0.5 * weight / substate as f64, whim: uniform(generator) });
            }
        }
    }
}
