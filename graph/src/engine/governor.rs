//! Lets the workers help only for as long as that is measured to be quicker than doing without them.

/// Blocks from one trial without the workers to the next.
const PERIOD: u32 = 512;
/// A block that takes less is not worth a thought.
const LIGHT_SECONDS: f32 = 12e-6;
/// A period ends early once it has lost this much time, and the next trial says whose fault that was.
const MOST_LOST_SECONDS: f32 = 0.02;
const MOST_LOST_BLOCKS: f32 = 40.0;
const LONGEST_REST: u32 = 16;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Manning {
    Alone,
    /// Alone, with each stage timed for the plan. It holds the seconds that a block takes untimed.
    Surveyed(f32),
    Helped,
}

#[derive(Default)]
pub(crate) struct Governor {
    /// The first block of a period fetches the data from other cores, the second is the trial, and the third the survey.
    block: u32,
    /// Seconds a block, without help.
    alone: f32,
    helped_seconds: f32,
    helped_blocks: u32,
    /// Periods to go without help, and the length of the last such rest.
    rest: u32,
    last_rest: u32,
}

impl Governor {
    pub fn manning(&self) -> Manning {
        match self.block {
            _ if self.rest > 0 || self.alone < LIGHT_SECONDS => Manning::Alone,
            0 | 1 => Manning::Alone,
            2 => Manning::Surveyed(self.alone),
            _ => Manning::Helped,
        }
    }

    /// After each block.
    pub fn note(&mut self, seconds: f32, has_shared: bool) {
        if has_shared {
            (self.helped_seconds, self.helped_blocks) =
                (self.helped_seconds + seconds, self.helped_blocks + 1);
        }
        if self.block == 1 {
            // The work may have grown since the last trial.
            let alone = std::mem::replace(&mut self.alone, seconds).max(seconds);
            self.rest = self.rest.saturating_sub(1);
            if self.helped_blocks > 0 {
                self.last_rest = if self.lost_against(alone) > 0.0 {
                    (2 * self.last_rest).clamp(1, LONGEST_REST)
                } else {
                    0
                };
                self.rest = self.last_rest;
            }
            (self.helped_seconds, self.helped_blocks) = (0.0, 0);
        }
        let has_woken = self.alone < LIGHT_SECONDS && seconds > 4.0 * LIGHT_SECONDS;
        let is_over = self.block > 2
            && (has_woken
                || self.lost_against(self.alone) > MOST_LOST_SECONDS.min(MOST_LOST_BLOCKS * self.alone));
        self.block = if is_over { 0 } else { (self.block + 1) % PERIOD };
    }

    /// After an edit, whose stages are new.
    pub fn start_again(&mut self) {
        (self.block, self.helped_seconds, self.helped_blocks) = (0, 0.0, 0);
    }

    fn lost_against(&self, alone: f32) -> f32 {
        self.helped_seconds - alone * self.helped_blocks as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time that it takes, as a share of doing without help.
    fn share(alone: f32, helped: f32) -> f32 {
        let mut governor = Governor::default();
        let block = |_| {
            let is_helped = governor.manning() == Manning::Helped;
            let seconds = if is_helped { helped } else { alone };
            governor.note(seconds, is_helped);
            f64::from(seconds)
        };
        ((0..100_000).map(block).sum::<f64>() / 1e5) as f32 / alone
    }

    #[test]
    fn help_is_kept_where_it_pays_and_costs_little_where_it_does_not() {
        assert!(share(400e-6, 200e-6) < 0.51 && share(400e-6, 4e-3) < 1.02 && share(400e-6, 500e-6) < 1.02);
        assert!((share(5e-6, 1e-6) - 1.0).abs() < 1e-4);
    }
}
