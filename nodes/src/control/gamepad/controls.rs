//! How a stick and a button become signals.

use crate::control::held_value::Ramp;
use eigenpatch_graph::node::*;

/// Samples for which a button stays up or down at least, so that an input read once a block sees it.
const MIN_PRESS_SAMPLES: usize = 2 * BLOCK;

choice!(
    pub enum StickMode {
        Set = "set",
        Steer = "steer",
    }
);

#[derive(Clone, Copy)]
pub struct StickParams {
    pub dead_zone: f32,
    /// Samples.
    pub smoothing: u32,
    /// What a full tilt steers by in a sample.
    pub steering: f64,
}

pub struct Stick {
    /// As the pad reports it.
    pub tilt: [f32; 2],
    mode: StickMode,
    /// Whether its value persists, and is saved with the patch.
    is_latching: bool,
    knobs: Option<[f32; 2]>,
    /// Its value if it sets, and its speed if it steers.
    ramps: [Ramp; 2],
    steered: [f64; 2],
    steering: f64,
}

impl Stick {
    pub fn new(mode: StickMode, is_on_a_layer: bool) -> Self {
        Self {
            tilt: [0.0; 2],
            mode,
            is_latching: mode == StickMode::Steer || is_on_a_layer,
            knobs: None,
            ramps: Default::default(),
            steered: [0.0; 2],
            steering: 0.0,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.mode, self.is_latching);
    }

    pub fn follow_knobs(&mut self, knobs: [f32; 2], params: StickParams) {
        let before = self.knobs.replace(knobs);
        for axis in
            (0..2).filter(|&axis| self.is_latching && before.is_none_or(|before| before[axis] != knobs[axis]))
        {
            match self.mode {
                StickMode::Set => {
                    self.ramps[axis].set_target(knobs[axis], before.map_or(0, |_| params.smoothing))
                }
                StickMode::Steer => self.steered[axis] = knobs[axis].into(),
            }
        }
    }

    /// While its layer is off, it stays as it is.
    pub fn set_target(&mut self, params: StickParams, is_on: bool) {
        // A scaled radial dead zone: diagonals do not snap to an axis, and the travel starts at its rim.
        let radius = self.tilt[0].hypot(self.tilt[1]);
        let scale = if is_on && radius > params.dead_zone {
            ((radius - params.dead_zone) / (1.0 - params.dead_zone) / radius).min(1.0)
        } else {
            0.0
        };
        if is_on || self.mode == StickMode::Steer {
            for (ramp, tilt) in self.ramps.iter_mut().zip(self.tilt) {
                ramp.set_target(tilt * scale, params.smoothing);
            }
        }
        self.steering = params.steering;
    }

    pub fn is_moving(&self) -> bool {
        self.ramps.iter().any(|ramp| ramp.is_moving() || self.mode == StickMode::Steer && ramp.target != 0.0)
    }

    pub fn advance(&mut self) -> [f32; 2] {
        for (ramp, steered) in self.ramps.iter_mut().zip(&mut self.steered) {
            *steered = (*steered + f64::from(ramp.advance()) * self.steering).clamp(-1.0, 1.0);
        }
        self.value()
    }

    pub fn value(&self) -> [f32; 2] {
        match self.mode {
            StickMode::Set => self.ramps.map(|ramp| ramp.value()),
            StickMode::Steer => self.steered.map(|steered| steered as f32),
        }
    }

    pub fn latched_value(&self, axis: usize) -> Option<f32> {
        self.is_latching.then(|| self.value()[axis])
    }
}

#[derive(Clone, Copy, Default)]
pub struct Button {
    /// As the pad reports it. The signal may lag behind.
    pub is_held: bool,
    pub is_high: bool,
    changes_due: u8,
    samples_to_wait: usize,
}

impl Button {
    pub fn set_held(&mut self, is_held: bool) {
        if std::mem::replace(&mut self.is_held, is_held) != is_held {
            // Overflow drops an even number of changes, so the final state is still right.
            self.changes_due = self.changes_due.wrapping_add(1);
        }
    }

    pub fn is_moving(&self) -> bool {
        self.changes_due > 0 || self.samples_to_wait > 0
    }

    pub fn advance(&mut self) -> bool {
        self.samples_to_wait = self.samples_to_wait.saturating_sub(1);
        if self.changes_due > 0 && self.samples_to_wait == 0 {
            self.is_high = !self.is_high;
            self.changes_due -= 1;
            self.samples_to_wait = MIN_PRESS_SAMPLES;
        }
        self.is_high
    }
}
