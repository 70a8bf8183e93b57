//! What the compiler hands to the engine.

use super::sleep::Voices;
use super::unit::{Kernels, Unit};
use crate::node::buffer::{Arena, Buffer, Row};
use crate::node::table::Tables;
use crate::{BLOCK, GROUP};
use smallvec::SmallVec;
use std::cell::Cell;
use std::mem::swap;
use std::ops::Range;

#[derive(Default)]
pub(crate) struct Schedule {
    pub program: Program,
    pub plan: super::plan::Plan,
    /// By step. One that survives an edit is empty until the engine moves it over.
    pub units: Vec<Unit>,
    /// By vertex: its step.
    pub step_of: Vec<usize>,
    /// By vertex.
    pub shared: Vec<Shared>,
    /// By edge: the last frame of the block before, for each group.
    pub latches: Vec<Vec<Row>>,
    /// Places in the schedule before this one, and in this one.
    pub kept_units: Vec<(usize, usize)>,
    /// Only of those that have tables or voices.
    pub kept_shared: Vec<(usize, usize)>,
    pub kept_latches: Vec<(usize, usize)>,
    /// New kernels for units that are kept. The ones that they replace are left here, to be freed.
    pub heirs: Vec<(usize, Kernels)>,
    /// Whether it has wires that fade. It then plays until they have.
    pub is_transition: bool,
}

impl Schedule {
    pub fn unit(&mut self, vertex: usize) -> &mut Unit {
        &mut self.units[self.step_of[vertex]]
    }

    pub fn take_over_from(&mut self, old: &mut Self) {
        for &(from, to) in &self.kept_units {
            swap(old.unit(from), &mut self.units[self.step_of[to]]);
        }
        for &(from, to) in &self.kept_shared {
            swap(&mut old.shared[from], &mut self.shared[to]);
        }
        for (unit, heirs) in &mut self.heirs {
            for (heir, kernel) in heirs.iter_mut().zip(&mut self.units[self.step_of[*unit]].kernels) {
                heir.succeed(&mut **kernel);
                swap(heir, kernel);
            }
        }
        for &(from, to) in &self.kept_latches {
            if old.latches[from].len() == self.latches[to].len() {
                swap(&mut old.latches[from], &mut self.latches[to]);
            }
        }
    }
}

/// The part of a node's memory that other nodes read.
#[derive(Default)]
pub(crate) struct Shared {
    /// By output.
    pub tables: Vec<Tables>,
    pub voices: Voices,
    /// It tried to publish a table that was not finite.
    pub broken: Cell<bool>,
}

#[derive(Default)]
pub(crate) struct Program {
    pub arena: Arena,
    pub steps: Vec<Step>,
    pub stages: Vec<Stage>,
    /// Sources of voices that may sleep.
    pub sleepy: Vec<usize>,
    /// Those that may not, or whose sound is being edited.
    pub sleepless: Vec<usize>,
    /// That each thread has to itself.
    pub scratch_rows: usize,
}

/// The buffers at the start of every arena: the two fades, then scratch rows for each thread.
#[derive(Clone, Copy)]
pub(crate) struct Reserved {
    first_row: usize,
}

impl Reserved {
    const ONE_LANE: usize = BLOCK / GROUP;
    pub const FADE_IN: Buffer = Buffer { first_row: 0, lanes: 1 };
    pub const FADE_OUT: Buffer = Buffer { first_row: Self::ONE_LANE, lanes: 1 };

    pub fn of(thread: usize, scratch_rows: usize) -> Self {
        Self { first_row: 2 * Self::ONE_LANE + thread * scratch_rows }
    }

    /// For a wire's signal once its lanes have been fitted to the input.
    pub fn fitted(self, lanes: usize) -> Buffer {
        Buffer { first_row: self.first_row, lanes: lanes.min(GROUP) }
    }

    pub fn delayed(self, lanes: usize) -> Buffer {
        Buffer { first_row: self.first_row + BLOCK, lanes: lanes.min(GROUP) }
    }

    /// For the knob of the running node's `input` while it moves.
    pub fn ramp(self, input: usize) -> Buffer {
        Buffer { first_row: self.first_row + Self::scratch_rows(input), lanes: 1 }
    }

    pub fn scratch_rows(most_inputs: usize) -> usize {
        2 * BLOCK + most_inputs * Self::ONE_LANE
    }

    pub fn rows(threads: usize, scratch_rows: usize) -> usize {
        Self::of(threads, scratch_rows).first_row
    }
}

/// One node, or the nodes of a loop.
pub(crate) struct Stage {
    pub steps: Range<usize>,
    pub by_frame: bool,
}

pub(crate) struct Step {
    pub unit: usize,
    pub lanes: usize,
    /// Whether its lanes follow its inputs, so that it runs once for each group.
    pub follows: bool,
    pub voice: Option<VoiceLink>,
    pub is_heard: bool,
    pub has_delays: bool,
    pub has_tables: bool,
    /// It has one group of lanes, and no voice and no delayed wire.
    pub is_plain: bool,
    /// The lanes of that group.
    pub first_group: crate::node::LaneSet,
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

/// Lane `n` of the step belongs to voice `n % voices` of the unit `source`.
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

/// How often an input of a node in a loop must be mixed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Nothing that it needs is made within the loop's block.
    Block,
    FirstFrame,
    Frame,
}

/// How to work out one wired input.
pub(crate) struct Mix {
    pub input: usize,
    pub buffer: Buffer,
    /// `None` where wires replace it.
    pub knob: Option<Fade>,
    /// Those that replace the knob, then those that modulate.
    pub terms: Vec<Term>,
    pub range: (f32, f32),
    pub control_rate: bool,
    pub pace: Pace,
    /// If it is no more than the sum of wires of one lane: the first row of each. A mixing desk is such a list.
    pub plain_sum: Vec<u32>,
}

/// One wire's part in an input.
pub(crate) struct Term {
    pub unit: usize,
    pub output: usize,
    pub source: Buffer,
    pub fit: Fit,
    /// It adds its signal as it is.
    pub is_bare: bool,
    pub bend: Option<Bend>,
    pub map: Map,
    pub fade: Fade,
    pub latch: Option<usize>,
}

/// A response curve. With u = (x − origin) / reach, u becomes u / (1 + sag·(1 − |u|)) between −1 and 1.
#[derive(Clone, Copy)]
pub(crate) struct Bend {
    pub origin: f32,
    pub reach: f32,
    pub sag: f32,
}

/// How a wire's lanes become the input's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    AsItIs,
    /// Lane `n` reads lane `n % lanes`.
    InTurn,
    Sum,
}

#[derive(Clone, Copy)]
pub(crate) enum Map {
    /// Adds `scale·x + offset`.
    Linear { scale: f32, offset: f32 },
    /// Adds `base·2^((x − origin)·octaves_per_unit)`.
    Geometric { base: f32, origin: f32, octaves_per_unit: f32 },
    /// Multiplies by `2^(depth·x)`.
    Octaves { depth: f32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fade {
    Full,
    In,
    Out,
}

impl Fade {
    pub fn is_moving(self) -> bool {
        self != Self::Full
    }

    pub fn is_leaving(self) -> bool {
        self == Self::Out
    }

    /// `progress` runs from 0 to 1. The smoothstep has no corner at either end.
    pub fn weight(self, progress: f32) -> f32 {
        let risen = progress * progress * (3.0 - 2.0 * progress);
        match self {
            Self::Full => 1.0,
            Self::In => risen,
            Self::Out => 1.0 - risen,
        }
    }
}
