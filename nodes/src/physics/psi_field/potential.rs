//! The wells and the wall with its slits.

use super::arena::Boundary;
use super::grid::{ComplexVector, Grid, MAX_POINTS, Row, STRIP_WIDTH};
use crate::dsp::math::phasor;
use crate::physics::schroedinger::{MAX_TURNS, covered_share};
use fearless_simd::{f32x8, prelude::*};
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
    pub(super) fn fill_propagator<S: Simd>(self, simd: S, factors: &mut Grid, boundary: &Boundary, dt: f32) {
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
        // exp(−iVΔt/2) is a product of a factor for the row and one for the column, which changes only at a slit.
        let turns_per_height = -dt / (2.0 * std::f32::consts::TAU);
        let half_turn = |height: f32| phasor((height * turns_per_height).clamp(-MAX_TURNS, MAX_TURNS));
        let mut of_rows = [Complex32::ZERO; MAX_POINTS];
        for (factor, &height) in of_rows[..factors.points()].iter_mut().zip(&well_y) {
            *factor = half_turn(height);
        }
        let hard_walls = boundary.heights.chunks_exact(factors.points());
        for (index, (strip, hard_walls)) in factors.strips_mut().zip(hard_walls).enumerate() {
            let [well_x, wall, kept_x] =
                [&well_x, &wall, &kept].map(|values| values.as_chunks::<STRIP_WIDTH>().0[index]);
            let has_wall = wall != [0.0; STRIP_WIDTH];
            let mut of_columns = Row::default();
            for (y, (row, hard_wall)) in strip.iter_mut().zip(hard_walls).enumerate() {
                if y == 0 || has_wall && solid[y] != solid[y - 1] {
                    of_columns = Row::from_fn(|x| half_turn(well_x[x] + wall[x] * solid[y]));
                }
                let half = of_columns.load(simd) * of_rows[y];
                let tangent = f32x8::load_array(simd, *hard_wall) * (-0.5 * dt);
                let root = ComplexVector { re: half.re, im: tangent.mul_add(half.re, half.im) };
                row.store((root * root).scaled(f32x8::load_array(simd, kept_x) * kept[y] / root.norm_sqr()));
            }
        }
    }
}
