//! The weakly driven Frenkel-Kontorova chain: ẍᵢ + gẋᵢ + ∂V/∂xᵢ = 0, with V = Σ ½(xᵢ − xᵢ₋₁ + a)² − b·cos xᵢ.
//!
//! Equations are numbered as in Elmer's *quivering quicksand*.

use std::f64::consts::{PI, TAU};

/// The chain is moved back by whole wells once its driven end is this far out.
const MAX_DRIVEN_POSITION: f64 = 16.0 * TAU;
/// The fraction of the distance to the pointer that a held particle moves in a step.
const HOLD_COEFFICIENT: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Forces {
    /// a
    pub spacing: f64,
    /// b
    pub strength: f64,
    /// g
    pub damping: f64,
    /// v
    pub pull: f64,
    /// Δt
    pub step: f64,
}

/// A particle that is held at some distance from the driven end.
#[derive(Clone, Copy)]
pub struct Hold {
    pub particle: usize,
    pub at: f64,
}

#[derive(Clone)]
pub struct Chain {
    /// The driven end x₀, then the N particles.
    pub positions: Vec<f64>,
    pub velocities: Vec<f64>,
    pub hold: Option<Hold>,
    forces: Vec<f64>,
}

impl Chain {
    /// At rest, with every spring slack. Call `restart` before the first step.
    pub fn new(particles: usize) -> Self {
        let zeros = vec![0.0; particles];
        Self { positions: vec![0.0; particles + 1], velocities: zeros.clone(), hold: None, forces: zeros }
    }

    pub fn restart(&mut self, forces: &Forces) {
        for (index, x) in self.positions.iter_mut().enumerate() {
            *x = -forces.spacing * index as f64;
        }
        self.velocities.fill(0.0);
        self.compute_forces(forces);
    }

    /// Velocity Verlet with damping, eqs. 20 and 21. Returns how far the chain was then shifted back.
    #[inline(always)]
    pub fn step(&mut self, forces @ &Forces { damping, pull, step, .. }: &Forces) -> f64 {
        for ((x, p), force) in self.positions[1..].iter_mut().zip(&mut self.velocities).zip(&self.forces) {
            *p += (force - damping * *p) * (step / 2.0);
            *x += *p * step;
        }
        self.positions[0] += pull * step;
        if let Some(Hold { particle, at }) = self.hold {
            let x = self.positions[particle + 1] - self.velocities[particle] * step;
            self.positions[particle + 1] = x + HOLD_COEFFICIENT * (self.positions[0] + at - x);
        }
        let back = if self.positions[0].abs() > MAX_DRIVEN_POSITION {
            (self.positions[0] / TAU).round() * TAU
        } else {
            0.0
        };
        if back != 0.0 {
            for x in &mut self.positions {
                *x -= back;
            }
        }
        self.compute_forces(forces);
        let decay = (1.0 + damping * step / 2.0).recip();
        for (p, force) in self.velocities.iter_mut().zip(&self.forces) {
            *p = (*p + force * (step / 2.0)) * decay;
        }
        if let Some(hold) = self.hold {
            self.velocities[hold.particle] = 0.0;
        }
        back
    }

    #[inline(always)]
    fn compute_forces(&mut self, &Forces { spacing, strength, .. }: &Forces) {
        let x = &self.positions;
        let count = self.forces.len();
        for (force, x) in self.forces.iter_mut().zip(&x[1..]) {
            *force = -strength * sine(*x);
        }
        for (((force, before), here), next) in self.forces.iter_mut().zip(x).zip(&x[1..]).zip(&x[2..]) {
            *force += before - 2.0 * here + next;
        }
        self.forces[count - 1] -= x[count] - x[count - 1] + spacing;
    }
}

/// The library's sine cannot be vectorised, and differs between systems, which chaos would soon make heard.
#[inline(always)]
fn sine(x: f64) -> f64 {
    /// (−1)ᵏ/(2k + 1)!, highest power first.
    const SERIES: [f64; 11] = {
        let mut series = [1.0; 11];
        let mut k = 1;
        while k < 11 {
            series[10 - k] = -series[11 - k] / (2 * k * (2 * k + 1)) as f64;
            k += 1;
        }
        series
    };
    // Adding 1.5·2⁵² leaves no room for a fraction.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let near = x - TAU * ((x * TAU.recip() + ROUNDER) - ROUNDER);
    let folded = near.abs().min(PI - near.abs()).copysign(near);
    folded * SERIES.iter().fold(0.0, |sum, coefficient| sum * (folded * folded) + coefficient)
}

/// A one-pole low-pass, discretised exactly for a piecewise linear input (first-order hold): eq. 25.
#[derive(Clone, Copy, Default, PartialEq)]
struct OnePole {
    /// μΔt
    rate: f64,
    /// Of the smoothed value, the signal before and the signal now.
    weights: [f64; 3],
}

impl OnePole {
    fn set(&mut self, rate: f64) {
        if rate != self.rate || self.weights == [0.0; 3] {
            let decay = (-rate).exp();
            let mean = if rate > 0.0 { -(-rate).exp_m1() / rate } else { 1.0 };
            *self = Self { rate, weights: [decay, (mean - decay).max(0.0), 1.0 - mean] };
        }
    }

    #[inline(always)]
    fn next(&self, smoothed: f64, before: f64, now: f64) -> f64 {
        self.weights[0] * smoothed + self.weights[1] * before + self.weights[2] * now
    }
}

/// The kinetic energies, quantised, rescaled and smoothed.
pub struct Energies {
    /// Ēᵢᵈ of eq. 8.
    pub each: Vec<f64>,
    /// Ē of eq. 11.
    pub mean: f64,
    quantised: [Vec<f64>; 2],
    last_mean: f64,
    smoothing: [OnePole; 2],
}

impl Energies {
    pub fn new(particles: usize) -> Self {
        let zeros = || vec![0.0; particles];
        Self {
            each: zeros(),
            mean: 0.0,
            quantised: [zeros(), zeros()],
            last_mean: 0.0,
            smoothing: Default::default(),
        }
    }

    pub fn clear(&mut self) {
        for energies in self.quantised.iter_mut().chain([&mut self.each]) {
            energies.fill(0.0);
        }
        self.mean = 0.0;
        self.last_mean = 0.0;
    }

    /// After each step, with h as `quantum` and κ as `smoothing`.
    #[inline(always)]
    pub fn update(&mut self, velocities: &[f64], forces: &Forces, quantum: f64, smoothing: f64) {
        self.smoothing[0].set(smoothing);
        self.smoothing[1].set(forces.damping * forces.step);
        self.quantised.swap(0, 1);
        let [before, now] = &mut self.quantised;
        let [lag, mean_lag] = self.smoothing;
        for (energy, p) in now.iter_mut().zip(velocities) {
            *energy = p * p / 2.0;
        }
        let total: f64 = now.iter().sum();
        let mean = total / now.len() as f64;
        let quantum = quantum * mean;
        if quantum > 1e-200 {
            let inverse = quantum.recip();
            for energy in now.iter_mut() {
                *energy = (*energy * inverse).floor() * quantum;
            }
        }
        // Where no particle has a whole quantum, eq. 6 would divide by zero.
        let kept: f64 = now.iter().sum();
        let gain = if kept > 0.0 { (total / kept).powi(2) } else { 0.0 };
        for ((smoothed, before), now) in self.each.iter_mut().zip(&*before).zip(now) {
            *now *= gain;
            *smoothed = lag.next(*smoothed, *before, *now);
        }
        self.mean = mean_lag.next(self.mean, self.last_mean, mean);
        self.last_mean = mean;
    }
}
