//! The hyper-membrane by modal synthesis: a box or a ball in 1 to 8 dimensions, over the whole audio band.
//!
//! The lowest modes are exact, and are heard wherever the pickup is now. Each high resonator stands
//! for many modes, and is heard where the pickup was when it was struck.

mod ball_modes;
mod bend;
mod bessel;
mod body;
mod bow;
mod box_cells;
mod box_modes;
mod excitation;
mod high_bank;
mod low_bank;
mod mode_vector;
mod octave;
mod pickup;
mod run;
mod slow_motion;
mod spectrum;
mod tuning;

pub use super::drum::Places;
pub use body::{Body, Form, HighWeights};
pub(crate) use bow::Stroke;
pub use slow_motion::{LowModes, SlowMembrane};
pub(crate) use tuning::Finger;
pub use tuning::Material;

/// The name in version 0.1.
pub const STRIDE: usize = BLOCK_SIZE;

use super::drum::{Footprint, PICKUPS, PerAxis, Slice, Strikes};
use bend::Bend;
use bow::Bow;
use excitation::Excitation;
use fearless_simd::{f32x16, prelude::*};
use high_bank::ModalGains;
use low_bank::{LowBank, Rotations};
use mode_vector::ModeVector;
use pickup::Pickup;
use std::sync::Arc;
use tuning::Tuning;

/// The most samples in one call of `run`, and the time that a pickup takes to reach a new place.
pub const BLOCK_SIZE: usize = 64;

pub struct Membrane {
    body: Arc<Body>,
    rate: f32,
    material: Option<Material>,
    /// Of the material alone.
    tuning: Tuning,
    ratios: Vec<ModeVector>,
    finger: Finger,
    /// Each low mode's share of the finger's loss.
    touched: Vec<ModeVector>,
    bend: Bend,
    /// What the bend multiplies every frequency by.
    pitch_ratio: f32,
    /// Whether the resonators follow all of the above.
    is_tuned: bool,
    rotations: Rotations,
    low: LowBank,
    /// The main one, by which a strike's loudness is set, and then the left and the right if it has them.
    pickups: Vec<Pickup>,
    /// In a ball: the weights of a residual bank.
    ones: Vec<ModeVector>,
    excitation: Excitation,
    bow: Bow,
    is_forced: bool,
    /// The sum of all modes' squared amplitudes, and of the low ones' alone.
    energy: f32,
    low_energy: f32,
    strikes: Strikes,
    scratch: Vec<f32>,
    is_ringing: bool,
}

impl Membrane {
    pub fn new(body: Arc<Body>, weights: HighWeights, rate: f32) -> Self {
        let runs = body.low_ratios.len();
        Self {
            rate,
            material: None,
            tuning: Tuning::default(),
            ratios: body.low_ratios.clone(),
            finger: Finger::default(),
            touched: vec![[0.0; 16]; runs],
            bend: Bend::default(),
            pitch_ratio: 1.0,
            is_tuned: false,
            rotations: Rotations::new(runs),
            low: LowBank::new(runs),
            pickups: vec![Pickup::new(&body, weights)],
            ones: vec![[1.0; 16]; if body.is_round() { runs } else { 0 }],
            excitation: Excitation::new(&body),
            bow: Bow::default(),
            is_forced: false,
            energy: 0.0,
            low_energy: 0.0,
            strikes: Strikes::default(),
            scratch: body.scratch(),
            is_ringing: false,
            body,
        }
    }

    /// Adds the left pickup, and then the right.
    pub(crate) fn add_pickup(&mut self, weights: HighWeights) {
        self.pickups.push(Pickup::new(&self.body, weights));
    }

