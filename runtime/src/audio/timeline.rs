//! Places live events among the frames, so that they keep their spacing whatever the block size.

use eigenpatch_graph::BLOCK;
use std::time::{Duration, Instant};

/// How fast the device's clock may fall behind the system's.
const MAX_DRIFT: f64 = 5e-4;
/// A callback that is later than this has lost time for good, as in a dropout.
const MAX_LATENESS_SECONDS: f64 = 0.05;
/// The engine and the limiter each work up to a block ahead of the device.
const LOOKAHEAD_FRAMES: f64 = 2.0 * BLOCK as f64;
/// The share of a large callback that is still allowed for after a second of smaller ones.
const DECAY_A_SECOND: f64 = 0.5;

pub struct Timeline {
    rate: f64,
    epoch: Instant,
    /// When frame 0 was asked for, in frames from the epoch, by the earliest of the recent callbacks.
    origin: f64,
    largest_callback: f64,
}

impl Timeline {
    pub fn new(rate: u32) -> Self {
        Self { rate: rate.into(), epoch: Instant::now(), origin: f64::INFINITY, largest_callback: 0.0 }
    }

    /// The device asks for `frames`, from `first_frame` on.
    pub fn mark(&mut self, now: Instant, first_frame: u64, frames: usize) {
        let origin = self.frames_to(now) - first_frame as f64;
        let frames = frames as f64;
        self.origin =
            (self.origin + MAX_DRIFT * frames).clamp(origin - MAX_LATENESS_SECONDS * self.rate, origin);
        self.largest_callback = frames.max(self.largest_callback * DECAY_A_SECOND.powf(frames / self.rate));
    }

    /// One callback after it happened, which is the soonest that every event can make.
    pub fn frame_of(&self, time: Instant) -> u64 {
        (self.frames_to(time) - self.origin + self.largest_callback + LOOKAHEAD_FRAMES).round() as u64
    }

    /// When a frame is heard, which is about one callback after it is asked for.
    pub fn time_of(&self, frame: u64) -> Instant {
        let seconds = (self.origin + frame as f64 + self.largest_callback) / self.rate;
        self.epoch + Duration::try_from_secs_f64(seconds).unwrap_or_default()
    }

    /// Seconds from a frame being heard to the frame of a key that is struck just then.
    pub fn round_trip(&self) -> f32 {
        ((2.0 * self.largest_callback + LOOKAHEAD_FRAMES) / self.rate) as f32
    }

    fn frames_to(&self, time: Instant) -> f64 {
        time.saturating_duration_since(self.epoch).as_secs_f64() * self.rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn events_keep_their_spacing_under_callbacks_that_come_late_and_drift() {
        let mut timeline = Timeline::new(48_000);
        let epoch = timeline.epoch;
        let at = |frames: f64| epoch + Duration::from_secs_f64(frames * 1.0001 / 48_000.0);
        let mut frames = Vec::new();
        for callback in 1..2000u32 {
            let first = f64::from(callback) * 1024.0;
            timeline.mark(at(first + f64::from(callback % 5 * 70)), first as u64, 1024);
            let placed = [1000.0, 700.0, 400.0, 100.0].map(|before| timeline.frame_of(at(first - before)));
            assert!(callback < 5 || placed[0] >= first as u64 + 2 * BLOCK as u64);
            frames.extend(placed);
        }
        for (gap, expected) in
            frames[20..].windows(2).map(|pair| pair[1] - pair[0]).zip([300, 300, 300, 124].iter().cycle())
        {
            assert!(gap.abs_diff(*expected) <= 3, "{gap}");
        }
    }
}
