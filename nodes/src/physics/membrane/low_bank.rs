//! The lowest modes, each an exact complex one-pole resonator (a phasor filter). Sixteen make a vector.

use super::BLOCK_SIZE;
use super::mode_vector::ModeVector;
use super::tuning::Tuning;
use crate::dsp::math::sine;
use arrayvec::ArrayVec;
use fearless_simd::{f32x16, prelude::*};

/// Vectors that are interleaved to hide the latency of the recurrence.
const INTERLEAVE: usize = 2;
pub const TILE: usize = 16 * INTERLEAVE;

/// A force for each sample, and each mode's gain for it. `None` while it is silent.
pub type Force<'a> = Option<(&'a [f32], &'a [ModeVector])>;

/// A value for each sample. In a feedback loop there is only one, and clearing a whole block would cost more than it.
pub type PerSample<T> = ArrayVec<T, BLOCK_SIZE>;

/// Each mode's weight ramps from the first of its `ends` to the second.
#[derive(Clone, Copy)]
pub struct PickupWeights<'a> {
    pub ends: [&'a [ModeVector]; 2],
    /// From 0 to 1, and what a sample adds to that.
    pub progress: f32,
    pub step: f32,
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
    pub input_gain: Vec<ModeVector>,
}

impl Rotations {
    pub fn new(runs: usize) -> Self {
        Self {
            real: vec![[0.0; 16]; runs],
            imaginary: vec![[0.0; 16]; runs],
            input_gain: vec![[0.0; 16]; runs],
        }
    }

    /// `touched` has each mode's share of the finger's loss.
    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, simd: S, ratios: &[ModeVector], touched: &[ModeVector], tuning: &Tuning) {
        for (index, (ratios, touched)) in ratios.iter().zip(touched).enumerate() {
            let (step, loss) =
                tuning.of(f32x16::load_array(simd, *ratios), f32x16::load_array(simd, *touched));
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

    /// Σ weight·amplitude², with each mode's weight made from its value in `values`.
    #[inline(always)]
    pub fn weighted_energy<S: Simd>(
        &self,
        simd: S,
        values: &[ModeVector],
        weight: impl Fn(f32x16<S>) -> f32x16<S>,
    ) -> f32 {
        let mut energy = f32x16::splat(simd, 0.0);
        for ((x, v), values) in self.displacement.iter().zip(&self.velocity).zip(values) {
            let (x, v) = (f32x16::load_array(simd, *x), f32x16::load_array(simd, *v));
            energy = x.mul_add(x, v * v).mul_add(weight(f32x16::load_array(simd, *values)), energy);
        }
        energy.reduce_sum()
    }

    /// Adds `samples` to the sums of each pickup that has weights. `forces_on` takes a tile's first vector.
    /// Returns the sum of the modes' squared amplitudes.
    #[inline(always)]
    pub fn run<'a, S: Simd>(
        &mut self,
        simd: S,
        rotations: &Rotations,
        forces_on: impl Fn(usize) -> [Force<'a>; 2],
        samples: usize,
        pickups: &[Option<PickupWeights>],
        sums: &mut [PerSample<f32x16<S>>],
    ) -> f32 {
        let zero = f32x16::splat(simd, 0.0);
        let mut energy = zero;
        let mut displacements = PerSample::new();
        displacements.extend(std::iter::repeat_n([zero; INTERLEAVE], samples));
        let displacements = displacements.as_mut_slice();
        for first in (0..self.displacement.len()).step_by(INTERLEAVE) {
            let mut x = load(simd, &self.displacement, first);
            let mut v = load(simd, &self.velocity, first);
            let real = load(simd, &rotations.real, first);
            let imaginary = load(simd, &rotations.imaginary, first);
            let drive = forces_on(first);
            let mut gains = [[zero; INTERLEAVE]; 2];
            for (gains, force) in gains.iter_mut().zip(drive) {
                if let Some((_, shares)) = force {
                    let [input_gain, shares] =
                        [load(simd, &rotations.input_gain, first), load(simd, shares, first)];
                    *gains = [input_gain[0] * shares[0], input_gain[1] * shares[1]];
                }
            }
            for (sample, displacement) in displacements.iter_mut().enumerate() {
                *displacement = x;
                for side in 0..INTERLEAVE {
                    if let Some((forces, _)) = drive[0] {
                        v[side] = gains[0][side].mul_add(forces[sample], v[side]);
                    }
                    if let Some((forces, _)) = drive[1] {
                        v[side] = gains[1][side].mul_add(forces[sample], v[side]);
                    }
                    (x[side], v[side]) = rotate(x[side], v[side], real[side], imaginary[side]);
                }
            }
            for side in 0..INTERLEAVE {
                self.displacement[first + side] = x[side].to_array();
                self.velocity[first + side] = v[side].to_array();
                energy += x[side].mul_add(x[side], v[side] * v[side]);
            }
            for (weights, sums) in pickups.iter().zip(&mut *sums) {
                if let Some(weights) = weights {
                    weights.add(simd, first, displacements, sums);
                }
            }
        }
        energy.reduce_sum()
    }
}

impl PickupWeights<'_> {
    /// Adds what is heard of the tile that starts at the vector `first`.
    #[inline(always)]
    fn add<S: Simd>(
        &self,
        simd: S,
        first: usize,
        displacements: &[[f32x16<S>; INTERLEAVE]],
        sums: &mut [f32x16<S>],
    ) {
        let from = load(simd, self.ends[0], first);
        let to = load(simd, self.ends[1], first);
        if self.step == 0.0 {
            for (sum, x) in sums.iter_mut().zip(displacements) {
                *sum = x[1].mul_add(to[1], x[0].mul_add(to[0], *sum));
            }
            return;
        }
        for (sample, (sum, x)) in sums.iter_mut().zip(displacements).enumerate() {
            let progress = self.progress + self.step * (sample + 1) as f32;
            for side in 0..INTERLEAVE {
                *sum = x[side].mul_add((to[side] - from[side]).mul_add(progress, from[side]), *sum);
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, runs: &[ModeVector], first: usize) -> [f32x16<S>; INTERLEAVE] {
    [f32x16::load_array(simd, runs[first]), f32x16::load_array(simd, runs[first + 1])]
}

/// The displacement and the velocity a sample later.
#[inline(always)]
pub fn rotate<S: Simd>(
    x: f32x16<S>,
    v: f32x16<S>,
    real: f32x16<S>,
    imaginary: f32x16<S>,
) -> (f32x16<S>, f32x16<S>) {
    (x + x.mul_add(real, v * imaginary), v + v.mul_sub(real, x * imaginary))
}
