//! Building blocks of control nodes.

/// A rising-edge detector with a threshold of 0.5. A gate that starts high rises at once.
#[derive(Clone, Copy, Default)]
pub struct Trigger {
    pub is_high: bool,
}

impl Trigger {
    #[inline(always)]
    pub fn rises(&mut self, gate: f32) -> bool {
        !std::mem::replace(&mut self.is_high, gate > 0.5) && self.is_high
    }

    /// Advances to just before the next rising edge of `gate` in `frames`, and returns that frame.
    #[inline(always)]
    pub fn next_rise(
        &mut self,
        mut frames: std::ops::Range<usize>,
        gate: impl Fn(usize) -> f32,
    ) -> Option<usize> {
        let rise = frames.find(|&frame| self.rises(gate(frame)));
        self.is_high &= rise.is_none();
        rise
    }
}

/// A stereo peak meter with exponential decay.
pub struct PeakMeter {
    pub levels: [f32; 2],
    fall_per_sample: f32,
}

impl PeakMeter {
    /// Seconds in which they fall by a factor of e.
    const FALL: f32 = 0.15;

    pub fn new(rate: f32) -> Self {
        Self { levels: [0.0; 2], fall_per_sample: (-1.0 / (Self::FALL * rate)).exp() }
    }

    pub fn fall(&mut self, samples: usize) {
        self.levels = self.levels.map(|level| level * self.fall_per_sample.powi(samples as i32));
    }

    pub fn raise(&mut self, side: usize, peak: f32) {
        self.levels[side] = self.levels[side].max(peak.min(f32::MAX));
    }
}
