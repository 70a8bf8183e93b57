//! The hyper-membrane by explicit finite differences (FDTD), in 1 to 6 dimensions.
//!
//! With D the negative Laplacian, d₁ its lowest eigenvalue and ρ the decay in one step:
//! u⁺ = ρ·(2u − λ²·((1 − s)·D + s·D²/d₁)·u) − ρ²·u⁻. In this form the loss detunes nothing.

mod excitation;
mod layout;
mod slabs;
mod slow_motion;
mod stencil;

pub use layout::{Edge, Join, Layout, MAX_AXES, Point, Shape};

// The names in version 0.1.
pub use self::{BYTES_PER_NUMBER as BYTES_A_NUMBER, MAX_AXES as MOST_AXES};

use super::drum::{Footprint, PerAxis, Strikes};
use super::executor::{Executor, Serial};
use crate::dsp::aligned::AlignedBuffer;
use excitation::Excitation;
use fearless_simd::prelude::*;
pub use slow_motion::{GridActivity, SlowGrid};
use std::f32::consts::PI;
use std::sync::Arc;
use stencil::Weights;

/// Three fields, the excitation, and at worst the lists of rows and ghost cells.
pub const BYTES_PER_NUMBER: f64 = 32.0;
/// How often the grid's level is measured.
const STEPS_PER_CHECK: u32 = 16;
/// Levels are RMS, and a full strike's is 1. Above the ceiling a limiter adds damping.
const CEILING: f32 = 8.0;
/// A one-way cross grows without end, so it drones at its ceiling.
const DRONE_CEILING: f32 = 1.0;
const FLOOR: f32 = 1e-6;
/// The one-pole coefficient for material changes. A faster change would pump the highest modes parametrically.
const SMOOTHING: f32 = 1.0 / 32.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// The Courant number, as a share of its stability limit.
    pub tension: f32,
    pub stiffness: f32,
    pub stretch: PerAxis,
    /// σ₀, in nepers a step.
    pub loss: f32,
}

/// A material as the scheme's coefficients.
#[derive(Clone, Copy, Default)]
struct Scheme {
    /// 1/h² for each axis.
    spacing: [f32; MAX_AXES],
    /// What D·u and D²·u are multiplied by.
    membrane: f32,
    plate: f32,
    /// The lowest mode's ω², in radians a step.
    lowest: f32,
    decay: f32,
}

pub struct Grid {
    layout: Arc<Layout>,
    now: AlignedBuffer,
    before: AlignedBuffer,
    /// D·u, for the plate term.
    laplacian: AlignedBuffer,
    excitation: Excitation,
    scheme: (Scheme, Option<Material>),
    /// No edge is clamped, so it has a rigid-body mode at 0 Hz.
    has_dc_mode: bool,
    ceiling: f32,
    limiter_gain: f32,
    steps: u32,
    strikes: Strikes,
    is_ringing: bool,
}

impl Grid {
    pub fn new(layout: Arc<Layout>) -> Self {
        let edges = || layout.axes.iter().map(|axis| axis.edge);
        Self {
            now: AlignedBuffer::zeros(layout.len),
            before: AlignedBuffer::zeros(layout.len),
            laplacian: AlignedBuffer::zeros(layout.len),
            excitation: Excitation::new(&layout),
            scheme: Default::default(),
            has_dc_mode: !edges().any(Edge::is_held),
            ceiling: if edges().any(|edge| edge == Edge::OneWay(Join::Cross)) {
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
    pub fn set_material(&mut self, mut material: Material) {
        if let Some(now) = self.scheme.1.filter(|now| self.is_ringing && *now != material) {
            let smooth = |now: f32, target: f32| {
                if (target - now).abs() <= 1e-5 * now + 1e-7 {
                    target
                } else {
                    now + SMOOTHING * (target - now)
                }
            };
            material = Material {
                tension: smooth(now.tension, material.tension),
                stiffness: smooth(now.stiffness, material.stiffness),
                stretch: std::array::from_fn(|axis| smooth(now.stretch[axis], material.stretch[axis])),
                ..material
            };
        }
        if self.scheme.1.replace(material) != Some(material) {
            self.scheme.0 = self.scheme_for(material);
        }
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
        let Scheme { spacing, membrane, plate, lowest, decay } = self.scheme.0;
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
            self.limiter_gain = (self.ceiling / level).min(1.0).powf((STEPS_PER_CHECK as f32).recip());
            if force == 0.0 && level < FLOOR && self.level(simd, executor, &self.before) < FLOOR {
                self.silence();
            }
        }
    }

    /// The displacement at `place`, by multilinear interpolation.
    #[inline(always)]
    pub fn displacement(&self, place: &PerAxis) -> f32 {
        let axes = &self.layout.axes;
        let coordinates = self.layout.coordinates(place, 0.25);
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

    fn scheme_for(&self, Material { tension, stiffness, stretch, loss }: Material) -> Scheme {
        let spacing_for = |stretch: PerAxis| {
            std::array::from_fn(
                |axis| if axis < self.layout.axes.len() { stretch[axis].powi(-2) } else { 0.0 },
            )
        };
        let largest = |spacing: [f32; MAX_AXES]| {
            let highest = 4.0 * spacing.iter().sum::<f32>();
            highest * (1.0 - stiffness + stiffness * highest / self.lowest_eigenvalue(spacing))
        };
        // A longer side lowers the pitch. A shorter one raises it only as far as is stable.
        let spacing = spacing_for(stretch);
        let limit = 4.0 / largest(spacing).max(largest(spacing_for([1.0; _])));
        // With no clamp to keep it below the limit, the fastest mode would grow at the limit itself.
        let courant_squared = tension * tension * limit * if self.has_dc_mode { 0.9995 } else { 1.0 };
        let lowest = self.lowest_eigenvalue(spacing);
        Scheme {
            spacing,
            membrane: courant_squared * (1.0 - stiffness),
            plate: courant_squared * stiffness / lowest,
            lowest: courant_squared * lowest,
            decay: (-loss).exp(),
        }
    }

    /// Above zero. It is exact for clamped, free and looped axes, and near enough for the rest.
    fn lowest_eigenvalue(&self, spacing: [f32; MAX_AXES]) -> f32 {
        let first = self.layout.axes.iter().zip(spacing).map(|(axis, weight)| {
            let is_held = axis.edge.is_held();
            let half_waves = if is_held || axis.edge == Edge::Free { 1.0 } else { 2.0 };
            let length = if is_held { axis.points - 1 } else { axis.points };
            (is_held, 4.0 * weight * (PI * half_waves / (2 * length) as f32).sin().powi(2))
        });
        if self.has_dc_mode {
            first.fold(f32::MAX, |least, (_, value)| least.min(value))
        } else {
            first.filter(|first| first.0).map(|first| first.1).sum()
        }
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
