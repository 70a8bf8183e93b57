//! What is fixed for as long as an engine runs.

use crate::MAX_LANES;
use crate::id::Port;
use crate::worker_pool::WorkerHooks;
use fearless_simd::Level;
use std::ops::RangeInclusive;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Listen {
    /// What the patch's output nodes play.
    #[default]
    Output,
    /// One signal, with a channel for each lane.
    Tap(Port),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Samples a second.
    pub rate: u32,
    pub channels: usize,
    /// Of the sound that comes from outside, for an output that has a lane for each. The default is 2.
    pub input_channels: usize,
    pub listen: Listen,
    /// Whether nodes draw themselves for [`Controller::view`](crate::Controller::view).
    pub pictures: bool,
    /// The pictures start hidden: see [`Controller::set_hidden`](crate::Controller::set_hidden).
    #[doc(hidden)]
    pub is_hidden: bool,
    /// Takes any of [`Self::HOST_RATES`], for a host that leaves no choice.
    #[doc(hidden)]
    pub has_host_rate: bool,
    /// Whether each node's load is measured, for [`Controller::load`](crate::Controller::load).
    pub timed: bool,
    /// For live sound. While the patch is far beyond the machine, blocks are cut short and the heaviest nodes are
    /// suspended: see [`Controller::suspended`](crate::Controller::suspended). The default is off.
    pub suspends: bool,
    /// The most threads that may make sound, which never changes the sound. The default is 1.
    pub threads: usize,
    /// Uses every thread in every way, whether that pays or not. It is there for tests.
    #[doc(hidden)]
    pub scatters: bool,
    #[doc(hidden)]
    pub worker_hooks: WorkerHooks,
    /// The instruction set. The default is the best that this machine has.
    pub simd: Level,
}

impl Config {
    pub const RATES: RangeInclusive<u32> = 8000..=192_000;
    #[doc(hidden)]
    pub const HOST_RATES: RangeInclusive<u32> = 1000..=1_536_000;
    pub const CHANNELS: RangeInclusive<usize> = 1..=MAX_LANES;

    pub fn new(rate: u32, channels: usize) -> Self {
        Self {
            rate,
            channels,
            input_channels: 2,
            listen: Listen::Output,
            pictures: false,
            is_hidden: false,
            has_host_rate: false,
            timed: false,
            suspends: false,
            threads: 1,
            scatters: false,
            worker_hooks: WorkerHooks::default(),
            simd: Level::new(),
        }
    }

    /// Those that this machine has, by name, the best first.
    pub fn instruction_sets() -> Vec<(&'static str, Level)> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let wide = [
            best.as_avx512().map(|_| ("avx512", best)),
            best.as_avx2().map(|avx2| ("avx2", Level::Avx2(avx2))),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let wide = [Some(("native", best))];
        wide.into_iter().flatten().chain([("portable", Level::baseline())]).collect()
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new(48_000, 2)
    }
}
