//! The same scheme in its own modes.
//!
//! With clamped, free and looped edges D is diagonal in products of sines and cosines, so the grid is a bank of
//! independent resonators. Steps are queued and run in batches, through which each resonator stays in a register.

mod bank;
mod basis;
mod excitation;
mod kernel;
mod layout;
mod pickups;
mod slicer;

pub use layout::{ModalLayout, ModalShape};

use super::layout::{Layout, Shape};
use super::limiter::{self, CEILING, FLOOR, STEPS_PER_CHECK};
use super::scheme::{Material, Scheme, Tuning};
use crate::physics::drum::{Footprint, PICKUPS, Pickups, Slice, Strikes};
use crate::physics::executor::Executor;
use arrayvec::ArrayVec;
use bank::{Bank, Step};
use excitation::Excitation;
use fearless_simd::prelude::*;
use kernel::MAX_STEPS;
use pickups::PickupWeights;
use slicer::Slicer;
use std::sync::Arc;

/// A batch cannot be interrupted, so a huge grid's are shorter: about a millisecond of work, or `MIN_STEPS`.
const MAX_MODE_STEPS: usize = 32_000_000;
const MIN_STEPS: usize = 4;
/// A batch runs on past a check of the level only while that is this many times inside the floor and the ceiling.
const LEVEL_MARGIN: f32 = 2.0;
/// What `peak` is multiplied by in a step, besides the decay.
const PEAK_RELEASE: f32 = 0.999;

pub struct ModalGrid {
    layout: Arc<ModalLayout>,
    bank: Bank,
    excitation: Excitation,
    weights: PickupWeights,
    slicer: Slicer,
    queued_steps: ArrayVec<Step, MAX_STEPS>,
    queued_pickups: ArrayVec<Pickups, MAX_STEPS>,
    batch_steps: usize,
    pub(super) tuning: Tuning,
    pub(super) strikes: Strikes,
    /// RMS, after the last batch or strike.
    pub(super) level: f32,
    /// The level's recent peak, with each strike added in full.
    peak: f32,
    limiter_gain: f32,
    steps: u32,
    is_ringing: bool,
}

impl ModalGrid {
    /// Of one voice and its `ModalLayout`.
    pub fn bytes(shape: &Shape, modal: &ModalShape) -> usize {
        let numbers = Bank::numbers(modal)
            + Excitation::numbers(modal, &shape.axes)
            + PickupWeights::numbers(modal)
            + Slicer::numbers(modal, &shape.axes)
            + modal.table_numbers(&shape.axes);
        size_of::<Self>() + numbers * size_of::<f32>()
    }

    pub fn new(layout: Arc<ModalLayout>) -> Self {
        Self {
            bank: Bank::new(&layout.shape),
            excitation: Excitation::new(&layout),
            weights: PickupWeights::new(&layout.shape),
            slicer: Slicer::new(&layout),
            queued_steps: ArrayVec::new(),
            queued_pickups: ArrayVec::new(),
            batch_steps: (MAX_MODE_STEPS / layout.shape.size()).clamp(MIN_STEPS, MAX_STEPS),
            tuning: Tuning::default(),
            strikes: Strikes::default(),
            level: 0.0,
            peak: 0.0,
            limiter_gain: 1.0,
            steps: 0,
            is_ringing: false,
            layout,
        }
    }

    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout.grid
    }

    pub fn is_ringing(&self) -> bool {
        self.is_ringing
    }

    pub fn silence(&mut self) {
        // At rest it is zero already.
        if self.is_ringing {
            self.bank.clear();
        }
        self.drop_queued();
        self.is_ringing = false;
        self.limiter_gain = 1.0;
        self.level = 0.0;
        self.peak = 0.0;
    }

    pub fn drop_queued(&mut self) {
        self.queued_steps.clear();
        self.queued_pickups.clear();
    }

    pub fn set_material(&mut self, material: Material) {
        self.tuning.set(&self.layout.grid, material, self.is_ringing);
    }

    /// It also applies to the steps that are queued.
    #[inline(always)]
    pub fn set_footprint<S: Simd>(&mut self, simd: S, footprint: Footprint) {
        self.excitation.shape(simd, &self.layout, footprint);
    }

    /// It comes before the steps that are queued.
    #[inline(always)]
    pub fn strike(&mut self, velocity: f32) {
        self.strikes.note(velocity);
        self.bank.displace(&self.excitation, velocity);
        self.level = self.level.max(velocity.abs());
        self.peak += velocity.abs();
        self.is_ringing = true;
    }

    /// Queues a step, and runs the batch if it must end here.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        executor: &impl Executor,
        force: f32,
        pickups: Pickups,
        heard: &mut Vec<[f32; PICKUPS]>,
    ) {
        if !self.is_ringing && force == 0.0 {
            return heard.push([0.0; _]);
        }
        self.is_ringing = true;
        let Tuning { scheme, material } = self.tuning;
        self.queued_steps.push(Step {
            scheme: Scheme { decay: scheme.decay * self.limiter_gain, ..scheme },
            stiffness: material.map_or(0.0, |material| material.stiffness),
            force,
        });
        self.queued_pickups.push(pickups);
        self.steps = (self.steps + 1) % STEPS_PER_CHECK;
        if self.queued_steps.len() == self.batch_steps || self.steps == 0 && self.is_near_a_bound() {
            self.flush(simd, executor, heard);
        }
    }

    /// Whether a check of the level could change the steps after it.
    fn is_near_a_bound(&self) -> bool {
        // An impulse of f·ω² gives the lowest mode an amplitude of f·ω.
        let forces: f32 = self.queued_steps.iter().map(|step| step.force.abs()).sum();
        let peak = self.peak + forces * self.tuning.scheme.lowest.sqrt();
        self.limiter_gain < 1.0 || peak * LEVEL_MARGIN > CEILING || self.level < FLOOR * LEVEL_MARGIN
    }

    /// Runs the steps that are queued.
    #[inline(never)]
    pub fn flush<S: Simd>(&mut self, simd: S, executor: &impl Executor, heard: &mut Vec<[f32; PICKUPS]>) {
        let Some(&Step { force, scheme, .. }) = self.queued_steps.last() else { return };
        simd.vectorize(
            #[inline(always)]
            || {
                let layout = &*self.layout;
                let weights = self.weights.for_rows(layout, &self.queued_pickups);
                self.bank.run(simd, executor, layout, &self.queued_steps, &self.excitation, weights);
                for (step, (pickups, scale)) in self.queued_pickups.iter().zip(self.bank.scales).enumerate() {
                    heard.push(
                        self.weights
                            .read(simd, layout, pickups, &self.bank.sums, step)
                            .map(|sum| scale * sum),
                    );
                }
                self.level = self.level_of(self.bank.squares());
            },
        );
        self.peak =
            self.level.max(self.peak * (PEAK_RELEASE * scheme.decay).powi(self.queued_steps.len() as i32));
        self.drop_queued();
        if self.steps == 0 {
            self.limiter_gain = limiter::gain(self.level, CEILING);
            if force == 0.0 && self.level < FLOOR && self.level_of(self.bank.squares_before()) < FLOOR {
                self.silence();
            }
        }
    }

    /// It leaves out the steps that are queued.
    #[inline(always)]
    pub fn fill(&mut self, slice: &mut Slice) {
        self.slicer.fill(&self.layout, &self.bank.q, self.bank.scale as f32, slice);
    }

    fn level_of(&self, squares: f32) -> f32 {
        (squares / self.layout.grid.moving_points() as f32).sqrt()
    }
}
