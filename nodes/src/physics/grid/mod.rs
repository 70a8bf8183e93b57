//! The hyper-membrane by explicit finite differences (FDTD), in 1 to 6 dimensions.
//!
//! With D the negative Laplacian, d₁ its lowest eigenvalue and ρ the decay in one step:
//! u⁺ = ρ·(2u − λ²·((1 − s)·D + s·D²/d₁)·u) − ρ²·u⁻. In this form the loss detunes nothing.
//!
//! [`Grid`] steps it by the stencil, and [`ModalGrid`] in the eigenvectors of D. [`Solver`] chooses between them.

mod excitation;
mod layout;
mod limiter;
mod modal;
mod scheme;
mod slabs;
mod slow_motion;
mod solver;
mod stencil;

pub use layout::{Edge, Join, Layout, MAX_AXES, Point, Shape};
pub use modal::ModalGrid;
pub use scheme::Material;
pub use solver::Solver;

// The names in version 0.1.
pub use self::{BYTES_PER_NUMBER as BYTES_A_NUMBER, MAX_AXES as MOST_AXES};

use super::drum::{Footprint, PerAxis, Strikes};
use super::executor::{Executor, Serial};
use crate::dsp::aligned::AlignedBuffer;
use excitation::Excitation;
use fearless_simd::prelude::*;
use limiter::{CEILING, DRONE_CEILING, FLOOR, STEPS_PER_CHECK};
use scheme::{Scheme, Tuning};
pub use slow_motion::{GridActivity, SlowGrid};
use std::sync::Arc;
use stencil::Weights;

/// Three fields, the excitation, and at worst the lists of rows and ghost cells.
pub const BYTES_PER_NUMBER: f64 = 32.0;

pub struct Grid {
    layout: Arc<Layout>,
    now: AlignedBuffer,
    before: AlignedBuffer,
    /// D·u, for the plate term.
    laplacian: AlignedBuffer,
    excitation: Excitation,
    tuning: Tuning,
    has_dc_mode: bool,
    ceiling: f32,
    limiter_gain: f32,
    steps: u32,
    strikes: Strikes,
    is_ringing: bool,
}

