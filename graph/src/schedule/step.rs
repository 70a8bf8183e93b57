//! The nodes in running order, each with its buffers.

use super::mix::{Mix, Term};
use crate::GROUP;
use crate::buffer::{Arena, Buffer, LaneSet};
use smallvec::SmallVec;
use std::ops::Range;

#[derive(Default)]
pub(crate) struct Schedule {
    pub arena: Arena,
    pub steps: Vec<Step>,
    pub stages: Vec<Stage>,
    /// Sources of voices that may sleep.
    pub may_sleep: Vec<usize>,
    /// Those that may not, or whose sound is being edited.
    pub always_awake: Vec<usize>,
    /// That each thread has to itself.
    pub scratch_rows: usize,
}

/// One node, or the nodes of a loop.
pub(crate) struct Stage {
    pub steps: Range<usize>,
    pub by_frame: bool,
    /// The stages that it reads from. Listed only where there are several threads.
    pub needs: Vec<usize>,
}

pub(crate) struct Step {
    pub vertex: usize,
    pub lanes: usize,
    /// Whether its lanes follow its inputs, so that it runs once for each group.
    pub follows: bool,
    pub voice: Option<VoiceLink>,
    /// The voices whose cutting off silences it, whether or not it sleeps with them.
    pub cut_with: Option<VoiceLink>,
    pub is_heard: bool,
    pub has_delays: bool,
    pub has_tables: bool,
    /// The time limit is checked before it.
    pub checks_time: bool,
    /// It takes events, so it must run in every block, even in one that is cut short.
    pub is_essential: bool,
    /// Its outputs need no check.
    pub is_always_finite: bool,
    /// It is light and has one group of lanes, and no voice and no delayed wire.
    pub is_plain: bool,
    /// The lanes of that group.
    pub first_group: LaneSet,
    /// By input.
    pub feeds: Box<[Feed]>,
    /// Each wired table input, with its wires.
    pub tables: Box<[(usize, Vec<Term>)]>,
    pub mixes: Box<[Mix]>,
    /// By output.
    pub outlets: SmallVec<[Outlet; 1]>,
}

impl Step {
    pub fn groups(&self) -> Range<usize> {
        0..self.lanes.div_ceil(GROUP)
    }

    /// The groups of `buffer` that the node's run for `group` reads or writes.
    pub fn groups_of(&self, buffer: Buffer, group: usize) -> Range<usize> {
        if self.follows && buffer.lanes > 0 { group..group + 1 } else { 0..buffer.groups() }
    }
}

/// Lane `n` of the step belongs to voice `n % voices` of the instance `source`.
#[derive(Clone, Copy)]
pub(crate) struct VoiceLink {
    pub source: usize,
    pub voices: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Outlet {
    /// Of no lanes, for a table.
    pub buffer: Buffer,
    pub is_used: bool,
    /// It leads out of a voice, which must be silent here before it sleeps.
    pub is_exit: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Feed {
    Knob,
    Buffer(Buffer),
    Tables,
}
