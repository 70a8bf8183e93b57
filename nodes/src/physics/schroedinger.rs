//! i ∂ψ/∂t = Vψ − ∂²ψ/∂x² on a ring, by the split-step Fourier method.
//!
//! After Arthur Freye and Jannis Müller, "Creating a Synthesizer from Schrödinger's Equation", ICAD 2023.
//! Point j of n lies at u = j/n, or x = 128u. Beyond the paper, k² may be any power of |k|, and V may hold g·|ψ|²,
//! as in the Gross-Pitaevskii equation.

use super::born_rule;
use crate::dsp::fft::Fft;
use crate::dsp::math::{phasor, sum_of_pairs};
use num_complex::Complex32;
use std::f64::consts::{PI, TAU};

pub const RING_LENGTH: f32 = 128.0;
/// The power of |k| in Schrödinger's own equation.
pub const SCHROEDINGER_DISPERSION: f32 = 2.0;

/// The range of `phasor`.
pub(super) const MAX_TURNS: f32 = 4e6;

/// exp(−(u − center)²/(4·width²)), so that `width` is the standard deviation of |ψ|².
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Packet {
    pub center: f32,
    pub width: f32,
}

impl Packet {
    pub fn at(self, u: f32) -> f32 {
        (-((u - self.center) / (2.0 * self.width)).powi(2)).exp()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Potential {
    pub well: f32,
    pub tilt: f32,
    pub barrier: f32,
    pub barrier_at: f32,
    pub barrier_width: f32,
}

impl Potential {
    /// The time after which ψ is as it was: a swing in the well, or with none the ring's revival.
    /// A wall or a slope makes that only nearly so.
    pub fn period(self) -> f32 {
        // V = ω²x²/4, and on the ring each k²t is a whole turn.
        if self.well > 0.0 {
            TAU as f32 * RING_LENGTH / 4.0 / self.well.sqrt()
        } else {
            RING_LENGTH * RING_LENGTH / TAU as f32
        }
    }

    /// The same with another power of |k|. With no well it is the longest wave's period, and a string's too.
    pub fn period_at(self, dispersion: f32) -> f32 {
        if self.well > 0.0 || dispersion == SCHROEDINGER_DISPERSION {
            self.period()
        } else {
            TAU as f32 * (RING_LENGTH / TAU as f32).powf(dispersion)
        }
    }

    /// V in the cell that is centred on `u`. A cell that the barrier partly covers gets that part.
    #[inline(always)]
    pub fn at(self, u: f32, cell: f32) -> f32 {
        let covered = covered_share(u - self.barrier_at, self.barrier_width, cell);
        let side = 2.0 * u - 1.0;
        self.well * side * side + self.tilt * side + self.barrier * covered
    }
}

/// How much of a cell is covered by a band of this `width`, whose middle is `offset` from its own.
#[inline(always)]
pub(super) fn covered_share(offset: f32, width: f32, cell: f32) -> f32 {
    let overlap = |distance: f32| {
        ((distance + cell / 2.0).min(width / 2.0) - (distance - cell / 2.0).max(-width / 2.0)).max(0.0)
    };
    // On a ring the band is also a whole turn away.
    (overlap(offset.abs()) + overlap(1.0 - offset.abs())) / cell
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forwards,
    Backwards,
}

/// The mean and standard deviation of u under |ψ|².
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    pub position: f32,
    pub spread: f32,
}

pub struct Wavefunction {
    psi: Vec<Complex32>,
    positions: Vec<f32>,
    potential: Vec<f32>,
    is_flat: bool,
    /// What |ψ|² is multiplied by, to be added to V.
    interaction: f32,
    dispersion: f32,
    /// exp(−iVΔt), and the Δt that it was made for.
    potential_propagator: (Vec<Complex32>, Option<f64>),
    /// exp(−i|k|ᵖΔt)/n, likewise.
    kinetic_propagator: (Vec<Complex32>, Option<f64>),
    spectrum: Vec<Complex32>,
    forward: Fft,
    inverse: Fft,
}

impl Wavefunction {
    pub fn new(points: usize) -> Self {
        let zeros = vec![Complex32::ZERO; points];
        Self {
            psi: zeros.clone(),
            positions: (0..points).map(|index| index as f32 / points as f32).collect(),
            potential: vec![0.0; points],
            is_flat: true,
            interaction: 0.0,
            dispersion: SCHROEDINGER_DISPERSION,
            potential_propagator: (zeros.clone(), None),
            kinetic_propagator: (zeros.clone(), None),
            spectrum: zeros,
            forward: Fft::forward(points),
            inverse: Fft::inverse(points),
        }
    }

    pub fn values(&self) -> &[Complex32] {
        &self.psi
    }

    /// Starts afresh as `shape` times exp(i·momentum·x).
    #[inline(always)]
    pub fn release(&mut self, shape: &[f32], momentum: f32) {
        let turns_round_the_ring = momentum * RING_LENGTH / TAU as f32;
        for ((psi, height), u) in self.psi.iter_mut().zip(shape).zip(&self.positions) {
            *psi = phasor(turns_round_the_ring * u) * height;
        }
    }

    #[inline(always)]
    pub fn set_potential(&mut self, shape: Potential, drawn: &[f32]) {
        let cell = 1.0 / self.positions.len() as f32;
        for ((potential, &u), drawn) in self.potential.iter_mut().zip(&self.positions).zip(drawn) {
            *potential = shape.at(u, cell) + drawn;
        }
        self.is_flat =
            self.potential.iter().fold(true, |is_flat, &height| is_flat & (height == self.potential[0]));
        self.potential_propagator.1 = None;
    }

    /// Adds `strength`·|ψ|² to V.
    pub fn set_interaction(&mut self, strength: f32) {
        self.interaction = strength;
    }

