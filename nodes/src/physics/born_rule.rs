//! A measurement of position: where it finds the particle, and what it leaves of the wave.

/// The index of one of `weights`, each as likely as its share of their sum. `uniform` is from 0 up to 1.
pub fn draw(weights: impl Iterator<Item = f32> + Clone, uniform: f32) -> usize {
    let threshold = f64::from(uniform) * weights.clone().map(f64::from).sum::<f64>();
    let mut sum = 0.0;
    let mut sums = weights.map(|weight| {
        sum += f64::from(weight);
        sum
    });
    sums.position(|sum| sum > threshold).unwrap_or(0)
}

/// exp(−d²/(4·aperture²)), with d the shorter way round a ring of length 1.
pub fn window(offset: f32, aperture: f32) -> f32 {
    let distance = offset.abs().min(1.0 - offset.abs());
    (-(distance / (2.0 * aperture)).powi(2)).exp()
}
