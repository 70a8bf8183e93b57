//! A strike's raised cosine, as the vectors of the grid that it touches.

use super::layout::{LANES, Layout};
use crate::dsp::math::sine_within_a_quarter;
use crate::physics::drum::Footprint;
use fearless_simd::{f32x16, prelude::*};

/// A footprint's half-width, in points.
pub fn radius(layout: &Layout, width: f32) -> f32 {
    let longest = layout.axes.iter().map(|axis| axis.points - 1).max().unwrap_or(1);
    // However narrow it is, it reaches a point.
    (width * longest as f32).max(0.5 * (layout.axes.len() as f32).sqrt() + 0.25)
}

/// The height at `part` of the radius from the centre.
#[inline(always)]
pub fn raised_cosine<S: Simd>(part: f32x16<S>) -> f32x16<S> {
    let cosine = sine_within_a_quarter(part.min(1.0).mul_add(-0.25, 0.25));
    cosine * cosine
}

pub struct Excitation {
    cached_for: Option<Footprint>,
    /// With room for the whole grid.
    vectors: Vec<(usize, [f32; LANES])>,
    /// Gives it a mean square of 1 over the grid, so that it is as loud at any width and in any dimension.
    pub gain: f32,
}

impl Excitation {
    pub fn new(layout: &Layout) -> Self {
        Self {
            cached_for: None,
            vectors: Vec::with_capacity(layout.runs.len() * layout.mask.len()),
            gain: 0.0,
        }
    }

    #[inline(always)]
    pub fn shape<S: Simd>(&mut self, simd: S, layout: &Layout, footprint: Footprint) {
        if self.cached_for.replace(footprint) == Some(footprint) {
            return;
        }
        let radius = radius(layout, footprint.width);
        let period = |axis: usize| layout.axes[axis].period();
        let centre = layout.coordinates(&footprint.centre, 1.0);
        let along = layout.order[0];
        let lanes = f32x16::from_fn(simd, |lane| lane as f32);
        let moving = layout.axes[along].moving.clone();
        let mut squares = f32x16::splat(simd, 0.0);
        self.vectors.clear();
        for row in &layout.rows {
            let distance = |&axis: &usize| {
                (row[axis] as f32 - centre[axis])
                    .abs()
                    .min(period(axis) - (row[axis] as f32 - centre[axis]).abs())
            };
            let off_axis_squared: f32 = layout.order[1..].iter().map(|axis| distance(axis).powi(2)).sum();
            for (vector, first) in
                moving.clone().step_by(LANES).enumerate().take_while(|_| off_axis_squared < radius * radius)
            {
                let at = lanes + first as f32;
                let straight = (lanes + (first as f32 - centre[along])).abs();
                let distance = straight.min(-straight + period(along));
                let part = distance.mul_add(distance, off_axis_squared).sqrt() * radius.recip();
                let is_inside = part.simd_lt(1.0) & at.simd_lt(moving.end as f32);
                if is_inside.any_true() {
                    let heights = is_inside.select(raised_cosine(part), f32x16::splat(simd, 0.0));
                    squares = heights.mul_add(heights, squares);
                    self.vectors.push((layout.index(row) / LANES + vector, heights.to_array()));
                }
            }
        }
        self.gain = (layout.moving_points() as f32 / squares.reduce_sum()).sqrt();
    }

    #[inline(always)]
    pub fn add_to<S: Simd>(&self, simd: S, field: &mut [f32], height: f32) {
        let field = field.as_chunks_mut().0;
        for &(index, heights) in &self.vectors {
            field[index] = f32x16::load_array(simd, heights)
                .mul_add(height * self.gain, f32x16::load_array(simd, field[index]))
                .to_array();
        }
    }
}
