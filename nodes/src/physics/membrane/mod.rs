//! The hyper-membrane by modal synthesis: a box or a ball in 1 to 8 dimensions, over the whole audio band.
//!
//! The lowest modes are exact, and are heard wherever the pickup is now. Each high resonator stands
//! for many modes, and is heard where the pickup was when it was struck.

mod ball_modes;
mod bessel;
mod body;
mod box_cells;
mod box_modes;
mod high_bank;
mod low_bank;
mod mode_vector;
mod octave;
mod slow_motion;
mod spectrum;
mod tuning;

pub use super::drum::Places;
pub use body::{Body, Form, HighWeights};
pub use slow_motion::{LowModes, SlowMembrane};
pub use tuning::Material;

/// The name in version 0.1.
pub const STRIDE: usize = BLOCK_SIZE;

use super::drum::{Footprint, PerAxis, Slice, Strikes};
use crate::dsp::math::sum_of_pairs;
use fearless_simd::{f32x16, prelude::*};
use high_bank::{HighBank, ModalGains};
use low_bank::{Drive, LowBank, Rotations};
use mode_vector::ModeVector;
use std::sync::Arc;
use tuning::Tuning;

/// The most samples in one call of `run`, and the time that the pickup takes to reach a new place.
pub const BLOCK_SIZE: usize = 64;
/// A full strike's squared amplitudes sum to about 1. Below this the drum is at rest.
const SILENT_ENERGY: f32 = 1e-11;

pub struct Membrane {
    body: Arc<Body>,
    rate: f32,
    material: Option<Material>,
    tuning: Tuning,
    ratios: Vec<ModeVector>,
    rotations: Rotations,
    low: LowBank,
    /// In a ball: the modes still ringing from strikes in other directions, with their pickup weights applied.
    residual: Option<(LowBank, Vec<ModeVector>)>,
    high: HighBank,
    weights: HighWeights,
    /// The low modes' heights at the pickup: where it was, and where it is going.
    pickup_weights: [Vec<ModeVector>; 2],
    pickup: Option<PerAxis>,
    /// Samples until the pickup reaches its new place.
    pickup_ramp_left: usize,
    excitation: Excitation,
    /// The whole drum's amplitude over that of its low modes.
    slice_gain: f32,
    /// The sum of all modes' squared amplitudes.
    energy: f32,
    strikes: Strikes,
    scratch: Vec<f32>,
    is_ringing: bool,
}

/// The gain from a strike or a force into each mode.
struct Excitation {
    footprint: Option<Footprint>,
    /// Something else that the shares depend on has changed.
    is_stale: bool,
    struck: PerAxis,
    low: Vec<ModeVector>,
    /// For each run of high resonators that can be heard.
    high: Vec<f32>,
}

