//! Measurements of sound.

use rustfft::{FftPlanner, num_complex::Complex64};
use std::f64::consts::TAU;

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

pub fn cents(actual: f64, expected: f64) -> f64 {
    1200.0 * (actual / expected).log2()
}

/// The largest magnitude. Fails on no values, and on NaN, which `f64::max` would drop.
#[track_caller]
pub fn max_abs(values: impl IntoIterator<Item = f64>) -> f64 {
    // In the total order, NaN with no sign lies above infinity.
    let max = values.into_iter().map(f64::abs).max_by(f64::total_cmp).expect("there is nothing to measure");
    assert!(max.is_finite(), "a value is {max}");
    max
}

#[track_caller]
pub fn peak(samples: &[f32]) -> f64 {
    max_abs(samples.iter().map(|&sample| sample.into()))
}

/// For one side of a comparison, which two silences would otherwise pass.
#[track_caller]
pub fn audible(samples: Vec<f32>) -> Vec<f32> {
    assert!(peak(&samples) > 1e-3, "it is silent");
    samples
}

pub fn mean(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len() as f64
}

pub fn rms(samples: &[f32]) -> f64 {
    (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

#[track_caller]
pub fn largest_step(samples: &[f32]) -> f64 {
    largest_difference(&samples[..samples.len() - 1], &samples[1..])
}

#[track_caller]
pub fn largest_difference(a: &[f32], b: &[f32]) -> f64 {
    assert_eq!(a.len(), b.len(), "the lengths differ");
    max_abs(a.iter().zip(b).map(|(a, b)| f64::from(a - b)))
}

/// A windowed spectrum whose side lobes lie below −140 dB.
pub struct Spectrum {
    power: Vec<f64>,
    bin_width: f64,
}

/// Bins on either side of a tone that hold all of its power.
const LOBE: f64 = 10.0;

impl Spectrum {
    pub fn of(samples: &[f32], rate: f64) -> Self {
        let count = samples.len();
        // sin¹² has a main lobe seven bins wide each way, and side lobes that fall very fast.
        let window = |index: usize| (TAU / 2.0 * index as f64 / count as f64).sin().powi(12);
        let mut bins: Vec<Complex64> = samples
            .iter()
            .enumerate()
            .map(|(index, &sample)| (f64::from(sample) * window(index)).into())
            .collect();
        FftPlanner::new().plan_fft_forward(count).process(&mut bins);
        let scale = 4.0 / (count as f64 * (0..count).map(|index| window(index).powi(2)).sum::<f64>());
        Self {
            power: bins[..=count / 2].iter().map(|bin| bin.norm_sqr() * scale).collect(),
            bin_width: rate / count as f64,
        }
    }

    /// The amplitude of a sine that has the power of the frequencies picked.
    pub fn amplitude_where(&self, is_picked: impl Fn(f64) -> bool) -> f64 {
        self.bins().filter(|&(hertz, _)| is_picked(hertz)).map(|(_, power)| power).sum::<f64>().sqrt()
    }

    pub fn amplitude(&self, tone: f64) -> f64 {
        self.amplitude_where(|hertz| self.is_near(hertz, tone))
    }

    /// The exact frequency of the tone that lies near `tone`.
    pub fn frequency_near(&self, tone: f64) -> f64 {
        let near = || self.bins().filter(|&(hertz, _)| self.is_near(hertz, tone));
        near().map(|(hertz, power)| hertz * power).sum::<f64>() / near().map(|(_, power)| power).sum::<f64>()
    }

    /// All that is more than `margin` Hz from a harmonic, in dB relative to the whole.
    pub fn inharmonic(&self, fundamental: f64, margin: f64) -> f64 {
        let margin = margin.max(LOBE * self.bin_width);
        let stray = self.amplitude_where(|hertz| {
            (hertz - (hertz / fundamental).round().max(1.0) * fundamental).abs() > margin
        });
        decibels(stray / self.amplitude_where(|_| true))
    }

    fn is_near(&self, hertz: f64, tone: f64) -> bool {
        (hertz - tone).abs() <= LOBE * self.bin_width
    }

    fn bins(&self) -> impl Iterator<Item = (f64, f64)> {
        self.power.iter().enumerate().map(|(bin, &power)| (bin as f64 * self.bin_width, power))
    }
}

#[test]
#[should_panic(expected = "a value is NaN")]
fn nan_has_no_peak() {
    peak(&[1.0, -f32::NAN, 2.0]);
}

#[test]
#[should_panic(expected = "the lengths differ")]
fn sounds_of_different_lengths_are_not_compared() {
    largest_difference(&[1.0, 2.0], &[1.0]);
}

/// The frames at which a gate goes high.
pub fn rises(gate: &[f32]) -> Vec<usize> {
    (0..gate.len()).filter(|&frame| gate[frame] > 0.5 && (frame == 0 || gate[frame - 1] < 0.5)).collect()
}
