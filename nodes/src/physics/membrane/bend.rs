//! Tension modulation: a skin that moves is stretched, so every frequency rises with its energy.

/// The limits of 1 + bend·E: an octave down, and two up.
const TENSION_RANGE: (f32, f32) = (0.25, 16.0);
/// How far the reference goes in a block towards that of a steady force's footprint.
const FOLLOWING: f32 = 0.02;

#[derive(Default)]
pub struct Bend {
    pub amount: f32,
    /// The strain at which E is 1. While strikes of several widths ring, it is their mean by E, so that a new
    /// width makes the pitch of the old ones no different.
    reference: Option<f32>,
}

impl Bend {
    pub fn forget(&mut self) {
        self.reference = None;
    }

    /// `strain` is the drum's before the strike, and `full_strike` what one of velocity 1 gives.
    pub fn note_strike(&mut self, strain: f32, full_strike: f32, velocity: f32) {
        let energy = self.reference.map_or(0.0, |reference| strain / reference);
        let share = velocity * velocity / (energy + velocity * velocity).max(f32::MIN_POSITIVE);
        self.blend(full_strike, share);
    }

    pub fn note_force(&mut self, full_strike: f32) {
        self.blend(full_strike, FOLLOWING);
    }

    /// √(1 + bend·E).
    pub fn pitch_ratio(&mut self, strain: f32, full_strike: impl FnOnce() -> f32) -> f32 {
        if self.reference.is_none() {
            self.blend(full_strike(), 1.0);
        }
        let energy = self.reference.map_or(0.0, |reference| (strain / reference).min(f32::MAX));
        (1.0 + self.amount * energy).clamp(TENSION_RANGE.0, TENSION_RANGE.1).sqrt()
    }

    fn blend(&mut self, full_strike: f32, share: f32) {
        let blended =
            self.reference.map_or(full_strike, |reference| reference * (1.0 - share) + full_strike * share);
        self.reference = Some(blended).filter(|reference| reference.is_normal()).or(self.reference);
    }
}
