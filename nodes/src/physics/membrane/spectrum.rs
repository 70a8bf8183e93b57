//! The Fourier transform of the raised cosine in N dimensions, which depends on the wave number alone.

use crate::dsp::math::integral;
use crate::physics::drum::MAX_AXES;
use std::f64::consts::PI;
use std::sync::OnceLock;

/// The table reaches this many radians across the half-width, in steps of 1/`DENSITY`.
const MAX_RADIANS: usize = 128;
const DENSITY: usize = 16;
const SLABS: usize = 512;

pub struct StrikeSpectrum {
    table: Vec<f32>,
    /// Far out it is a cosine that falls as this power.
    falloff: f32,
}

impl StrikeSpectrum {
    pub fn of(dimensions: usize) -> &'static Self {
        static SPECTRA: [OnceLock<StrikeSpectrum>; MAX_AXES] = [const { OnceLock::new() }; MAX_AXES];
        SPECTRA[dimensions - 1].get_or_init(|| Self::new(dimensions))
    }

    /// By the projection-slice theorem: projects the bump onto one axis, and transforms along that.
    fn new(dimensions: usize) -> Self {
        let bump = |radius: f64| 1.0 + (PI * radius).cos();
        let slab = |x: f64| match dimensions {
            1 => bump(x),
            _ => integral(
                |aside| bump(x.hypot(aside)) * aside.powi(dimensions as i32 - 2),
                0.0,
                (1.0 - x * x).sqrt(),
            ),
        };
        let slabs: Vec<(f64, f64)> =
            (0..SLABS).map(|index| (index as f64 + 0.5) / SLABS as f64).map(|x| (x, slab(x))).collect();
        let transform = |k: f64| slabs.iter().map(|(x, mass)| mass * (k * x).cos()).sum::<f64>();
        let whole = transform(0.0);
        let table = (0..=MAX_RADIANS * DENSITY + 1)
            .map(|index| (transform(index as f64 / DENSITY as f64) / whole) as f32)
            .collect();
        Self { table, falloff: (dimensions as f32 + 5.0) / 2.0 }
    }

    /// `radians` is the wave number times the half-width. At 0 this is 1.
    #[inline(always)]
    pub fn at(&self, radians: f32) -> f32 {
        let turns_beyond = ((radians - MAX_RADIANS as f32) / std::f32::consts::TAU).ceil().max(0.0);
        let within = radians - turns_beyond * std::f32::consts::TAU;
        let place = within * DENSITY as f32;
        let index = (place as usize).min(MAX_RADIANS * DENSITY);
        let value = self.table[index] + (self.table[index + 1] - self.table[index]) * (place - index as f32);
        if turns_beyond > 0.0 { value * (within / radians).powf(self.falloff) } else { value }
    }
}