    /// Takes over all that rings in a drum of the same body, and keeps any pickups that that one lacks.
    pub(crate) fn inherit(&mut self, old: &mut Self) {
        std::mem::swap(self, old);
        if self.pickups.len() < old.pickups.len() {
            std::mem::swap(&mut self.pickups, &mut old.pickups);
            std::mem::swap(&mut self.pickups[0], &mut old.pickups[0]);
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.is_ringing
    }

    pub fn silence(&mut self) {
        self.low.silence();
        self.pickups.iter_mut().for_each(Pickup::silence);
        self.is_tuned &= !self.bow.has_overshot();
        self.bow.silence();
        self.bend.forget();
        self.is_ringing = false;
    }

    /// Every mode keeps its phase and its amplitude.
    #[inline(always)]
    pub fn set_material<S: Simd>(&mut self, _: S, material: Material) {
        let before = self.material.replace(material);
        if before == Some(material) {
            return;
        }
        if before.is_none_or(|before| before.stretch != material.stretch) {
            self.body.stretch(&material.stretch, self.ratios.as_flattened_mut());
        }
        self.tuning = Tuning::new(material, self.ratios[0][0], self.rate);
        self.is_tuned = false;
        self.excitation.is_stale = true;
    }

    #[inline(always)]
    pub(crate) fn set_finger(&mut self, finger: Finger) {
        let finger = if finger.pressure > 0.0 { finger } else { Finger::default() };
        let before = std::mem::replace(&mut self.finger, finger);
        if finger.pressure > 0.0 && (before.pressure == 0.0 || before.place != finger.place) {
            self.body.touched(finger.place, self.touched.as_flattened_mut());
        }
        self.is_tuned &= before == finger;
    }

    /// Call it before each `BLOCK_SIZE` samples, and before `set_pickups`.
    #[inline(always)]
    pub(crate) fn set_bend<S: Simd>(&mut self, simd: S, amount: f32) {
        self.bend.amount = amount;
        if amount == 0.0 {
            self.bend.forget();
        } else if self.is_forced {
            self.bend.note_force(self.excitation.strain(&self.body));
        }
        self.follow_bend(simd);
    }

    /// Call it before each `BLOCK_SIZE` samples. It also does a slice of the work on the high weights.
    #[inline(always)]
    pub fn set_places<S: Simd>(&mut self, simd: S, [strike, pickup]: Places) {
        self.set_pickups(simd, strike, [pickup; _], [true, false, false]);
    }

    /// The same for all its pickups. Only those that are wanted take time.
    #[inline(always)]
    pub(crate) fn set_pickups<S: Simd>(
        &mut self,
        simd: S,
        strike: PerAxis,
        places: [PerAxis; PICKUPS],
        mut is_wanted: [bool; PICKUPS],
    ) {
        // The energy is that at the first pickup that is heard, and the pitch must not depend on which that is.
        is_wanted[0] |= self.bend.amount != 0.0 || !is_wanted[..self.pickups.len()].contains(&true);
        let runs = self.audible_runs(simd);
        let seconds = BLOCK_SIZE as f32 / self.rate;
        for (index, pickup) in self.pickups.iter_mut().enumerate() {
            pickup.set_heard(is_wanted[index]);
            if index > 0 && !pickup.is_heard {
                pickup.lift();
                continue;
            }
            let has_moved = pickup.move_to(
                places[index],
                &self.body,
                &self.excitation.struck,
                self.is_ringing,
                &mut self.scratch,
            );
            let has_new_weights =
                pickup.high_weights.update(simd, &self.body, [strike, places[index]], runs, seconds);
            self.excitation.is_stale |= index == 0 && (has_moved || has_new_weights);
        }
        let had_overshot = self.bow.has_overshot();
        if self.bow.has_force() {
            let low = self.low.weighted_energy(
                simd,
                self.pickups[0].heights(),
                #[inline(always)]
                |heights| (heights * heights).max(1.0),
            );
            self.bow.power = self.bow.heard_power.max(low + self.energy - self.low_energy);
        } else {
            self.bow.power = 0.0;
        }
        self.is_tuned &= self.bow.has_overshot() == had_overshot;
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
        self.body.heights(&centre, &centre, self.excitation.low.as_flattened_mut(), &mut self.scratch);
        self.excitation.shape(simd, &self.body, (&self.tuning, &self.ratios), runs, width, &self.pickups[0]);
        self.bow.is_stale = true;
    }

    /// Adds a displacement, at rest, to whatever still rings.
    #[inline(always)]
    pub fn strike<S: Simd>(&mut self, simd: S, velocity: f32) {
        self.strikes.note(velocity);
        if self.bend.amount != 0.0 {
            self.bend.note_strike(self.strain(simd), self.excitation.strain(&self.body), velocity);
        }
        let shares = self.excitation.low.as_flattened();
        for (displacement, share) in self.low.displacement.as_flattened_mut().iter_mut().zip(shares) {
            *displacement += velocity * share;
        }
        for pickup in self.pickups.iter_mut().filter(|pickup| pickup.is_heard) {
            let shares = ModalGains { weights: &pickup.high_weights.values, gains: &self.excitation.high };
            pickup.high.strike(simd, shares, velocity);
        }
        self.is_ringing = true;
        self.follow_bend(simd);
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
            let gain = (self.energy / self.low_energy.max(1e-20)).sqrt();
            for value in slice.values.iter_mut() {
                *value *= gain;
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
        modes.is_bowed = self.bow.has_force();
        modes.level = if self.is_ringing { self.energy.sqrt() } else { 0.0 };
    }

    fn for_high_modes(&self, tuning: Tuning) -> Tuning {
        tuning.with_ratios_times(
            self.material.map_or(1.0, |material| self.body.mean_stretch(&material.stretch)),
        )
    }

    #[inline(always)]
    fn audible_runs<S: Simd>(&self, simd: S) -> usize {
        let tuning = self.for_high_modes(self.tuning);
        self.body.high_ratios.partition_point(
            #[inline(always)]
            |ratios| tuning.is_audible(f32x16::load_array(simd, *ratios)).all_true(),
        )
    }

    /// Each mode's squared amplitude times its squared ratio, summed. The skin's stretching is in proportion to it.
    #[inline(always)]
    fn strain<S: Simd>(&self, simd: S) -> f32 {
        let mut strain = self.pickups[0].high.strain(simd, &self.body.high_ratios);
        for bank in [Some(&self.low), self.pickups[0].residual.as_ref()].into_iter().flatten() {
            strain += bank.weighted_energy(
                simd,
                &self.body.low_ratios,
                #[inline(always)]
                |ratios| ratios * ratios,
            );
        }
        strain
    }

    #[inline(always)]
    fn follow_bend<S: Simd>(&mut self, simd: S) {
        let ratio = if self.bend.amount != 0.0 && self.is_ringing {
            self.bend.pitch_ratio(self.strain(simd), || self.excitation.strain(&self.body))
        } else {
            1.0
        };
        self.is_tuned &= std::mem::replace(&mut self.pitch_ratio, ratio) == ratio;
    }

    /// A bow keeps what it can of the motion as it goes round a ball. A strike leaves it all to ring out.
    fn set_strike_direction(&mut self, struck: &PerAxis) {
        // The shares are about to be worked out anew, so they can hold this.
        let kept = self.excitation.low.as_flattened_mut();
        if self.bow.has_force() {
            self.body.overlaps(&self.excitation.struck, struck, kept, &mut self.scratch);
        } else {
            kept.fill(0.0);
        }
        for pickup in &mut self.pickups {
            pickup.turn(&self.body, struck, &self.low, kept, &mut self.scratch);
        }
        for values in [&mut self.low.displacement, &mut self.low.velocity] {
            for (value, kept) in values.as_flattened_mut().iter_mut().zip(&*kept) {
                *value *= kept;
            }
        }
        self.excitation.struck = *struck;
    }
}
