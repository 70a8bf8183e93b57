//! The wells and the wall with its slits.

use super::arena::Boundary;
use super::grid::{Grid, STRIP_WIDTH};
use crate::dsp::math::phasor;
use crate::physics::schroedinger::{MAX_TURNS, covered_share};
use num_complex::Complex32;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FieldPotential {
    pub wells: [f32; 2],
    pub barrier: f32,
    pub barrier_at: f32,
    pub barrier_width: f32,
    pub slits: usize,
    pub slit_spacing: f32,
    pub slit_width: f32,
}

impl FieldPotential {
    pub fn is_flat(self) -> bool {
        self.wells == [0.0; 2] && self.barrier * self.barrier_width == 0.0
    }

    /// The middles of those that lie on the square, from the bottom up.
    pub fn slit_places(self) -> impl Iterator<Item = f32> {
        let place =
            move |slit: usize| 0.5 + (slit as f32 - (self.slits as f32 - 1.0) / 2.0) * self.slit_spacing;
        (0..self.slits).map(place).filter(|v| (0.0..=1.0).contains(v))
    }

    /// Fills `factors` with exp(−iVΔt), and with what the boundary does in that time.
    ///
    /// In a split step a potential acts as if it were 2·tan(VΔt/2)/Δt. A hard wall is added to that, so it
    /// comes to half a turn at any Δt, and keeps the norm.
    #[inline(always)]
    pub(super) fn fill_propagator(self, factors: &mut Grid, boundary: &Boundary, dt: f32) {
        let cell = (factors.points() as f32).recip();
        let [well_x, well_y] =
            [0, 1].map(|axis| factors.along_a_side(|u| self.wells[axis] * (2.0 * u - 1.0).powi(2)));
        let wall = factors
            .along_a_side(|u| self.barrier * covered_share(u - self.barrier_at, self.barrier_width, cell));
        let solid = factors.along_a_side(|v| {
            let open: f32 =
                self.slit_places().map(|slit| covered_share(v - slit, self.slit_width, cell)).sum();
            (1.0 - open).max(0.0)
        });
        let kept = factors.along_a_side(|u| (-boundary.arena.loss(u) * dt.abs()).exp());
        let turns_per_height = dt / (2.0 * std::f32::consts::TAU);
        let hard_walls = boundary.heights.chunks_exact(factors.points());
        for (index, (strip, hard_walls)) in factors.strips_mut().zip(hard_walls).enumerate() {
            let [well_x, wall, kept_x] =
                [&well_x, &wall, &kept].map(|values| values.as_chunks::<STRIP_WIDTH>().0[index]);
            for (y, (row, hard_wall)) in strip.iter_mut().zip(hard_walls).enumerate() {
                let (well_y, solid, kept_y) = (well_y[y], solid[y], kept[y]);
                for x in 0..STRIP_WIDTH {
                    let height = well_x[x] + well_y + wall[x] * solid;
                    let half = phasor((height * turns_per_height).clamp(-MAX_TURNS, MAX_TURNS));
                    let root = Complex32::new(half.re, -half.im - 0.5 * dt * hard_wall[x] * half.re);
                    let factor = root * root * (kept_x[x] * kept_y / root.norm_sqr());
                    row.re[x] = factor.re;
                    row.im[x] = factor.im;
                }
            }
        }
    }
}
