//! A wave packet on a plane, read out along a path as a table.
//!
//! After QSynth2, the second program of Arthur Freye and Jannis Müller. The square's side is 128, as the ring's
//! length is. The simulation runs up to one step ahead, and the table lies between the last two steps.

mod arena;
mod grid;
mod path;
mod potential;
mod snapshot;
mod solver;
mod strip_fft;

pub use arena::{ABSORBER_DEPTH, Arena};
pub use grid::{Grid, MAX_POINTS};
pub use path::{Path, PathShape};
pub use potential::FieldPotential;

use super::born_rule;
use super::psi_voice::{CEILING, Readout};
use super::schroedinger::{Direction, Packet, RING_LENGTH};
use crate::dsp::math::phasor;
use arena::Boundary;
use fearless_simd::{f32x8, prelude::*};
use grid::{Row, STRIP_WIDTH};
use snapshot::Snapshot;
use solver::Solver;
use std::f64::consts::TAU;

/// Split steps in one call of `advance`, at most. At greater speeds the steps get longer.
const MAX_STEPS: f64 = 32.0;
/// With no potential, a step of any length is exact.
const MAX_FREE_STEPS: f64 = 2.0;
/// The time constant with which the table's peak comes back to 1, in seconds.
const GAIN_SECONDS: f32 = 0.25;
/// The gain stops rising at this share of the mean density, so a path that the wave has not reached is silent.
const MIN_DENSITY: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldPacket {
    pub centre: [f32; 2],
    pub width: f32,
    pub momentum: [f32; 2],
}

impl FieldPacket {
    /// Moved inside the walls, if it lies beyond them.
    pub fn within(self, arena: Arena) -> Self {
        const MIN_DEPTH: f32 = 0.03;
        Self { centre: arena.nearest_inside(self.centre, MIN_DEPTH), ..self }
    }

    /// Its factor for one axis. A packet is at least a quarter of a `cell` wide, or it could miss every point.
    #[inline(always)]
    pub fn along(self, axis: usize, u: f32, cell: f32) -> num_complex::Complex32 {
        let bell = Packet { center: self.centre[axis], width: self.width.max(0.25 * cell) };
        phasor(self.momentum[axis] * RING_LENGTH / TAU as f32 * u) * bell.at(u)
    }
}

/// How far one call of `advance` goes, in what steps, and where it is heard.
#[derive(Clone, Copy, Debug)]
pub struct FieldFrame {
    /// The duration in seconds of sound.
    pub seconds: f32,
    /// Simulated time a second.
    pub speed: f32,
    pub step: f32,
    pub potential: FieldPotential,
    pub path: Path,
}

/// What all voices share.
pub struct FieldWorkspace {
    solver: Solver,
    boundary: Boundary,
}

impl FieldWorkspace {
    /// The grid has the next power of two from `points`, which runs from 16 to `MAX_POINTS`.
    pub fn new(points: usize, arena: Arena) -> Self {
        let points = points.next_power_of_two();
        Self { solver: Solver::new(points, arena), boundary: Boundary::new(arena, points) }
    }
}

pub struct FieldVoice {
    readout: Readout,
    behind: Snapshot,
    ahead: Snapshot,
    /// exp(−iVΔt), and the V and the Δt that it was made for.
    potential_propagator: (Grid, Option<(FieldPotential, f64)>),
    /// The simulated time between the two snapshots, and from now to the one ahead.
    gap: f64,
    lead: f64,
    direction: Direction,
    /// What the readout is divided by. `None` as a note starts.
    level: Option<f32>,
    table: Vec<f32>,
}

impl FieldVoice {
    pub fn new(points: usize, readout: Readout) -> Self {
        Self {
            readout,
            behind: Snapshot::new(points, readout),
            ahead: Snapshot::new(points, readout),
            potential_propagator: (Grid::new(points.next_power_of_two()), None),
            gap: 1.0,
            lead: 0.0,
            direction: Direction::Forwards,
            level: None,
            table: vec![0.0; points],
        }
    }

    pub fn table(&self) -> &[f32] {
        &self.table
    }

    /// Up to one step ahead, with Σ|ψ|² = 1.
    pub fn psi(&self) -> &Grid {
        &self.ahead.psi
    }

    /// The means of u and v under |ψ|².
    pub fn position(&self) -> [f32; 2] {
        [0, 1].map(|axis| self.interpolate(self.behind.position[axis], self.ahead.position[axis]))
    }

    #[inline(always)]
    pub fn release<S: Simd>(&mut self, simd: S, workspace: &mut FieldWorkspace, packet: FieldPacket) {
        let packet = packet.within(workspace.boundary.arena);
        let points = self.ahead.psi.points();
        let cell = (points as f32).recip();
        let mut rows = [num_complex::Complex32::ZERO; MAX_POINTS];
        for (index, factor) in rows[..points].iter_mut().enumerate() {
            *factor = packet.along(1, index as f32 * cell, cell);
        }
        let tapers = workspace.boundary.taper.chunks_exact(points);
        for (index, (strip, tapers)) in self.ahead.psi.strips_mut().zip(tapers).enumerate() {
            let columns =
                Row::from_fn(|lane| packet.along(0, (index * STRIP_WIDTH + lane) as f32 * cell, cell));
            for ((row, &factor), taper) in strip.iter_mut().zip(&rows).zip(tapers) {
                row.store((columns.load(simd) * factor).scaled(f32x8::load_array(simd, *taper)));
            }
        }
        self.ahead.normalise(simd);
        self.lead = 0.0;
        self.level = None;
    }