impl Membrane {
    pub fn new(body: Arc<Body>, weights: HighWeights, rate: f32) -> Self {
        let runs = body.low_ratios.len();
        let zeros = || vec![[0.0; 16]; runs];
        Self {
            rate,
            material: None,
            tuning: Tuning::default(),
            ratios: body.low_ratios.clone(),
            rotations: Rotations::new(runs),
            low: LowBank::new(runs),
            residual: body.is_round().then(|| (LowBank::new(runs), vec![[1.0; 16]; runs])),
            high: HighBank::new(body.high_ratios.len()),
            weights,
            pickup_weights: [zeros(), zeros()],
            pickup: None,
            pickup_ramp_left: 0,
            excitation: Excitation {
                footprint: None,
                is_stale: true,
                struck: [0.0; _],
                low: zeros(),
                high: Vec::with_capacity(body.high_ratios.len()),
            },
            slice_gain: 1.0,
            energy: 0.0,
            strikes: Strikes::default(),
            scratch: body.scratch(),
            is_ringing: false,
            body,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.is_ringing
    }

    pub fn silence(&mut self) {
        self.low.silence();
        if let Some((bank, _)) = &mut self.residual {
            bank.silence();
        }
        self.high.silence();
        self.is_ringing = false;
    }

    /// Every mode keeps its phase and its amplitude.
    #[inline(always)]
    pub fn set_material<S: Simd>(&mut self, simd: S, material: Material) {
        let before = self.material.replace(material);
        if before == Some(material) {
            return;
        }
        if before.is_none_or(|before| before.stretch != material.stretch) {
            self.body.stretch(&material.stretch, self.ratios.as_flattened_mut());
        }
        self.tuning = Tuning::new(material, self.ratios[0][0], self.rate);
        self.rotations.tune(simd, &self.ratios, &self.tuning);
        self.high.retune();
        self.excitation.is_stale = true;
    }

    /// Call it before each `BLOCK_SIZE` samples. It also does a slice of the work on the high weights.
    #[inline(always)]
    pub fn set_places<S: Simd>(&mut self, simd: S, places @ [_, pickup]: Places) {
        if self.pickup.replace(pickup) != Some(pickup) {
            self.pickup_weights.swap(0, 1);
            self.body.heights(
                &pickup,
                &self.excitation.struck,
                self.pickup_weights[1].as_flattened_mut(),
                &mut self.scratch,
            );
            self.pickup_ramp_left = if self.is_ringing { BLOCK_SIZE } else { 0 };
            self.excitation.is_stale = true;
        }
        let runs = self.audible_runs(simd);
        self.excitation.is_stale |=
            self.weights.update(simd, &self.body, places, runs, BLOCK_SIZE as f32 / self.rate);
    }

    /// Sets where the next strikes and forces act.
    #[inline(always)]
    pub fn set_footprint<S: Simd>(&mut self, simd: S, footprint @ Footprint { centre, width }: Footprint) {
        if self.excitation.footprint.replace(footprint) == Some(footprint) && !self.excitation.is_stale {
            return;
        }
        if !self.body.has_same_mode_shapes(&self.excitation.struck, &centre) {
            self.set_strike_direction(&centre);
        }
        let runs = self.audible_runs(simd);
        let body = &self.body;
        let excitation = &mut self.excitation;
        body.heights(&centre, &centre, excitation.low.as_flattened_mut(), &mut self.scratch);
        // The floors keep the normalisation from boosting a strike or a pickup that lies near a nodal line.
        let mut power = 0.0;
        for (run, shares) in excitation.low.iter_mut().enumerate() {
            let is_audible = self.tuning.is_audible(f32x16::load_array(simd, self.ratios[run])).to_bitmask();
            for (lane, share) in shares.iter_mut().enumerate() {
                let weight = if is_audible >> lane & 1 == 1 {
                    body.excitation(body.low_ratios[run][lane], width)
                } else {
                    0.0
                };
                power += f64::from(weight).powi(2)
                    * f64::from(share.powi(2).max(0.25) * self.pickup_weights[1][run][lane].powi(2).max(1.0));
                *share *= weight;
            }
        }
        excitation.high.clear();
        for (ratios, weights) in body.high_ratios.iter().zip(&self.weights.values).take(runs) {
            let gain = body.excitation(ratios[8], width);
            power += f64::from(sum_of_pairs(weights, weights, |weight, _| (weight * gain).powi(2)));
            excitation.high.push(gain);
        }
        let gain = if power > 0.0 { power.sqrt().recip() as f32 } else { 0.0 };
        for share in excitation.low.as_flattened_mut().iter_mut().chain(&mut excitation.high) {
            *share *= gain;
        }
        excitation.is_stale = false;
    }

    /// Adds a displacement, at rest, to whatever still rings.
    #[inline(always)]
    pub fn strike<S: Simd>(&mut self, simd: S, velocity: f32) {
        self.strikes.note(velocity);
        let shares = self.excitation.low.as_flattened();
        for (displacement, share) in self.low.displacement.as_flattened_mut().iter_mut().zip(shares) {
            *displacement += velocity * share;
        }
        self.high.strike(
            simd,
            ModalGains { weights: &self.weights.values, gains: &self.excitation.high },
            velocity,
        );
        self.is_ringing = true;
    }

    /// Writes the displacement at the pickup. A steady force of 1 bends the lowest mode as far as a full strike does.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, forces: Option<&[f32]>, out: &mut [f32]) {
        let progress = (
            1.0 - self.pickup_ramp_left as f32 / BLOCK_SIZE as f32,
            if self.pickup_ramp_left > 0 { (BLOCK_SIZE as f32).recip() } else { 0.0 },
        );
        self.pickup_ramp_left = self.pickup_ramp_left.saturating_sub(out.len());
        if !self.is_ringing && forces.is_none() {
            return out.fill(0.0);
        }
        let mut sums = [f32x16::splat(simd, 0.0); BLOCK_SIZE];
        let sums = &mut sums[..out.len()];
        let weights = [&self.pickup_weights[usize::from(progress.1 == 0.0)][..], &self.pickup_weights[1]];
        let mut energy = self.low.run(
            simd,
            &self.rotations,
            &Drive { force: forces.map(|forces| (forces, &self.excitation.low[..])), weights, progress },
            sums,
        );
        let low_energy = energy;
        if let Some((bank, ones)) = &mut self.residual {
            energy += bank.run(
                simd,
                &self.rotations,
                &Drive { force: None, weights: [ones, ones], progress },
                sums,
            );
        }
        let tuning = self.high_tuning();
        let shares = ModalGains { weights: &self.weights.values, gains: &self.excitation.high };
        energy +=
            self.high.run(simd, &self.body.high_ratios, &tuning, forces.map(|forces| (forces, shares)), sums);
        for (out, sum) in out.iter_mut().zip(sums) {
            *out = sum.reduce_sum();
        }
        self.is_ringing = true;
        self.energy = energy;
        self.slice_gain = (energy / low_energy.max(1e-20)).sqrt();
        if energy < SILENT_ENERGY && forces.is_none() {
            self.silence();
        }
    }

