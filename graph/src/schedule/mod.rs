//! What the compiler hands to the engine, as plain data.

mod mix;
mod scratch;
mod stage;
mod step;

pub(crate) use mix::{Bend, Fade, Fit, Map, Mix, Pace, Term};
pub(crate) use scratch::ScratchBuffers;
pub use stage::Pass;
pub(crate) use stage::{LoopPlan, Stage, StageKind};
pub(crate) use step::{Feed, MonoPorts, Outlet, Step, VoiceLink};

use crate::buffer::Arena;

#[derive(Default)]
pub(crate) struct Schedule {
    pub arena: Arena,
    pub steps: Vec<Step>,
    pub stages: Vec<Stage>,
    /// By stage: the stages that it reads from. Listed only where there are several threads.
    pub needs: Vec<Vec<usize>>,
    /// Sources of voices that may sleep.
    pub may_sleep: Vec<usize>,
    /// Those that may not, or whose sound is being edited.
    pub always_awake: Vec<usize>,
    /// That each thread has to itself.
    pub scratch_rows: usize,
}
