//! The nodes in running order, each with its buffers.

use super::mix::{Mix, Term};
use crate::GROUP;
use crate::buffer::{Buffer, LaneSet};
use smallvec::SmallVec;
use std::num::NonZeroU32;
use std::ops::Range;

/// The fields that a plain step needs come first, and share few cache lines.
#[repr(C, align(64))]
pub(crate) struct Step {
    /// If it has one lane, few ports, and no voice.
    pub mono: Option<MonoPorts>,
    /// As `Node::IS_LIGHT`.
    pub is_light: bool,
    pub has_delays: bool,
    /// Its outputs need no check.
    pub is_always_finite: bool,
    pub is_heard: bool,
    /// It feeds a chaotic model, so its rounding must never change.
    pub is_exact: bool,
    pub mixes: Box<[Mix]>,
    pub vertex: usize,
    pub lanes: usize,
    /// Whether its lanes follow its inputs, so that it runs once for each group.
    pub follows: bool,
    pub voice: Option<VoiceLink>,
    /// The voices whose cutting off silences it, whether or not it sleeps with them.
    pub cut_with: Option<VoiceLink>,
    pub has_tables: bool,
    /// The time limit is checked before it.
    pub checks_time: bool,
    /// It takes events, so it must run in every block, even in one that is cut short.
    pub is_essential: bool,
    /// It is quick and has one group of lanes, and no voice.
    pub is_plain: bool,
    /// The lanes of that group.
    pub first_group: LaneSet,
    /// By input.
    pub feeds: Box<[Feed]>,
    /// Each wired table input, with its wires.
    pub tables: Box<[(usize, Vec<Term>)]>,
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

/// The first rows of a one-lane step's buffers.
#[derive(Clone, Copy)]
pub(crate) struct MonoPorts {
    /// `None` for an input that has no wire.
    pub inputs: [Option<NonZeroU32>; Self::INPUTS],
    pub outputs: [u32; Self::OUTPUTS],
    pub is_used: [bool; Self::OUTPUTS],
}

impl MonoPorts {
    pub const INPUTS: usize = 9;
    pub const OUTPUTS: usize = 3;

    pub fn new(feeds: &[Feed], outlets: &[Outlet]) -> Option<Self> {
        let mut ports = Self {
            inputs: [None; Self::INPUTS],
            outputs: [0; Self::OUTPUTS],
            is_used: [false; Self::OUTPUTS],
        };
        let row_of = |buffer: Buffer| u32::try_from(buffer.first_row).ok().filter(|_| buffer.lanes == 1);
        for (index, feed) in feeds.iter().enumerate() {
            *ports.inputs.get_mut(index)? = match *feed {
                Feed::Knob => None,
                Feed::Buffer(buffer) => Some(NonZeroU32::new(row_of(buffer)?)?),
                Feed::Tables => return None,
            };
        }
        for (index, outlet) in outlets.iter().enumerate() {
            *ports.outputs.get_mut(index)? = row_of(outlet.buffer)?;
            ports.is_used[index] = outlet.is_used;
        }
        Some(ports)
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
