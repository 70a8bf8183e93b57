//! Buffers that the engine keeps for itself.

use crate::buffer::Buffer;
use crate::{BLOCK, GROUP};

/// The buffers at the start of every arena: the two fades, then scratch rows for each thread.
#[derive(Clone, Copy)]
pub(crate) struct ScratchBuffers {
    first_row: usize,
}

impl ScratchBuffers {
    const ONE_LANE: usize = BLOCK / GROUP;
    pub const FADE_IN: Buffer = Buffer { first_row: 0, lanes: 1 };
    pub const FADE_OUT: Buffer = Buffer { first_row: Self::ONE_LANE, lanes: 1 };

    pub fn of(thread: usize, scratch_rows: usize) -> Self {
        Self { first_row: 2 * Self::ONE_LANE + thread * scratch_rows }
    }

    /// For a wire's signal once its lanes have been fitted to the input. A node may use it during its call.
    pub fn fitted(self, lanes: usize) -> Buffer {
        Buffer { first_row: self.first_row, lanes: lanes.min(GROUP) }
    }

    /// For one lane of a pack, while nothing is being mixed.
    pub fn of_lane(self, lane: usize) -> Buffer {
        Buffer::mono(self.first_row + lane % GROUP * Self::ONE_LANE)
    }

    pub fn delayed(self, lanes: usize) -> Buffer {
        Buffer { first_row: self.first_row + BLOCK, lanes: lanes.min(GROUP) }
    }

    /// For the knob of the running node's `input` while it moves.
    pub fn ramp(self, input: usize) -> Buffer {
        Buffer { first_row: self.first_row + Self::scratch_rows(input), lanes: 1 }
    }

    pub fn scratch_rows(max_inputs: usize) -> usize {
        2 * BLOCK + max_inputs * Self::ONE_LANE
    }

    pub fn rows(threads: usize, scratch_rows: usize) -> usize {
        Self::of(threads, scratch_rows).first_row
    }
}
