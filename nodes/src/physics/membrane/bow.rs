//! A bow: friction on the difference between its own speed and the surface's.
//!
//! The curve is Bilbao's soft one, η·e^((1 − η²)/2). It rises while the bow sticks and falls once it slips, and
//! that fall feeds the modes. The bow runs a copy of the lowest modes a sample at a time to find its force, and
//! the whole drum then takes that force by blocks.

use super::BLOCK_SIZE;
use super::body::Body;
use super::excitation::Excitation;
use super::low_bank::{LowBank, Rotations, rotate};
use super::mode_vector::ModeVector;
use fearless_simd::{f32x16, prelude::*};

/// The vectors of modes that the bow feels.
const COUPLED_RUNS: usize = 4;
/// The surface's speed at a `bow_speed` of 1, as the amplitude of the lowest mode.
const FULL_SPEED: f32 = 1.25;
/// The curve's peak: where it lies, and how high at a pressure of 1, as shares of the bow's speed. So the speed sets
/// the loudness, and the pressure the attack and the tone. More force would pull a drum's pitch flat.
const KNEE: f32 = 0.65;
const FULL_FORCE: f32 = 0.26;
/// A bow that stands still keeps the curve of this speed, and so it damps.
const MIN_SPEED: f32 = 0.01;
/// A mode answers a force less by its ratio, and harmonics meet fewer modes in each further dimension. So the force
/// on the higher modes is raised by this times their ratio and the root of the dimensions. That is the tone's body.
const BODY_GAIN: f32 = 0.5;
/// The ratio at which that rise levels off.
const BODY_CORNER: f32 = 30.0;
/// The steady part of the force would only be DC, so a high-pass at this share of the lowest mode takes it away.
const DC_CUTOFF: f32 = 0.03;
/// The rosin's noise, as a share of the friction, if there were one sample a radian of the lowest mode.
const ROUGHNESS: f32 = 0.06;
/// A mode that the bow hardly feels can still resonate with it. At this power, over the squared speed, the
/// pressure has been taken away. It starts to fall at 1 less.
const POWER_CEILING: f32 = 5.5;
/// The most pressure times the lowest mode's radians a sample. More would overshoot that ceiling within a block.
const MAX_DRIVE: f32 = 0.25;
const SILENT_FORCE: f32 = 1e-7;

/// A value for each sample.
#[derive(Clone, Copy)]
pub struct Stroke<'a> {
    pub pressures: &'a [f32],
    pub speeds: &'a [f32],
}

pub struct BowForces {
    /// For the modes that the bow feels.
    pub friction: [f32; BLOCK_SIZE],
    /// With the force at `in`.
    pub on_the_rest: [f32; BLOCK_SIZE],
}

impl Default for BowForces {
    fn default() -> Self {
        Self { friction: [0.0; _], on_the_rest: [0.0; _] }
    }
}

#[derive(Default)]
pub struct Bow {
    /// The excitation has changed since `couple`.
    pub is_stale: bool,
    /// For each mode that it feels: its gain for the friction, and its weight in the velocity.
    pub shares: [ModeVector; COUPLED_RUNS],
    velocity_weights: [ModeVector; COUPLED_RUNS],
    /// The vectors of high resonators in which it can be heard.
    pub high_runs: usize,
    /// The drum's, as it was at the start of the block.
    pub power: f32,
    /// The same from the sound. It is the greater where modes of one frequency add up.
    pub heard_power: f32,
    /// Its speed less the surface's.
    slip: f32,
    mean_force: f32,
    body_gain: f32,
    /// Low-passed at the corner. Its slope is the force that rises with the ratio.
    smoothed_force: f32,
    noise: u32,
}

impl Bow {
    /// It does for a moment after it is lifted.
    pub fn has_force(&self) -> bool {
        self.mean_force != 0.0
    }

    /// At a high pitch, one block can take the power far past the ceiling of the fastest bow.
    pub fn has_overshot(&self) -> bool {
        self.power > POWER_CEILING * FULL_SPEED * FULL_SPEED
    }

    #[inline(always)]
    pub fn listen(&mut self, sound: &[f32], rate: f32) {
        const SECONDS: f32 = 0.02;
        let squares = crate::dsp::math::sum_of_pairs(sound, sound, |sample, _| sample * sample);
        self.heard_power += (2.0 * squares - sound.len() as f32 * self.heard_power) / (SECONDS * rate);
        // A sudden rise counts at once.
        self.heard_power = self.heard_power.max(squares / BLOCK_SIZE as f32);
    }

    pub fn silence(&mut self) {
        self.power = 0.0;
        self.heard_power = 0.0;
        self.slip = 0.0;
        self.mean_force = 0.0;
        self.smoothed_force = 0.0;
        self.noise = 0;
    }

