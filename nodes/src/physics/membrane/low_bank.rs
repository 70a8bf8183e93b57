//! The lowest modes, each an exact complex one-pole resonator (a phasor filter). Sixteen make a vector.

use super::mode_vector::ModeVector;
use super::tuning::Tuning;
use crate::dsp::math::sine;
use fearless_simd::{f32x16, prelude::*};

/// Vectors that are interleaved to hide the latency of the recurrence.
const INTERLEAVE: usize = 2;
pub const TILE: usize = 16 * INTERLEAVE;

/// What drives a bank, and how it is heard, over some samples.
pub struct Drive<'a> {
    /// The force and each mode's gain for it. `None` while it is silent.
    pub force: Option<(&'a [f32], &'a [ModeVector])>,
    /// Each mode's pickup weight ramps from the first to the second. `progress` is the ramp's start and its step.
    pub weights: [&'a [ModeVector]; 2],
    pub progress: (f32, f32),
}

pub struct LowBank {
    pub displacement: Vec<ModeVector>,
    /// Over ω, so that the pair keeps its size when the pitch moves.
    pub velocity: Vec<ModeVector>,
}

/// e^(−σ + iω) − 1 for each mode. In f32 the rotation itself would round a long decay away.
pub struct Rotations {
    pub real: Vec<ModeVector>,
    pub imaginary: Vec<ModeVector>,
    /// What a unit force adds to the velocity, at a modal gain of 1.
    input_gain: Vec<ModeVector>,
}

impl Rotations {
    pub fn new(runs: usize) -> Self {
        Self {
            real: vec![[0.0; 16]; runs],
            imaginary: vec![[0.0; 16]; runs],
            input_gain: vec![[0.0; 16]; runs],
        }
    }

    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, simd: S, ratios: &[ModeVector], tuning: &Tuning) {
        for (index, ratios) in ratios.iter().enumerate() {
            let (step, loss) = tuning.of(f32x16::load_array(simd, *ratios));
            let lost = loss / loss.mul_add(0.5, 1.0);
            let half_sine = sine(step * 0.5);
            self.real[index] = (half_sine * half_sine * 2.0).mul_sub(lost - 1.0, lost).to_array();
            self.imaginary[index] = (sine(step) * (-lost + 1.0)).to_array();
            self.input_gain[index] = tuning.input_gain(step).to_array();
        }
    }
}

impl LowBank {
    pub fn new(runs: usize) -> Self {
        Self { displacement: vec![[0.0; 16]; runs], velocity: vec![[0.0; 16]; runs] }
    }

    pub fn silence(&mut self) {
        self.displacement.fill([0.0; 16]);
        self.velocity.fill([0.0; 16]);
    }

    /// Adds a sample to each of `sums`. Returns the sum of the modes' squared amplitudes.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        rotations: &Rotations,
        drive: &Drive,
        sums: &mut [f32x16<S>],
    ) -> f32 {
        let zero = f32x16::splat(simd, 0.0);
        let mut energy = zero;
        for first in (0..self.displacement.len()).step_by(INTERLEAVE) {
            let load = |runs: &[ModeVector]| {
                [f32x16::load_array(simd, runs[first]), f32x16::load_array(simd, runs[first + 1])]
            };
            let mut x = load(&self.displacement);
            let mut v = load(&self.velocity);
            let real = load(&rotations.real);
            let imaginary = load(&rotations.imaginary);
            let mut input_gain = load(&rotations.input_gain);
            let from = load(drive.weights[0]);
            let mut change = load(drive.weights[1]);
            let shares = drive.force.map_or(
                [zero; 2],
                #[inline(always)]
                |(_, shares)| load(shares),
            );
            for side in 0..INTERLEAVE {
                input_gain[side] *= shares[side];
                change[side] -= from[side];
            }
            for (sample, sum) in sums.iter_mut().enumerate() {
                let force = drive.force.map_or(0.0, |(forces, _)| forces[sample]);
                let progress = drive.progress.0 + drive.progress.1 * (sample + 1) as f32;
                for side in 0..INTERLEAVE {
                    *sum = x[side].mul_add(change[side].mul_add(progress, from[side]), *sum);
                    let driven = input_gain[side].mul_add(force, v[side]);
                    v[side] = driven + driven.mul_sub(real[side], x[side] * imaginary[side]);
                    x[side] = x[side] + x[side].mul_add(real[side], driven * imaginary[side]);
                }
            }
            for side in 0..INTERLEAVE {
                self.displacement[first + side] = x[side].to_array();
                self.velocity[first + side] = v[side].to_array();
                energy += x[side].mul_add(x[side], v[side] * v[side]);
            }
        }
        energy.reduce_sum()
    }
}
