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

/// A one-pole smoother with separate rise and fall times.
/// The state is f64, since in f32 a slow one would stall short of its target.
#[derive(Clone, Copy, Default)]
pub struct Lag(f64);

impl Lag {
    /// `up` and `down` are time constants, in samples.
    #[inline(always)]
    pub fn follow(&mut self, target: f32, up: f32, down: f32) -> f32 {
        let distance = f64::from(target) - self.0;
        // 1 − e^(−1/samples), by Padé.
        self.0 += distance / f64::from(0.5 + if distance > 0.0 { up } else { down }).max(1.0);
        self.0 as f32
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
