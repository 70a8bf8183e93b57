//! One place at which the drum is heard.

use super::BLOCK_SIZE;
use super::body::{Body, HighWeights};
use super::high_bank::HighBank;
use super::low_bank::{LowBank, PickupWeights};
use super::mode_vector::ModeVector;
use crate::physics::drum::PerAxis;

/// All pickups share the low modes. A high resonator's state has the pickup's weight in it, so each has its own.
pub struct Pickup {
    /// One that is not heard takes no time.
    pub is_heard: bool,
    place: Option<PerAxis>,
    /// The low modes' heights: where it was, and where it is going.
    weights: [Vec<ModeVector>; 2],
    /// Samples until it reaches its new place.
    ramp_left: usize,
    /// In a ball: the modes still ringing from strikes in other directions, with their weights applied.
    pub residual: Option<LowBank>,
    pub high: HighBank,
    pub high_weights: HighWeights,
}

impl Pickup {
    pub fn new(body: &Body, high_weights: HighWeights) -> Self {
        let runs = body.low_ratios.len();
        Self {
            is_heard: true,
            place: None,
            weights: [(); 2].map(|()| vec![[0.0; 16]; runs]),
            ramp_left: 0,
            residual: body.is_round().then(|| LowBank::new(runs)),
            high: HighBank::new(body.high_ratios.len()),
            high_weights,
        }
    }

    /// Where it is going.
    pub fn heights(&self) -> &[ModeVector] {
        &self.weights[1]
    }

    pub fn silence(&mut self) {
        if let Some(residual) = &mut self.residual {
            residual.silence();
        }
        self.high.silence();
    }

    pub fn set_heard(&mut self, is_heard: bool) {
        if std::mem::replace(&mut self.is_heard, is_heard) && !is_heard {
            self.silence();
        }
    }

    /// Gives whether it has moved. While the drum rings, it glides there.
    #[inline(always)]
    pub fn move_to(
        &mut self,
        place: PerAxis,
        body: &Body,
        struck: &PerAxis,
        glides: bool,
        scratch: &mut [f32],
    ) -> bool {
        let before = self.place.replace(place);
        if before != Some(place) {
            self.weights.swap(0, 1);
            body.heights(&place, struck, self.weights[1].as_flattened_mut(), scratch);
            self.ramp_left = if glides && before.is_some() { BLOCK_SIZE } else { 0 };
        }
        before != Some(place)
    }

    /// Its next move starts from nowhere.
    pub fn lift(&mut self) {
        self.place = None;
    }

    /// Over the next samples.
    #[inline(always)]
    pub fn low_weights(&self) -> PickupWeights<'_> {
        let is_moving = self.ramp_left > 0;
        PickupWeights {
            ends: [&self.weights[usize::from(!is_moving)], &self.weights[1]],
            progress: 1.0 - self.ramp_left as f32 / BLOCK_SIZE as f32,
            step: if is_moving { (BLOCK_SIZE as f32).recip() } else { 0.0 },
        }
    }

    pub fn advance(&mut self, samples: usize) {
        self.ramp_left = self.ramp_left.saturating_sub(samples);
    }

    /// A ball's low resonators stand for one direction. As that becomes `struck`, each keeps its share in `kept`,
    /// and the rest of what is heard from it rings on in the residual bank.
    pub fn turn(&mut self, body: &Body, struck: &PerAxis, low: &LowBank, kept: &[f32], scratch: &mut [f32]) {
        let to_go = std::mem::take(&mut self.ramp_left) as f32 / BLOCK_SIZE as f32;
        let [now, next] = self.weights.each_mut().map(|weights| weights.as_flattened_mut());
        for (old, new) in now.iter_mut().zip(&*next) {
            *old = new + (*old - new) * to_go;
        }
        body.heights(&self.place.unwrap_or_default(), struck, next, scratch);
        let Some(residual) = self.residual.as_mut().filter(|_| self.is_heard) else { return };
        for (from, to) in
            [(&low.displacement, &mut residual.displacement), (&low.velocity, &mut residual.velocity)]
        {
            let lost = now.iter().zip(&*next).zip(kept).map(|((now, next), kept)| now - kept * next);
            for ((to, from), lost) in to.as_flattened_mut().iter_mut().zip(from.as_flattened()).zip(lost) {
                *to += from * lost;
            }
        }
    }
}
