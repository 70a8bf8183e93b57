//! What a running node tells its controller.

use crate::node::figure::{FigureSource, OpenFigure};
use crate::node::{Picture, Recording};
use crate::unwind::Panic;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

/// How much of a node is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Nothing,
    /// Its inputs and outputs.
    Values,
    /// Those, and its [`Picture`].
    Picture,
    /// Those, and the state for its figure.
    Figure,
}

/// What the editor sees of a node.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NodeView {
    /// Each input's value in the lane that is shown.
    pub inputs: Vec<f32>,
    pub outputs: Vec<OutputView>,
    pub picture: Picture,
    pub lanes: usize,
    /// On a source of voices: how many are awake.
    pub voices_awake: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutputView {
    pub lanes: usize,
    /// The largest magnitude in one block, over all lanes. For a table, 1 while its node is awake.
    pub peak: f32,
}

#[derive(Default)]
pub(crate) struct NodeStats {
    pub has_failed: AtomicBool,
    pub is_suspended: AtomicBool,
    pub panic: OnceLock<Panic>,
    pub(super) load_bits: AtomicU32,
    pub(super) detail: AtomicU8,
    /// By input, on a controller's node. NaN where the knob holds.
    pub(super) played_bits: Vec<AtomicU32>,
}

impl NodeStats {
    pub fn detail(&self) -> Detail {
        [Detail::Nothing, Detail::Values, Detail::Picture, Detail::Figure]
            [usize::from(self.detail.load(Ordering::Relaxed) % 4)]
    }

    pub fn set_detail(&self, detail: Detail) {
        self.detail.store(detail as u8, Ordering::Relaxed);
    }

    pub fn played(&self, input: usize) -> Option<f32> {
        Some(f32::from_bits(self.played_bits.get(input)?.load(Ordering::Relaxed)))
            .filter(|value| !value.is_nan())
    }

    pub fn load(&self) -> f32 {
        f32::from_bits(self.load_bits.load(Ordering::Relaxed))
    }
}

/// The controller's end of an instance.
pub(crate) struct NodeMonitor {
    pub stats: Arc<NodeStats>,
    pub view: Option<triple_buffer::Output<NodeView>>,
    /// A figure takes its memory only when it is first shown.
    pub unopened_figure: Option<OpenFigure>,
    pub figure: Option<FigureSource>,
    pub recording: Option<Recording>,
}
