//! The gain from a strike or a force into each mode.

use super::body::Body;
use super::mode_vector::ModeVector;
use super::pickup::Pickup;
use super::tuning::Tuning;
use crate::dsp::math::sum_of_pairs;
use crate::physics::drum::{Footprint, PerAxis};
use fearless_simd::{f32x16, prelude::*};

pub struct Excitation {
    pub footprint: Option<Footprint>,
    /// Something else that the shares depend on has changed.
    pub is_stale: bool,
    pub struck: PerAxis,
    pub low: Vec<ModeVector>,
    /// For each run of high resonators that can be heard: its gain, and its squared amplitudes after a full strike.
    pub high: Vec<f32>,
    pub high_powers: Vec<f32>,
}

impl Excitation {
    pub fn new(body: &Body) -> Self {
        Self {
            footprint: None,
            is_stale: true,
            struck: [0.0; _],
            low: vec![[0.0; 16]; body.low_ratios.len()],
            high: Vec::with_capacity(body.high_ratios.len()),
            high_powers: Vec::with_capacity(body.high_ratios.len()),
        }
    }

    /// `low` must hold the modes' heights at the strike point. The gains come out so that a strike's power at
    /// `pickup` is about 1.
    #[inline(always)]
    pub fn shape<S: Simd>(
        &mut self,
        simd: S,
        body: &Body,
        (tuning, ratios): (&Tuning, &[ModeVector]),
        high_runs: usize,
        width: f32,
        pickup: &Pickup,
    ) {
        // The floors keep the normalisation from boosting a strike or a pickup that lies near a nodal line.
        let mut power = 0.0;
        for (run, shares) in self.low.iter_mut().enumerate() {
            let is_audible = tuning.is_audible(f32x16::load_array(simd, ratios[run])).to_bitmask();
            for (lane, share) in shares.iter_mut().enumerate() {
                let weight = if is_audible >> lane & 1 == 1 {
                    body.excitation(body.low_ratios[run][lane], width)
                } else {
                    0.0
                };
                power += f64::from(weight).powi(2)
                    * f64::from(share.powi(2).max(0.25) * pickup.heights()[run][lane].powi(2).max(1.0));
                *share *= weight;
            }
        }
        self.high.clear();
        self.high_powers.clear();
        for (ratios, weights) in body.high_ratios.iter().zip(&pickup.high_weights.values).take(high_runs) {
            let gain = body.excitation(ratios[8], width);
            let run_power = sum_of_pairs(weights, weights, |weight, _| (weight * gain).powi(2));
            power += f64::from(run_power);
            self.high.push(gain);
            self.high_powers.push(run_power);
        }
        let gain = if power > 0.0 { power.sqrt().recip() as f32 } else { 0.0 };
        for share in self.low.as_flattened_mut().iter_mut().chain(&mut self.high) {
            *share *= gain;
        }
        for run_power in &mut self.high_powers {
            *run_power = *run_power * gain * gain;
        }
        self.is_stale = false;
    }

    /// Of a full strike: each mode's squared amplitude times its squared ratio, summed.
    #[inline(always)]
    pub fn strain(&self, body: &Body) -> f32 {
        let low = sum_of_pairs(self.low.as_flattened(), body.low_ratios.as_flattened(), |share, ratio| {
            (share * ratio).powi(2)
        });
        low + self
            .high_powers
            .iter()
            .zip(&body.high_ratios)
            .map(|(power, ratios)| power * ratios[8].powi(2))
            .sum::<f32>()
    }
}
