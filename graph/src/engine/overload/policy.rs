//! Decides from the blocks' times whether the engine is overloaded.

use std::time::Duration;

/// A load, as a share of real time, above which nodes are suspended.
const FAR_BEYOND: f32 = 2.5;
/// The length of a measurement, in seconds of work. The first takes two blocks at least.
const WINDOW_SECONDS: f32 = 0.2;
/// A measurement that is on time after this many blocks is dropped.
const BLOCKS_TO_CLEAR: u32 = 16;
/// After so many profiles in a row were cut short, there is no time left to measure every node.
const MAX_CUT_PROFILES: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Playable,
    Overloaded(Overload),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overload {
    /// Of the whole engine, without the cost of profiling.
    pub load: f32,
    /// The share of the wall clock for which the thread ran.
    pub cpu_share: f32,
    /// Nodes that the blocks never reached are judged by others of their kind.
    pub extrapolates: bool,
}

#[derive(Clone, Copy)]
struct Window {
    cpu_at_start: Option<Duration>,
    seconds: f32,
    blocks: u32,
    /// While it profiles: the load that was measured before.
    unprofiled_load: Option<f32>,
}

pub struct OverloadPolicy {
    block_seconds: f32,
    window: Option<Window>,
    /// Nodes have just been suspended, and more are until the rest is on time.
    is_shedding: bool,
    cut_profiles: u32,
}

impl OverloadPolicy {
    pub fn new(block_seconds: f32) -> Self {
        Self { block_seconds, window: None, is_shedding: false, cut_profiles: 0 }
    }

    pub fn is_profiling(&self) -> bool {
        self.window.is_some_and(|window| window.unprofiled_load.is_some())
    }

    /// After each block, which took `seconds` by the wall clock. Gives a verdict at the end of a profile.
    pub fn note(
        &mut self,
        seconds: f32,
        was_cut: bool,
        cpu_time: impl Fn() -> Option<Duration>,
    ) -> Option<Verdict> {
        let new_window = |unprofiled_load| {
            Some(Window { cpu_at_start: cpu_time(), seconds: 0.0, blocks: 0, unprofiled_load })
        };
        let Some(window) = &mut self.window else {
            if seconds > self.block_seconds {
                self.window = new_window(None);
            }
            return None;
        };
        window.seconds += seconds;
        window.blocks += 1;
        let Window { cpu_at_start, seconds, blocks, unprofiled_load } = *window;
        let wall_load = seconds / (blocks as f32 * self.block_seconds);
        let is_on_time = blocks >= BLOCKS_TO_CLEAR && wall_load < 1.0;
        let is_whole = match unprofiled_load {
            None => seconds >= WINDOW_SECONDS && blocks >= 2,
            Some(_) => seconds >= WINDOW_SECONDS || was_cut,
        };
        if !is_on_time && !is_whole {
            return None;
        }
        let cpu_seconds =
            cpu_time().zip(cpu_at_start).map(|(now, start)| now.saturating_sub(start).as_secs_f32());
        let cpu_share = cpu_seconds.map_or(1.0, |cpu| (cpu / seconds).min(1.0));
        let load = (wall_load * cpu_share).min(unprofiled_load.unwrap_or(f32::MAX));
        if load <= if self.is_shedding { 1.0 } else { FAR_BEYOND } {
            *self = Self::new(self.block_seconds);
            return unprofiled_load.map(|_| Verdict::Playable);
        }
        if unprofiled_load.is_none() {
            self.window = new_window(Some(load));
            return None;
        }
        self.is_shedding = true;
        self.cut_profiles = if was_cut { self.cut_profiles + 1 } else { 0 };
        // What lay beyond the cut is profiled at once.
        self.window = new_window(was_cut.then_some(load));
        Some(Verdict::Overloaded(Overload {
            load,
            cpu_share,
            extrapolates: self.cut_profiles >= MAX_CUT_PROFILES,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BLOCK_SECONDS: f32 = 1e-3;

    /// Each block is its load and the seconds for which the thread was preempted. Gives the time of the first suspension.
    fn first_suspension(blocks: impl Iterator<Item = (f32, f32)>) -> Option<f32> {
        let mut policy = OverloadPolicy::new(BLOCK_SECONDS);
        let mut cpu = Duration::ZERO;
        let mut wall = 0.0;
        for (load, preempted) in blocks.take(20_000) {
            let seconds = load * BLOCK_SECONDS + preempted;
            cpu += Duration::from_secs_f32(load * BLOCK_SECONDS);
            wall += seconds;
            if let Some(Verdict::Overloaded(_)) = policy.note(seconds, seconds >= 0.1, || Some(cpu)) {
                return Some(wall);
            }
        }
        None
    }

    #[test]
    fn a_load_far_beyond_the_machine_is_found_within_half_a_second() {
        for load in [3.0, 10.0, 40.0, 100.0] {
            let seconds = first_suspension(std::iter::repeat((load, 0.0))).unwrap();
            assert!(seconds < 0.5, "{load}: {seconds}");
        }
    }

    #[test]
    fn a_spike_a_busy_machine_and_a_load_just_over_suspend_nothing() {
        let every = |period: usize, rare, usual| {
            (0..).map(move |block| if block % period == 5 { rare } else { usual })
        };
        assert_eq!(first_suspension(every(1000, (900.0, 0.0), (0.5, 0.0))), None);
        assert_eq!(first_suspension(every(1000, (900.0, 0.0), (1.2, 0.0))), None);
        assert_eq!(first_suspension(every(6, (0.9, 0.2), (0.9, 0.01))), None);
        assert_eq!(first_suspension(std::iter::repeat((0.5, 0.3))), None);
        assert_eq!(first_suspension(std::iter::repeat((2.0, 0.0))), None);
    }
}
