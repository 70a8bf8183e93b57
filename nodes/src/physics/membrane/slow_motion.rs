//! A membrane slowed down to where it can be watched.
//!
//! Each low mode has its true amplitude at each moment. Its phase starts from the strike as the true one does, and
//! then all turn slower by one factor, so the waves take the same paths.

use super::body::Body;
use crate::physics::drum::{PerAxis, Plane, Strikes};
use num_complex::Complex32;
use std::sync::Arc;

const MAX_MODES: usize = 512;
/// The lowest mode's cycles a second.
const PACE: f32 = 0.55;

/// Each vector has a value for each mode.
#[derive(Clone)]
pub struct LowModes {
    pub(super) displacement: Vec<f32>,
    pub(super) velocity: Vec<f32>,
    /// The two parts of e^(−σ + iω) − 1.
    pub(super) rotation: [Vec<f32>; 2],
    /// Of the last strike.
    pub(super) shares: Vec<f32>,
    pub(super) struck: PerAxis,
    pub(super) strikes: Strikes,
    pub(super) is_bowed: bool,
    /// Of the whole drum: 1 after a full strike.
    pub level: f32,
}

pub struct SlowMembrane {
    body: Arc<Body>,
    phasors: Vec<Complex32>,
    struck: PerAxis,
    strikes: Strikes,
}

impl SlowMembrane {
    pub fn new(body: Arc<Body>) -> (Self, LowModes) {
        let count = body.low_ratios.as_flattened().len().min(MAX_MODES);
        let zeros = || vec![0.0; count];
        let (struck, strikes) = Default::default();
        let modes = LowModes {
            displacement: zeros(),
            velocity: zeros(),
            rotation: [zeros(), zeros()],
            shares: zeros(),
            struck,
            strikes,
            is_bowed: false,
            level: 0.0,
        };
        (Self { body, phasors: vec![Complex32::ZERO; count], struck, strikes }, modes)
    }

    pub fn body(&self) -> &Arc<Body> {
        &self.body
    }

    pub fn silence(&mut self) {
        self.phasors.fill(Complex32::ZERO);
    }

    pub fn follow(&mut self, modes: &LowModes, seconds: f32) {
        if !modes.is_bowed && !self.body.has_same_mode_shapes(&self.struck, &modes.struck) {
            self.silence();
        }
        self.struck = modes.struck;
        let is_struck = std::mem::replace(&mut self.strikes, modes.strikes) != modes.strikes;
        let step = |mode: usize| modes.rotation[1][mode].atan2(1.0 + modes.rotation[0][mode]);
        let samples = std::f32::consts::TAU * PACE * seconds / step(0).max(1e-9);
        for (mode, phasor) in self.phasors.iter_mut().enumerate() {
            *phasor *= Complex32::cis(-samples * step(mode));
            if is_struck {
                *phasor += modes.strikes.velocity * modes.shares[mode];
            }
            let now = Complex32::new(modes.displacement[mode], modes.velocity[mode]);
            let size = phasor.norm();
            *phasor = if size > 1e-12 { *phasor * (now.norm() / size) } else { now };
        }
    }

    /// A grid of displacements, whose mean square over the whole drum and over time is about ½. On a ball its columns go
    /// round and its rows outwards.
    pub fn displacements(&self, plane: &Plane, size: [usize; 2]) -> Vec<f32> {
        // The last modes fade out, or the place where the sum stops would ring.
        let count = self.phasors.len() as f32;
        let faded = |(mode, phasor): (usize, &Complex32)| {
            phasor * crate::dsp::math::smoothstep(1.6 * (1.0 - mode as f32 / count))
        };
        let phasors: Vec<Complex32> = self.phasors.iter().enumerate().map(faded).collect();
        let scale = phasors.iter().map(Complex32::norm_sqr).sum::<f32>().max(1e-24).sqrt().recip();
        let displacement: Vec<f32> = phasors.iter().map(|phasor| scale * phasor.re).collect();
        self.body.plane(&displacement, &self.struck, plane, size)
    }
}
