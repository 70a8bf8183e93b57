//! Uses the workers only while that is measured to be quicker, with exponential backoff when it is not.

/// Blocks from one trial without the workers to the next.
const PERIOD: u32 = 512;
/// A block that takes less always runs on one thread.
const LIGHT_SECONDS: f32 = 12e-6;
/// A period ends early once it has lost this much time, so that the next trial comes sooner.
const MAX_LOST_SECONDS: f32 = 0.02;
const MAX_LOST_BLOCKS: f32 = 40.0;
const MAX_BACKOFF: u32 = 16;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum ThreadingMode {
    Serial,
    /// Serial, with each stage timed for the plan. It holds the seconds that a block takes untimed.
    Profiled(f32),
    Parallel,
}

#[derive(Default)]
pub(crate) struct ThreadingPolicy {
    /// The first block of a period fetches the data from other cores, the second is the trial, and the third is profiled.
    block: u32,
    /// Seconds a block, on one thread.
    serial: f32,
    parallel_seconds: f32,
    parallel_blocks: u32,
    /// Periods left on one thread, and the length of the last such backoff.
    backoff: u32,
    last_backoff: u32,
}

impl ThreadingPolicy {
    pub fn mode(&self) -> ThreadingMode {
        match self.block {
            _ if self.backoff > 0 || self.serial < LIGHT_SECONDS => ThreadingMode::Serial,
            0 | 1 => ThreadingMode::Serial,
            2 => ThreadingMode::Profiled(self.serial),
            _ => ThreadingMode::Parallel,
        }
    }

    /// After each block.
    pub fn note(&mut self, seconds: f32, has_shared: bool) {
        if has_shared {
            self.parallel_seconds += seconds;
            self.parallel_blocks += 1;
        }
        if self.block == 1 {
            // The work may have grown since the last trial.
            let serial = std::mem::replace(&mut self.serial, seconds).max(seconds);
            self.backoff = self.backoff.saturating_sub(1);
            if self.parallel_blocks > 0 {
                self.last_backoff = if self.lost_against(serial) > 0.0 {
                    (2 * self.last_backoff).clamp(1, MAX_BACKOFF)
                } else {
                    0
                };
                self.backoff = self.last_backoff;
            }
            self.parallel_seconds = 0.0;
            self.parallel_blocks = 0;
        }
        let has_woken = self.serial < LIGHT_SECONDS && seconds > 4.0 * LIGHT_SECONDS;
        let is_over = self.block > 2
            && (has_woken
                || self.lost_against(self.serial) > MAX_LOST_SECONDS.min(MAX_LOST_BLOCKS * self.serial));
        self.block = if is_over { 0 } else { (self.block + 1) % PERIOD };
    }

    /// After an edit, whose stages are new.
    pub fn restart(&mut self) {
        self.block = 0;
        self.parallel_seconds = 0.0;
        self.parallel_blocks = 0;
    }

    fn lost_against(&self, serial: f32) -> f32 {
        self.parallel_seconds - serial * self.parallel_blocks as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time that it takes, as a share of that on one thread.
    fn share(serial: f32, parallel: f32) -> f32 {
        let mut policy = ThreadingPolicy::default();
        let block = |_| {
            let is_parallel = policy.mode() == ThreadingMode::Parallel;
            let seconds = if is_parallel { parallel } else { serial };
            policy.note(seconds, is_parallel);
            f64::from(seconds)
        };
        ((0..100_000).map(block).sum::<f64>() / 1e5) as f32 / serial
    }

    #[test]
    fn help_is_kept_where_it_pays_and_costs_little_where_it_does_not() {
        assert!(share(400e-6, 200e-6) < 0.51 && share(400e-6, 4e-3) < 1.02 && share(400e-6, 500e-6) < 1.02);
        assert!((share(5e-6, 1e-6) - 1.0).abs() < 1e-4);
    }
}
