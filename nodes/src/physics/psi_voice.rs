//! One voice's wavefunction, read out as a table that is interpolated in time and peak-limited.
//!
//! The simulation runs up to one step ahead, and the table lies between the last two steps.

use super::schroedinger::{Direction, Moments, Wavefunction};
use crate::dsp::math::peak;

/// Steps taken in one call of `advance`, at most. At greater speeds the steps get longer.
const MAX_STEPS: f64 = 256.0;
/// The limiter keeps the table's peak below this.
pub(super) const CEILING: f32 = 1.5;
/// The limiter's release, in seconds. It is slower than the beating of the interference fringes.
const LIMITER_RELEASE: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readout {
    Density,
    Magnitude,
    Real,
    Imaginary,
    Momentum,
}

impl Readout {
    /// Whether it goes as |ψ|², and not as |ψ|.
    pub(super) fn is_squared(self) -> bool {
        matches!(self, Self::Density | Self::Momentum)
    }
}

/// How far one call of `advance` goes, and in what steps.
#[derive(Clone, Copy, Debug)]
pub struct StepParams {
    /// The duration in seconds of sound.
    pub seconds: f32,
    /// Simulated time a second.
    pub speed: f32,
    pub step: f32,
    /// The split steps that may be spent on catching up with `start`.
    pub extra_steps: usize,
}

/// The name in version 0.1.
pub type Pace = StepParams;

#[derive(Clone)]
struct Snapshot {
    shape: Vec<f32>,
    moments: Moments,
}

pub struct PsiVoice {
    pub wavefunction: Wavefunction,
    readout: Readout,
    behind: Snapshot,
    ahead: Snapshot,
    /// The simulated time between the two snapshots, and from now to the one ahead.
    gap: f64,
    lead: f64,
    direction: Direction,
    /// Simulated time still to be caught up with.
    backlog: f64,
    /// Of |ψ|², as the note started.
    first_peak: f32,
    gain: f32,
    limiter_gain: f32,
    table: Vec<f32>,
}

impl PsiVoice {
    pub fn new(points: usize, readout: Readout) -> Self {
        let reading = Snapshot { shape: vec![0.0; points], moments: Moments::default() };
        Self {
            wavefunction: Wavefunction::new(points),
            readout,
            behind: reading.clone(),
            ahead: reading,
            gap: 1.0,
            lead: 0.0,
            direction: Direction::Forwards,
            backlog: 0.0,
            first_peak: 0.0,
            gain: 0.0,
            limiter_gain: 1.0,
            table: vec![0.0; points],
        }
    }

    pub fn table(&self) -> &[f32] {
        &self.table
    }

    pub fn moments(&self) -> Moments {
        let behind = self.behind.moments;
        let ahead = self.ahead.moments;
        Moments {
            position: self.interpolate(behind.position, ahead.position),
            spread: self.interpolate(behind.spread, ahead.spread),
        }
    }

    /// Starts afresh, with `start` units of simulated time to catch up with.
    #[inline(always)]
    pub fn release(&mut self, shape: &[f32], momentum: f32, start: f32) {
        self.wavefunction.release(shape, momentum);
        self.read_afresh();
        self.first_peak = self.wavefunction.values().iter().map(|psi| psi.norm_sqr()).fold(0.0, f32::max);
        let height = match self.readout {
            Readout::Real | Readout::Imaginary => self.first_peak.sqrt(),
            _ => peak(&self.ahead.shape),
        };
        self.gain = if height.is_normal() { height.recip() } else { 0.0 };
        self.lead = 0.0;
        self.backlog = start.into();
        self.limiter_gain = 1.0;
    }

    /// Adds `strength`·|ψ|² to V, with |ψ| at a peak of 1 as the note started.
    pub fn set_interaction(&mut self, strength: f32) {
        let scale = if self.first_peak.is_normal() { self.first_peak.recip() } else { 0.0 };
        self.wavefunction.set_interaction(strength * scale);
    }