impl Grid {
    pub fn new(layout: Arc<Layout>) -> Self {
        Self {
            now: AlignedBuffer::zeros(layout.len),
            before: AlignedBuffer::zeros(layout.len),
            laplacian: AlignedBuffer::zeros(layout.len),
            excitation: Excitation::new(&layout),
            tuning: Tuning::default(),
            has_dc_mode: layout.has_dc_mode(),
            ceiling: if layout.axes.iter().any(|axis| axis.edge == Edge::OneWay(Join::Cross)) {
                DRONE_CEILING
            } else {
                CEILING
            },
            limiter_gain: 1.0,
            steps: 0,
            strikes: Strikes::default(),
            is_ringing: false,
            layout,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.is_ringing
    }

    pub fn silence(&mut self) {
        // At rest they are zero already.
        if self.is_ringing {
            for field in [&mut self.now, &mut self.before, &mut self.laplacian] {
                field.fill(0.0);
            }
        }
        self.is_ringing = false;
        self.limiter_gain = 1.0;
    }

    /// Call it before each step. While the grid rings, changes of material are smoothed.
    pub fn set_material(&mut self, material: Material) {
        self.tuning.set(&self.layout, material, self.is_ringing);
    }

    /// Sets where the next strikes and forces act.
    #[inline(always)]
    pub fn set_footprint<S: Simd>(&mut self, simd: S, footprint: Footprint) {
        self.excitation.shape(simd, &self.layout, footprint);
    }

    /// Adds a displacement, at rest, to whatever still rings.
    #[inline(always)]
    pub fn strike<S: Simd>(&mut self, simd: S, velocity: f32) {
        self.strikes.note(velocity);
        for field in [&mut self.now, &mut self.before] {
            self.excitation.add_to(simd, field, velocity);
            apply_boundaries(simd, &Serial, &self.layout, self.has_dc_mode, field);
        }
        self.is_ringing = true;
    }

    /// A steady `force` of 1 bends the lowest mode as far as a full strike does.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, executor: &impl Executor, force: f32) {
        if !self.is_ringing && force == 0.0 {
            return;
        }
        let Scheme { spacing, membrane, plate, lowest, decay } = self.tuning.scheme;
        let layout = &*self.layout;
        let decay = decay * self.limiter_gain;
        let of_d = |scale: f32, centre: f32, old: f32| Weights {
            along: spacing.map(|weight| -scale * weight),
            centre: centre + 2.0 * scale * spacing.iter().sum::<f32>(),
            old,
        };
        if plate == 0.0 {
            stencil::apply(
                simd,
                executor,
                layout,
                of_d(-decay * membrane, 2.0 * decay, -decay * decay),
                &self.now,
                None,
                &mut self.before,
            );
        } else {
            stencil::apply(simd, executor, layout, of_d(1.0, 0.0, 0.0), &self.now, None, &mut self.laplacian);
            layout.fill_borders(&mut self.laplacian);
            let weights = of_d(-decay * plate, -decay * membrane, -decay * decay);
            stencil::apply(
                simd,
                executor,
                layout,
                weights,
                &self.laplacian,
                Some((&self.now, 2.0 * decay)),
                &mut self.before,
            );
        }
        std::mem::swap(&mut self.now, &mut self.before);
        if force != 0.0 {
            self.excitation.add_to(simd, &mut self.now, force * lowest);
        }
        apply_boundaries(simd, executor, layout, self.has_dc_mode, &mut self.now);

        self.is_ringing = true;
        self.steps = (self.steps + 1) % STEPS_PER_CHECK;
        if self.steps == 0 {
            let level = self.level(simd, executor, &self.now);
            self.limiter_gain = limiter::gain(level, self.ceiling);
            if force == 0.0 && level < FLOOR && self.level(simd, executor, &self.before) < FLOOR {
                self.silence();
            }
        }
    }

    /// The displacement at `place`, by multilinear interpolation.
    #[inline(always)]
    pub fn displacement(&self, place: &PerAxis) -> f32 {
        let axes = &self.layout.axes;
        let coordinates = self.layout.pickup_coordinates(place);
        let corner: Point = std::array::from_fn(|axis| {
            axes.get(axis).map_or(0, |along| (coordinates[axis] as isize).min(along.points - 2))
        });
        let mut cell = [(self.layout.index(&corner), 1.0); 1 << MAX_AXES];
        for (axis, along) in axes.iter().enumerate() {
            let part = coordinates[axis] - corner[axis] as f32;
            for near in 0..1 << axis {
                let (index, weight) = cell[near];
                cell[near] = (index, weight * (1.0 - part));
                cell[near + (1 << axis)] = (index + along.stride, weight * part);
            }
        }
        cell[..1 << axes.len()].iter().map(|&(index, weight)| weight * self.now[index]).sum()
    }

    /// One point, a step ago and now.
    pub fn point(&self, point: &Point) -> [f32; 2] {
        [&self.before, &self.now].map(|field| field[self.layout.index(point)])
    }

    #[inline(always)]
    fn level<S: Simd>(&self, simd: S, executor: &impl Executor, field: &[f32]) -> f32 {
        (stencil::sums(simd, executor, &self.layout, field).1 / self.layout.moving_points() as f32).sqrt()
    }
}

/// Removes the rigid-body mode, if there is one, and fills the ghost cells.
#[inline(always)]
fn apply_boundaries<S: Simd>(
    simd: S,
    executor: &impl Executor,
    layout: &Layout,
    has_dc_mode: bool,
    field: &mut [f32],
) {
    if has_dc_mode {
        stencil::remove_mean(simd, executor, layout, field);
    }
    layout.fill_borders(field);
}