    /// Sets p, the power of |k| at which a wave's phase turns.
    pub fn set_dispersion(&mut self, power: f32) {
        if std::mem::replace(&mut self.dispersion, power) != power {
            self.kinetic_propagator.1 = None;
        }
    }

    /// Draws a place by Born's rule, with `uniform` from 0 up to 1, and narrows ψ to an `aperture` about it.
    /// The next call of `measure` restores the norm.
    pub fn collapse(&mut self, uniform: f32, aperture: f32) -> f32 {
        let place = self.positions[born_rule::draw(self.psi.iter().map(Complex32::norm_sqr), uniform)];
        for (psi, &u) in self.psi.iter_mut().zip(&self.positions) {
            *psi *= born_rule::window(u - place, aperture);
        }
        place
    }

    /// Into how many parts a step of `dt` must be cut so that the potential does not hiss.
    ///
    /// Split-step has resonances where k²Δt nears a whole turn. So the phase of the
    /// highest wave number may advance by π a step, or by as much as it does on the authors' own 128 points.
    pub fn substeps(&self, dt: f64) -> usize {
        let finer = self.positions.len() as f64 / f64::from(RING_LENGTH);
        if finer <= 1.0 || self.is_flat && self.interaction == 0.0 {
            return 1;
        }
        let half_turns = angular_frequency(PI, self.dispersion) / PI * dt;
        (angular_frequency(finer, self.dispersion) * half_turns.min(1.0)).ceil().max(1.0) as usize
    }

    /// One step of `dt`. Backwards undoes a step forwards exactly.
    #[inline(always)]
    pub fn step(&mut self, dt: f64, direction: Direction) {
        self.update_propagators(dt);
        let sign = if direction == Direction::Forwards { 1.0 } else { -1.0 };
        if direction == Direction::Forwards {
            self.apply_potential(dt, sign);
        }
        self.forward.run(&mut self.psi);
        apply_propagator(&mut self.psi, &self.kinetic_propagator.0, sign);
        self.inverse.run(&mut self.psi);
        if direction == Direction::Backwards {
            self.apply_potential(dt, sign);
        }
    }

    /// It leaves |ψ| as it is, so the interaction's part is exact too.
    #[inline(always)]
    fn apply_potential(&mut self, dt: f64, sign: f32) {
        apply_propagator(&mut self.psi, &self.potential_propagator.0, sign);
        if self.interaction != 0.0 {
            let turns_per_density = (-dt / TAU) as f32 * sign * self.interaction;
            for psi in &mut self.psi {
                *psi *= phasor((turns_per_density * psi.norm_sqr()).clamp(-MAX_TURNS, MAX_TURNS));
            }
        }
    }

    /// Fills `density` with |ψ|². Also renormalises to Σ|ψ|² = 1, from which rounding drifts.
    #[inline(always)]
    pub fn measure(&mut self, density: &mut [f32]) -> Moments {
        const NORM_TOLERANCE: f32 = 1e-5;
        for (density, psi) in density.iter_mut().zip(&self.psi) {
            *density = psi.norm_sqr();
        }
        let norm = sum_of_pairs(density, &self.positions, |density, _| density);
        if norm < f32::MIN_POSITIVE {
            return Moments::default();
        }
        let position = sum_of_pairs(density, &self.positions, |density, u| density * u) / norm;
        let variance =
            sum_of_pairs(density, &self.positions, |density, u| density * (u - position) * (u - position))
                / norm;
        if (norm - 1.0).abs() > NORM_TOLERANCE {
            let scale = norm.sqrt().recip();
            for psi in &mut self.psi {
                *psi *= scale;
            }
            for density in density.iter_mut() {
                *density /= norm;
            }
        }
        Moments { position, spread: variance.sqrt() }
    }

    /// Fills `density` with |ψ|² over wave numbers, with zero in the middle.
    #[inline(always)]
    pub fn momentum_density(&mut self, density: &mut [f32]) {
        self.spectrum.copy_from_slice(&self.psi);
        self.forward.run(&mut self.spectrum);
        for (density, bin) in density.iter_mut().zip(&self.spectrum) {
            *density = bin.norm_sqr();
        }
        density.rotate_right(self.psi.len() / 2);
    }

    #[inline(always)]
    fn update_propagators(&mut self, dt: f64) {
        if self.potential_propagator.1.replace(dt) != Some(dt) {
            let turns_per_height = (-dt / TAU) as f32;
            for (factor, height) in self.potential_propagator.0.iter_mut().zip(&self.potential) {
                *factor = phasor(height * turns_per_height);
            }
        }
        if self.kinetic_propagator.1.replace(dt) != Some(dt) {
            let points = self.psi.len();
            for (bin, factor) in self.kinetic_propagator.0.iter_mut().enumerate() {
                // The upper half of the bins are negative wave numbers.
                let k = TAU * bin.min(points - bin) as f64 / f64::from(RING_LENGTH);
                *factor = phasor((-angular_frequency(k, self.dispersion) * dt / TAU).fract() as f32)
                    / points as f32;
            }
        }
    }
}

/// |k|ᵖ.
#[inline(always)]
fn angular_frequency(k: f64, dispersion: f32) -> f64 {
    if dispersion == SCHROEDINGER_DISPERSION { k * k } else { k.powf(dispersion.into()) }
}

/// Multiplies by `factors`, or with `sign` −1 by their conjugates.
#[inline(always)]
fn apply_propagator(psi: &mut [Complex32], factors: &[Complex32], sign: f32) {
    for (psi, factor) in psi.iter_mut().zip(factors) {
        *psi *= Complex32::new(factor.re, sign * factor.im);
    }
}
