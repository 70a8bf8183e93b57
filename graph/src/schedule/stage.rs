//! The steps that run together, and how.

use super::mix::Mix;
use super::step::Step;
use std::ops::Range;

pub(crate) struct Stage {
    pub steps: Range<usize>,
    pub kind: StageKind,
    /// Parts of wide sums whose terms are ready after this stage, while those are still in the cache.
    pub partial_sums: Box<[Mix]>,
}

pub(crate) enum StageKind {
    /// Steps for which [`Step::is_plain`] holds. With several threads there is one.
    Plain,
    /// Each step runs once for the whole block.
    Blocks,
    /// Like nodes of one lane each, which run as the lanes of this step.
    Pack(Box<Step>),
    /// A feedback loop. It runs by frames unless it has a plan, and its delays are long enough for that.
    Loop(Option<Box<LoopPlan>>),
}

/// How a loop runs several frames at a time. Steps are counted from the stage's first.
#[derive(Default)]
pub(crate) struct LoopPlan {
    /// What needs nothing from the loop's sound, and so runs first, for the whole block.
    pub prelude: Vec<(usize, Pass)>,
    /// The delays that open the loop, each with the input that is its time.
    pub delays: Vec<(usize, usize)>,
    /// What runs for each stretch of frames that is shorter than those delays.
    pub body: Vec<(usize, Pass)>,
}

/// The part of a node's work that a call is for. Only a node with an early output is ever run in two parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Whole,
    /// The early outputs alone. The sound inputs are not ready.
    Early,
    /// All the rest, for frames that have had their early pass.
    Late,
}