    /// `ratios` are the low modes', as they are stretched.
    pub fn couple(&mut self, body: &Body, ratios: &[ModeVector], excitation: &Excitation) {
        const INAUDIBLE_POWER: f32 = 1e-7;
        // Modes crowd as rᴺ. The bow feels them less by a little more than that, so the lowest wins in any dimension.
        let falloff = 0.5 - body.dimensions() as f32;
        self.body_gain = BODY_GAIN * (body.dimensions() as f32).sqrt();
        let rise = |ratio: f32| ratio * BODY_CORNER / ratio.hypot(BODY_CORNER);
        let shares = excitation.low.as_flattened();
        let mut couplings = [0.0; 16 * COUPLED_RUNS];
        for ((coupling, share), ratio) in couplings.iter_mut().zip(shares).zip(ratios.as_flattened()) {
            *coupling = share.abs() * (ratio / ratios[0][0]).powf(falloff);
        }
        let strongest = crate::dsp::math::peak(&couplings).max(f32::MIN_POSITIVE);
        let modes = self.shares.as_flattened_mut().iter_mut().zip(self.velocity_weights.as_flattened_mut());
        let inputs = couplings.into_iter().zip(shares).zip(ratios.as_flattened());
        for ((drive, weight), ((coupling, &share), ratio)) in modes.zip(inputs) {
            let coupling = coupling / strongest;
            // Only the product of these two matters to the friction. The first sets how loud the mode comes out.
            let as_the_rest = self.body_gain * rise(ratio / ratios[0][0] - 1.0) * share.abs();
            *drive = (coupling / body.peak_height()).max(as_the_rest).copysign(share);
            *weight = if drive.is_normal() { coupling * coupling / *drive } else { 0.0 };
        }
        let mut left_out = 0.0;
        let is_heard = |(power, ratios): (&f32, &ModeVector)| {
            left_out += power * (self.body_gain * rise(ratios[0]) / ratios[0]).powi(2);
            left_out > INAUDIBLE_POWER
        };
        let mut runs = excitation.high_powers.iter().zip(&body.high_ratios);
        self.high_runs = runs.rposition(is_heard).map_or(0, |last| last + 1);
        self.is_stale = false;
    }

    /// Fills `forces`. `pushed` is the force at `in`, with each low mode's gain for it.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        (low, rotations): (&LowBank, &Rotations),
        (pushed, shares): (Option<&[f32]>, &[ModeVector]),
        stroke: Stroke,
        forces: &mut BowForces,
    ) {
        let zero = f32x16::splat(simd, 0.0);
        let [mut x, mut v, mut real, mut imaginary, mut push_gain, mut bow_gain, mut weight] =
            [[zero; COUPLED_RUNS]; 7];
        // In radians a sample. A mode's input gain is its square over the mode's own.
        let lowest = rotations.input_gain[0][0].clamp(1e-4, std::f32::consts::PI);
        let mut admittance = zero;
        for run in 0..COUPLED_RUNS.min(shares.len()) {
            let input_gain = f32x16::load_array(simd, rotations.input_gain[run]);
            x[run] = f32x16::load_array(simd, low.displacement[run]);
            v[run] = f32x16::load_array(simd, low.velocity[run]);
            real[run] = f32x16::load_array(simd, rotations.real[run]);
            imaginary[run] = f32x16::load_array(simd, rotations.imaginary[run]);
            push_gain[run] = input_gain * f32x16::load_array(simd, shares[run]);
            bow_gain[run] = input_gain * f32x16::load_array(simd, self.shares[run]);
            weight[run] =
                f32x16::load_array(simd, self.velocity_weights[run]) * lowest / input_gain.max(1e-20);
            admittance = weight[run].mul_add(bow_gain[run], admittance);
        }
        // The friction sees the velocity halfway through its own impulse, which keeps it stable at any pressure.
        let admittance = 0.5 * admittance.reduce_sum();
        let roughness = (ROUGHNESS / lowest.sqrt()).min(1.0);
        let smoothing = 1.0 - (-BODY_CORNER * lowest).exp();
        for (sample, force) in forces.friction[..stroke.speeds.len()].iter_mut().enumerate() {
            let push = pushed.map_or(0.0, |pushed| pushed[sample]);
            let mut velocity = zero;
            for run in 0..COUPLED_RUNS {
                v[run] = push_gain[run].mul_add(push, v[run]);
                velocity = weight[run].mul_add(v[run], velocity);
            }
            self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let pressure = stroke.pressures[sample].min(MAX_DRIVE / lowest)
                * (1.0 + roughness * (2.0 * crate::dsp::math::unit(self.noise) - 1.0));
            let speed = FULL_SPEED * stroke.speeds[sample];
            let free_slip = speed - velocity.reduce_sum() + admittance * self.mean_force;
            *force = self.friction(pressure, speed, free_slip, admittance) - self.mean_force;
            self.mean_force += DC_CUTOFF * lowest * *force;
            let change = smoothing * (*force - self.smoothed_force);
            self.smoothed_force += change;
            forces.on_the_rest[sample] = push + self.body_gain * change / lowest;
            for run in 0..COUPLED_RUNS {
                (x[run], v[run]) =
                    rotate(x[run], bow_gain[run].mul_add(*force, v[run]), real[run], imaginary[run]);
            }
        }
        if self.mean_force.abs() < SILENT_FORCE && stroke.pressures.last() == Some(&0.0) {
            self.mean_force = 0.0;
        }
    }

    /// Solves slip = `free_slip` − `admittance`·force, by fixed-point iteration from the last slip.
    #[inline(always)]
    fn friction(&mut self, pressure: f32, speed: f32, free_slip: f32, admittance: f32) -> f32 {
        let speed = speed.abs().max(MIN_SPEED);
        let limit = (POWER_CEILING - self.power / (speed * speed)).clamp(0.0, 1.0);
        let slope = limit * pressure * FULL_FORCE / KNEE;
        let per_knee = (KNEE * speed).recip();
        let mut resistance = 0.0;
        for _ in 0..2 {
            resistance = slope * (0.5 - 0.5 * (self.slip * per_knee).powi(2)).exp();
            self.slip = free_slip / (1.0 + admittance * resistance);
        }
        resistance * self.slip
    }
}
