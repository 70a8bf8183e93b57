//! What a node is told as it is built.

use super::port::{InputId, Settings};
use crate::seed::mix_seeds;

/// What is fixed for as long as a node lives.
#[non_exhaustive]
pub struct Build<'a> {
    /// Samples a second.
    pub rate: f32,
    /// Lanes in this group.
    pub lanes: usize,
    /// The device's channels.
    pub channels: usize,
    /// Of the sound from outside, on a node that takes it.
    pub input_channels: usize,
    pub settings: &'a Settings,
    pub(crate) knobs: &'a [f32],
    pub(crate) level: fearless_simd::Level,
    pub(crate) seed: u64,
    pub(crate) first_lane: usize,
    pub(crate) all_lanes: usize,
    pub(crate) widest: usize,
    pub(crate) wired_sizes: &'a [usize],
    pub(crate) claimed: u128,
    pub(crate) has_on_demand_outputs: bool,
}

impl Build<'_> {
    /// A seed made of the patch's, the node's and the lane's number.
    pub fn seed(&self, lane: usize) -> u64 {
        mix_seeds(self.seed, (self.first_lane + lane) as u64)
    }

    /// An input's knob as the node starts, for work that is too long for the audio thread. A wire may replace it.
    pub fn knob(&self, input: InputId) -> f32 {
        self.knobs[input.0]
    }

    /// All that the patch's nodes of this kind have claimed: see `NodeSpec::claims`.
    pub fn claimed(&self) -> u128 {
        self.claimed
    }

    /// Whether any output that is `on_demand` has a wire.
    #[doc(hidden)]
    pub fn has_on_demand_outputs(&self) -> bool {
        self.has_on_demand_outputs
    }

    /// A seed that is the same for all of the node's lanes.
    pub fn shared_seed(&self) -> u64 {
        self.seed
    }

    /// On a node that makes copies of its lanes: which copy `lane` is in, and how many there are.
    pub fn copy_of(&self, lane: usize) -> (usize, usize) {
        ((self.first_lane + lane) / self.widest, self.all_lanes / self.widest)
    }

    /// For an input that `shapes_node`: a table's points or a signal's lanes, if it is wired.
    pub fn wired_size(&self, input: InputId) -> Option<usize> {
        Some(self.wired_sizes[input.0]).filter(|&size| size > 0)
    }
}
