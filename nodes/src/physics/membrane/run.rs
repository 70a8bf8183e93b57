//! Some samples of the drum: its forces, its resonators and what each pickup hears.

use super::bow::{BowForces, Stroke};
use super::high_bank::ModalGains;
use super::low_bank::{PerSample, PickupWeights};
use super::{BLOCK_SIZE, Membrane};
use crate::physics::drum::PICKUPS;
use fearless_simd::{f32x16, prelude::*};

/// A full strike's squared amplitudes sum to about 1. Below this the drum is at rest.
const SILENT_ENERGY: f32 = 1e-11;

impl Membrane {
    /// Writes the displacement at the pickup. A steady force of 1 bends the lowest mode as far as a full strike does.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, forces: Option<&[f32]>, out: &mut [f32]) {
        let mut outs = [[0.0; BLOCK_SIZE]; PICKUPS];
        self.play(simd, out.len(), forces, None, &mut outs);
        out.copy_from_slice(&outs[0][..out.len()]);
    }

    /// Whether `play` needs a stroke even with no pressure.
    pub(crate) fn is_bowed(&self) -> bool {
        self.bow.has_force()
    }

    /// The same for all its pickups, into the first `samples` of each of `outs`.
    #[inline(always)]
    pub(crate) fn play<S: Simd>(
        &mut self,
        simd: S,
        samples: usize,
        pushed: Option<&[f32]>,
        stroke: Option<Stroke>,
        outs: &mut [[f32; BLOCK_SIZE]; PICKUPS],
    ) {
        self.is_forced = pushed.is_some() || stroke.is_some();
        if self.is_ringing || self.is_forced {
            self.ring(simd, samples, pushed, stroke, outs);
        } else {
            outs.iter_mut().for_each(|out| out[..samples].fill(0.0));
        }
        for pickup in &mut self.pickups {
            pickup.advance(samples);
        }
    }

    #[inline(always)]
    fn ring<S: Simd>(
        &mut self,
        simd: S,
        samples: usize,
        pushed: Option<&[f32]>,
        stroke: Option<Stroke>,
        outs: &mut [[f32; BLOCK_SIZE]; PICKUPS],
    ) {
        let tuning = if self.bow.has_overshot() { self.tuning.muted(self.rate) } else { self.tuning };
        let tuning = tuning.played(self.pitch_ratio, self.finger, self.rate);
        if !std::mem::replace(&mut self.is_tuned, true) {
            self.rotations.tune(simd, &self.ratios, &self.touched, &tuning);
            self.pickups.iter_mut().for_each(|pickup| pickup.high.retune());
        }
        let mut bowed = BowForces::default();
        let mut forces = pushed;
        let mut high_gains = &self.excitation.high[..];
        if let Some(stroke) = stroke {
            if self.bow.is_stale {
                self.bow.couple(&self.body, &self.ratios, &self.excitation);
            }
            self.bow.run(
                simd,
                (&self.low, &self.rotations),
                (pushed, &self.excitation.low),
                stroke,
                &mut bowed,
            );
            forces = Some(&bowed.on_the_rest[..samples]);
            if pushed.is_none() {
                high_gains = &high_gains[..self.bow.high_runs];
            }
        }

        let shares = &self.excitation.low[..];
        let forces_on = |run: usize| {
            if stroke.is_some() && run < self.bow.shares.len() {
                [
                    pushed.map(|pushed| (pushed, shares)),
                    Some((&bowed.friction[..samples], &self.bow.shares[..])),
                ]
            } else {
                [forces.map(|forces| (forces, shares)), None]
            }
        };
        let mut weights = [None; PICKUPS];
        for (weights, pickup) in weights.iter_mut().zip(&self.pickups) {
            *weights = pickup.is_heard.then(|| pickup.low_weights());
        }
        let mut sums = [const { PerSample::new_const() }; PICKUPS];
        for (sums, _) in sums.iter_mut().zip(&weights).filter(|(_, weights)| weights.is_some()) {
            sums.extend(std::iter::repeat_n(f32x16::splat(simd, 0.0), samples));
        }
        self.low_energy = self.low.run(simd, &self.rotations, forces_on, samples, &weights, &mut sums);

        let tuning = self.for_high_modes(tuning);
        let unweighted = [Some(PickupWeights { ends: [&self.ones; 2], progress: 1.0, step: 0.0 })];
        let mut first_energy = None;
        for ((pickup, sums), out) in
            self.pickups.iter_mut().zip(&mut sums).zip(outs).filter(|((pickup, _), _)| pickup.is_heard)
        {
            let mut energy = self.low_energy;
            if let Some(bank) = &mut pickup.residual {
                energy += bank.run(
                    simd,
                    &self.rotations,
                    |_| [None; 2],
                    samples,
                    &unweighted,
                    std::slice::from_mut(sums),
                );
            }
            let shares = ModalGains { weights: &pickup.high_weights.values, gains: high_gains };
            let force = forces.map(|forces| (forces, shares));
            energy += pickup.high.run(simd, &self.body.high_ratios, &tuning, force, sums);
            for (out, sum) in out.iter_mut().zip(&*sums) {
                *out = sum.reduce_sum();
            }
            if first_energy.is_none() {
                first_energy = Some(energy);
                self.bow.listen(&out[..samples], self.rate);
            }
        }
        self.energy = first_energy.unwrap_or(self.low_energy);
        self.is_ringing = true;
        if self.energy < SILENT_ENERGY && !self.is_forced {
            self.silence();
        }
    }
}
