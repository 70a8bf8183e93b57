//! One voice of a grid, run in its modes where it has them, and by the stencil where it has not.

use super::layout::{Layout, Shape};
use super::modal::{ModalGrid, ModalLayout, ModalShape};
use super::{BYTES_PER_NUMBER, Grid, GridActivity, Material};
use crate::physics::drum::{Footprint, PICKUPS, Pickups, Slice};
use crate::physics::executor::Executor;
use fearless_simd::Simd;
use std::sync::Arc;

/// Of `BYTES_PER_NUMBER`, the lists of rows and ghost cells. The slow-motion picture needs them with either solver.
const LIST_BYTES_PER_NUMBER: f64 = 12.0;
/// For one step, on a fast core.
const SECONDS_PER_POINT: f64 = 1.7e-10;
const SECONDS_PER_MODE: f64 = 2.5e-11;

/// The two give the same sound, rounding aside. The modal one puts steps off until it is flushed.
pub enum Solver {
    Stencil(Box<Grid>),
    Modal(Box<ModalGrid>),
}

impl Solver {
    /// Of one voice.
    pub fn bytes(shape: &Shape) -> f64 {
        match ModalShape::new(shape) {
            Some(modal) => ModalGrid::bytes(shape, &modal) as f64 + LIST_BYTES_PER_NUMBER * shape.size(),
            None => BYTES_PER_NUMBER * shape.size(),
        }
    }

    /// On a fast core.
    pub fn seconds_per_step(shape: &Shape) -> f64 {
        match ModalShape::new(shape) {
            Some(modal) => SECONDS_PER_MODE * modal.size() as f64,
            None => SECONDS_PER_POINT * shape.axes.iter().map(|axis| axis.points as f64).product::<f64>(),
        }
    }

    /// Any number of voices, which share their tables.
    pub fn voices(shape: Shape) -> impl Iterator<Item = Self> {
        let modal = ModalShape::new(&shape);
        let layout = Arc::new(Layout::new(shape));
        let modal = modal.map(|modal| Arc::new(ModalLayout::new(layout.clone(), modal)));
        std::iter::repeat_with(move || match &modal {
            Some(modal) => Self::Modal(Box::new(ModalGrid::new(modal.clone()))),
            None => Self::Stencil(Box::new(Grid::new(layout.clone()))),
        })
    }

    pub fn layout(&self) -> &Arc<Layout> {
        match self {
            Self::Stencil(grid) => grid.layout(),
            Self::Modal(grid) => grid.layout(),
        }
    }

    #[inline(always)]
    pub fn is_ringing(&self) -> bool {
        match self {
            Self::Stencil(grid) => grid.is_ringing(),
            Self::Modal(grid) => grid.is_ringing(),
        }
    }

    pub fn silence(&mut self) {
        match self {
            Self::Stencil(grid) => grid.silence(),
            Self::Modal(grid) => grid.silence(),
        }
    }

    /// Call it before each step.
    #[inline(always)]
    pub fn set_material(&mut self, material: Material) {
        match self {
            Self::Stencil(grid) => grid.set_material(material),
            Self::Modal(grid) => grid.set_material(material),
        }
    }

    /// Flush before a change of footprint, if a force has acted at the old one.
    #[inline(always)]
    pub fn set_footprint<S: Simd>(&mut self, simd: S, footprint: Footprint) {
        match self {
            Self::Stencil(grid) => grid.set_footprint(simd, footprint),
            Self::Modal(grid) => grid.set_footprint(simd, footprint),
        }
    }

    /// Flush before it.
    #[inline(always)]
    pub fn strike<S: Simd>(&mut self, simd: S, velocity: f32) {
        match self {
            Self::Stencil(grid) => grid.strike(simd, velocity),
            Self::Modal(grid) => grid.strike(velocity),
        }
    }

    /// The pickups' displacements after the step are pushed to `heard`, by the next flush at the latest.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        executor: &impl Executor,
        force: f32,
        pickups: Pickups,
        heard: &mut Vec<[f32; PICKUPS]>,
    ) {
        match self {
            Self::Stencil(grid) => {
                grid.step(simd, executor, force);
                let mut displacements = [0.0; PICKUPS];
                for (pickup, place) in pickups.heard() {
                    displacements[pickup] = grid.displacement(&place);
                }
                heard.push(displacements);
            }
            Self::Modal(grid) => grid.step(simd, executor, force, pickups, heard),
        }
    }

    /// Runs any steps that have been put off.
    #[inline(always)]
    pub fn flush<S: Simd>(&mut self, simd: S, executor: &impl Executor, heard: &mut Vec<[f32; PICKUPS]>) {
        if let Self::Modal(grid) = self {
            grid.flush(simd, executor, heard);
        }
    }

    /// Forgets them, when there is no time to run them.
    pub fn drop_queued(&mut self) {
        if let Self::Modal(grid) = self {
            grid.drop_queued();
        }
    }

    /// Flush before it.
    #[inline(always)]
    pub fn fill(&mut self, slice: &mut Slice) {
        match self {
            _ if !self.is_ringing() => slice.values.fill(0.0),
            Self::Stencil(grid) => slice.fill_with(|place| grid.displacement(place)),
            Self::Modal(grid) => grid.fill(slice),
        }
    }

    pub fn copy_activity(&self, activity: &mut GridActivity) {
        match self {
            Self::Stencil(grid) => grid.copy_activity(activity),
            Self::Modal(grid) => grid.copy_activity(activity),
        }
    }
}