    /// The displacement of the lowest modes, raised to the level of the whole: a narrow strike leaves little in them.
    #[inline(always)]
    pub fn slice(&mut self, slice: &mut Slice) {
        if self.is_ringing {
            self.body.slice(
                self.low.displacement.as_flattened(),
                &self.excitation.struck,
                slice,
                &mut self.scratch,
            );
            for value in slice.values.iter_mut() {
                *value *= self.slice_gain;
            }
        } else {
            slice.values.fill(0.0);
        }
    }

    pub fn body(&self) -> &Arc<Body> {
        &self.body
    }

    /// It does not allocate.
    pub fn copy_low_modes(&self, modes: &mut LowModes) {
        let sources = [
            &self.low.displacement,
            &self.low.velocity,
            &self.rotations.real,
            &self.rotations.imaginary,
            &self.excitation.low,
        ];
        let LowModes { displacement, velocity, rotation: [real, imaginary], shares, .. } = modes;
        for (copy, source) in [displacement, velocity, real, imaginary, shares].into_iter().zip(sources) {
            let count = copy.len();
            copy.copy_from_slice(&source.as_flattened()[..count]);
        }
        modes.struck = self.excitation.struck;
        modes.strikes = self.strikes;
        modes.level = if self.is_ringing { self.energy.sqrt() } else { 0.0 };
    }

    fn high_tuning(&self) -> Tuning {
        self.tuning.with_ratios_times(
            self.material.map_or(1.0, |material| self.body.mean_stretch(&material.stretch)),
        )
    }

    #[inline(always)]
    fn audible_runs<S: Simd>(&self, simd: S) -> usize {
        let tuning = self.high_tuning();
        self.body.high_ratios.partition_point(
            #[inline(always)]
            |ratios| tuning.is_audible(f32x16::load_array(simd, *ratios)).all_true(),
        )
    }

    /// A ball's low resonators stand for one direction, so what rings in them moves to the other bank.
    fn set_strike_direction(&mut self, struck: &PerAxis) {
        let to_go = self.pickup_ramp_left as f32 / BLOCK_SIZE as f32;
        if let Some((residual, _)) = &mut self.residual {
            for (from, to) in [
                (&mut self.low.displacement, &mut residual.displacement),
                (&mut self.low.velocity, &mut residual.velocity),
            ] {
                let weights = self.pickup_weights[0]
                    .as_flattened()
                    .iter()
                    .zip(self.pickup_weights[1].as_flattened())
                    .map(|(old, new)| new + (old - new) * to_go);
                for ((to, from), weight) in
                    to.as_flattened_mut().iter_mut().zip(from.as_flattened_mut()).zip(weights)
                {
                    *to += std::mem::take(from) * weight;
                }
            }
        }
        self.excitation.struck = *struck;
        self.pickup_ramp_left = 0;
        self.body.heights(
            &self.pickup.unwrap_or_default(),
            struck,
            self.pickup_weights[1].as_flattened_mut(),
            &mut self.scratch,
        );
    }
}