    /// Measures the position, and gives what it finds. `uniform` is from 0 up to 1.
    #[inline(always)]
    pub fn collapse(&mut self, uniform: f32, aperture: f32) -> f32 {
        let place = self.wavefunction.collapse(uniform, aperture);
        self.read_afresh();
        place
    }

    #[inline(always)]
    pub fn advance(&mut self, params: StepParams) {
        let mut step = f64::from(params.step);
        let extra_steps = (params.extra_steps / self.wavefunction.substeps(step)).max(1);
        let caught_up = self.backlog.min(extra_steps as f64 * step);
        self.backlog -= caught_up;
        let time = f64::from(params.speed) * f64::from(params.seconds) + caught_up;
        // Doubling the step, rather than fitting it, keeps the cached propagators valid.
        while time.abs() > MAX_STEPS * step {
            step *= 2.0;
        }
        let affordable = (MAX_STEPS / (time.abs() / step).max(1.0)) as usize;
        self.evolve(time, step, self.wavefunction.substeps(step).min(affordable).max(1));

        let behind_weight = (self.lead / self.gap) as f32;
        for ((value, behind), ahead) in self.table.iter_mut().zip(&self.behind.shape).zip(&self.ahead.shape) {
            *value = ahead + (behind - ahead) * behind_weight;
        }
        let relaxed = self.limiter_gain + (1.0 - self.limiter_gain) * (params.seconds / LIMITER_RELEASE);
        self.limiter_gain = relaxed.min(CEILING / (peak(&self.table) * self.gain));
        let gain = self.gain * self.limiter_gain;
        for value in &mut self.table {
            *value *= gain;
        }
    }

    #[inline(always)]
    fn evolve(&mut self, time: f64, step: f64, substeps: usize) {
        let direction = if time < 0.0 { Direction::Backwards } else { Direction::Forwards };
        if time != 0.0 && std::mem::replace(&mut self.direction, direction) != direction && self.lead > 0.0 {
            // Time has reversed, so the wavefunction steps back and the snapshots swap.
            self.take_steps(1, self.gap, substeps);
            std::mem::swap(&mut self.behind, &mut self.ahead);
            self.lead = self.gap - self.lead;
        }
        self.lead -= time.abs();
        if self.lead < 0.0 {
            let steps = (-self.lead / step).ceil();
            // Only the last two steps are read.
            for count in [steps as usize - 1, 1].into_iter().filter(|&count| count > 0) {
                self.take_steps(count, step, substeps);
                std::mem::swap(&mut self.behind, &mut self.ahead);
                self.read();
            }
            self.lead += steps * step;
            self.gap = step;
        }
    }

    #[inline(always)]
    fn take_steps(&mut self, steps: usize, step: f64, substeps: usize) {
        for _ in 0..steps * substeps {
            self.wavefunction.step(step / substeps as f64, self.direction);
        }
    }

    /// After a jump, there is no earlier step to interpolate from.
    #[inline(always)]
    fn read_afresh(&mut self) {
        self.read();
        self.behind.shape.copy_from_slice(&self.ahead.shape);
        self.behind.moments = self.ahead.moments;
    }

    #[inline(always)]
    fn read(&mut self) {
        let shape = &mut self.ahead.shape;
        self.ahead.moments = self.wavefunction.measure(shape);
        let psi = self.wavefunction.values();
        match self.readout {
            Readout::Density => {}
            Readout::Magnitude => shape.iter_mut().for_each(|value| *value = value.sqrt()),
            Readout::Real => shape.iter_mut().zip(psi).for_each(|(value, psi)| *value = psi.re),
            Readout::Imaginary => shape.iter_mut().zip(psi).for_each(|(value, psi)| *value = psi.im),
            Readout::Momentum => self.wavefunction.momentum_density(shape),
        }
    }

    fn interpolate(&self, behind: f32, ahead: f32) -> f32 {
        ahead + (behind - ahead) * (self.lead / self.gap) as f32
    }
}