    /// Measures the position, and gives what it finds. `uniform` are from 0 up to 1.
    #[inline(always)]
    pub fn collapse<S: Simd>(&mut self, simd: S, arena: Arena, uniform: [f32; 2], aperture: f32) -> [f32; 2] {
        let psi = &mut self.ahead.psi;
        let points = psi.points();
        let column = born_rule::draw(psi.column_sums(simd).0[..points].iter().copied(), uniform[0]);
        let row = born_rule::draw((0..points).map(|row| psi.at(column, row).norm_sqr()), uniform[1]);
        let found = [column, row].map(|index| index as f32 / points as f32);
        let window = |center: f32| {
            psi.along_a_side(|u| match arena {
                Arena::Torus => born_rule::window(u - center, aperture),
                _ => Packet { center, width: aperture }.at(u),
            })
        };
        let windows = found.map(window);
        psi.scale(simd, &windows);
        self.ahead.normalise(simd);
        self.lead = 0.0;
        found
    }

    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, workspace: &mut FieldWorkspace, frame: FieldFrame) {
        let arena = workspace.boundary.arena;
        let potential =
            Some(frame.potential).filter(|potential| arena != Arena::Torus || !potential.is_flat());
        let time = f64::from(frame.speed) * f64::from(frame.seconds);
        let mut step = f64::from(frame.step);
        // Doubling the step, rather than fitting it, keeps the cached propagators valid.
        while time.abs() > if potential.is_some() { MAX_STEPS } else { MAX_FREE_STEPS } * step {
            step *= 2.0;
        }
        let affordable = (MAX_STEPS / (time.abs() / step).max(1.0)) as usize;
        let substeps =
            if potential.is_some() { self.substeps(arena, step).min(affordable).max(1) } else { 1 };
        self.evolve(simd, workspace, potential, [time, step], substeps);

        for index in 0..if self.lead > 0.0 { 2 } else { 1 } {
            let snapshot = if index == 0 { &mut self.ahead } else { &mut self.behind };
            snapshot.read(simd, &mut workspace.solver, frame.path, self.readout, arena);
        }
        let peak = self.interpolate(self.behind.peak, self.ahead.peak);
        let floor = MIN_DENSITY / self.ahead.psi.points().pow(2) as f32;
        let floor = if self.readout.is_squared() { floor } else { floor.sqrt() };
        let target = peak.hypot(floor);
        let level =
            self.level.map_or(target, |level| level + (target - level) * frame.seconds / GAIN_SECONDS);
        let gain = self.level.insert(level.max(peak / CEILING)).recip();
        let behind_weight = (self.lead / self.gap) as f32;
        for ((value, behind), ahead) in self.table.iter_mut().zip(&self.behind.shape).zip(&self.ahead.shape) {
            *value = gain * (ahead + (behind - ahead) * behind_weight);
        }
    }

    /// Split-step has resonances where k²Δt nears a whole turn, and a hard wall leaks from half a turn on. So
    /// the highest wave number's phase may advance by π a step, or with no walls by as much as on 128 points.
    fn substeps(&self, arena: Arena, step: f64) -> usize {
        let finer = self.ahead.psi.points() as f64 / f64::from(RING_LENGTH);
        let half_turns = if arena.walls().is_some() { TAU * step } else { (TAU * step).min(1.0) };
        (finer * finer * half_turns).ceil() as usize
    }

    #[inline(always)]
    fn evolve<S: Simd>(
        &mut self,
        simd: S,
        FieldWorkspace { solver, boundary }: &mut FieldWorkspace,
        potential: Option<FieldPotential>,
        [time, step]: [f64; 2],
        substeps: usize,
    ) {
        let direction = if time < 0.0 { Direction::Backwards } else { Direction::Forwards };
        if time != 0.0 && std::mem::replace(&mut self.direction, direction) != direction && self.lead > 0.0 {
            std::mem::swap(&mut self.behind, &mut self.ahead);
            self.lead = self.gap - self.lead;
        }
        self.lead -= time.abs();
        if self.lead >= 0.0 {
            return;
        }
        let dt = (step / substeps as f64).copysign(time);
        let (factors, made_for) = &mut self.potential_propagator;
        if let Some(potential) = potential.filter(|&now| made_for.replace((now, dt)) != Some((now, dt))) {
            potential.fill_propagator(simd, factors, boundary, dt as f32);
        }
        let factors = potential.map(|_| &*factors);
        let steps = (-self.lead / step).ceil();
        for left in (0..steps as usize).rev() {
            for substep in 0..substeps {
                solver.begin_step(simd, &self.ahead.psi, factors, dt);
                if substep == 0 {
                    std::mem::swap(&mut self.behind, &mut self.ahead);
                }
                solver.end_step(simd, &mut self.ahead.psi, factors, dt);
            }
            // Only the last two steps are read.
            if left < 2 {
                self.ahead.normalise(simd);
            }
        }
        self.lead = (self.lead + steps * step).max(0.0);
        self.gap = step;
    }

    fn interpolate(&self, behind: f32, ahead: f32) -> f32 {
        ahead + (behind - ahead) * (self.lead / self.gap) as f32
    }
}
