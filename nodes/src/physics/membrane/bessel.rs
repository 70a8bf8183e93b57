//! The radial waves of the ball in N dimensions, x^(1 − N/2)·J_(l + N/2 − 1)(x), as a table for every l.

use std::f64::consts::PI;

const DENSITY: f64 = 4.0;

pub struct RadialWaves {
    /// For each order: one point below zero, then points 1/`DENSITY` apart.
    table: Vec<f32>,
    points: usize,
}

impl RadialWaves {
    /// For orders and arguments up to `max_argument`.
    pub fn new(dimensions: usize, max_argument: usize) -> Self {
        let points = (max_argument as f64 * DENSITY) as usize + 4;
        let mut table = vec![0.0; (max_argument + 1) * points];
        for point in 1..points {
            let column = orders_at(dimensions, ((point - 1) as f64 / DENSITY).max(1e-6));
            for (row, value) in table.chunks_mut(points).zip(column) {
                row[point] = value as f32;
            }
        }
        for (order, row) in table.chunks_mut(points).enumerate() {
            row[0] = if order % 2 == 0 { row[2] } else { -row[2] };
        }
        Self { table, points }
    }

    /// By Lagrange's cubic.
    #[inline(always)]
    pub fn at(&self, order: usize, x: f32) -> f32 {
        let place = x * DENSITY as f32;
        let index = (place as usize).min(self.points - 4);
        let near = &self.table[order * self.points + index..][..4];
        crate::dsp::math::lagrange_cubic([near[0], near[1], near[2], near[3]], place - index as f32)
    }

    /// Each zero above 0, with the slope there.
    pub fn zeros(&self, order: usize) -> impl Iterator<Item = (f32, f32)> {
        const NEAR: f32 = 0.05;
        let row = &self.table[order * self.points..][..self.points];
        // None lies below the order, where the wave is too small for f32.
        let crossings = ((order as f64 * DENSITY) as usize + 2..self.points - 3)
            .filter(|&point| (row[point] > 0.0) != (row[point + 1] > 0.0));
        crossings.map(move |point| {
            let slope = |x: f32| (self.at(order, x + NEAR) - self.at(order, x - NEAR)) / (2.0 * NEAR);
            let zero =
                (0..3).fold((point as f32 - 0.5) / DENSITY as f32, |x, _| x - self.at(order, x) / slope(x));
            (zero, slope(zero))
        })
    }
}

/// Every order that is not vanishingly small at `x`, by Miller's recurrence downwards.
fn orders_at(dimensions: usize, x: f64) -> Vec<f64> {
    let base = if dimensions.is_multiple_of(2) { 0.0 } else { 0.5 };
    let skipped = dimensions / 2 - 1;
    let top = (x + 8.0 * x.cbrt()) as usize + 20;
    let mut values = vec![0.0; top + 2];
    values[top] = 1e-200;
    for order in (1..=top).rev() {
        values[order - 1] = 2.0 * (order as f64 + base) / x * values[order] - values[order + 1];
    }
    let scale = if base == 0.0 {
        // J₀ + 2·J₂ + 2·J₄ + … = 1.
        (2.0 * values.iter().step_by(2).sum::<f64>() - values[0]).recip()
    } else {
        // J of ½ and −½ are a sine and a cosine, which are never both near zero.
        (2.0 / (PI * x)).sqrt() / (values[0] * x.sin() + (values[0] / x - values[1]) * x.cos())
    };
    values[skipped..].iter().map(|value| value * scale * x.powf(1.0 - dimensions as f64 / 2.0)).collect()
}
