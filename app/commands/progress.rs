//! How far a render has got: a bar on a terminal, and elsewhere a line now and then if it will take long.

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};
use std::time::{Duration, Instant};

const FIRST_LINE_AFTER: Duration = Duration::from_secs(1);
/// No line is printed for a render that has less than this left, either.
const LINE_PERIOD: Duration = Duration::from_secs(10);

pub struct Progress {
    bar: ProgressBar,
    frames: u64,
    rate: u32,
    began: Instant,
    next_line: Duration,
}

impl Progress {
    /// A tail of unknown length may follow the `frames`.
    pub fn new(frames: u64, rate: u32) -> anyhow::Result<Self> {
        let style = ProgressStyle::with_template("{wide_bar} {msg}")?;
        let bar = ProgressBar::new(frames).with_style(style).with_finish(ProgressFinish::AndClear);
        Ok(Self { bar, frames, rate, began: Instant::now(), next_line: FIRST_LINE_AFTER })
    }

    pub fn show(&mut self, done: u64) {
        let elapsed = self.began.elapsed();
        if elapsed < self.next_line && self.bar.is_hidden() {
            return;
        }
        let share = done as f64 / self.frames.max(1) as f64;
        let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 / share - 1.0)).ok();
        let words = match left {
            Some(left) => format!("{:.1}% rendered, about {} left", 100.0 * share, HumanDuration(left)),
            None => format!(
                "{:.1} s of the tail rendered",
                done.saturating_sub(self.frames) as f64 / f64::from(self.rate)
            ),
        };
        if !self.bar.is_hidden() {
            self.bar.set_position(done.min(self.frames));
            self.bar.set_message(words);
        } else if left.unwrap_or(elapsed) > LINE_PERIOD {
            self.next_line = elapsed + LINE_PERIOD;
            eprintln!("{words}");
        }
    }
}
