//! The memory that signals live in.
//!
//! A block of one lane lies along time, in four rows of sixteen frames. A block of several lanes
//! has a row for each frame, holding sixteen lanes, and one such block for each group. Either
//! kind may be marked steady, and then only its first row counts.
//!
//! Other threads may be writing the rows next to a block. A one-lane block is seen through a window of
//! `BLOCK` rows like any other, so every index that a node gives is first wrapped to the block's own size.

use super::simd::Vector;
use crate::{BLOCK, GROUP};
use fearless_simd::prelude::*;
use std::cell::Cell;

/// Runs of sixteen frames in a block, and so the rows of a one-lane block.
pub const RUNS: usize = BLOCK / GROUP;

/// One vector. Cells let a node read and write the arena through shared references.
#[derive(Clone, Default)]
#[repr(align(64))]
pub(crate) struct Row(Cell<[f32; GROUP]>);

impl Row {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> Vector<S> {
        Vector::load_array(simd, self.0.get())
    }

    #[inline(always)]
    pub fn set<S: Simd>(&self, value: Vector<S>) {
        self.0.set(value.to_array());
    }

    #[inline(always)]
    pub fn four_from(&self, first: usize) -> [f32; 4] {
        let cells = &self.0.as_array_of_cells()[first..][..4];
        [cells[0].get(), cells[1].get(), cells[2].get(), cells[3].get()]
    }

    pub fn to_array(&self) -> [f32; GROUP] {
        self.0.get()
    }

    pub fn clear(&self) {
        self.0.set([0.0; GROUP]);
    }
}

pub(crate) type Rows = [Row; BLOCK];

/// The number at `index`, counting through the rows.
#[inline(always)]
pub(crate) fn cell(rows: &Rows, index: usize) -> &Cell<f32> {
    &rows[index / GROUP % BLOCK].0.as_array_of_cells()[index % GROUP]
}

/// One frame of a one-lane block.
#[inline(always)]
pub(crate) fn frame_cell(rows: &Rows, frame: usize) -> &Cell<f32> {
    cell(rows, frame % BLOCK)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Steady,
    AlongTime,
    AcrossLanes,
}

/// Where in the arena a signal is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Buffer {
    pub first_row: usize,
    pub lanes: usize,
}

impl Buffer {
    #[inline(always)]
    pub const fn mono(first_row: usize) -> Self {
        Self { first_row, lanes: 1 }
    }

    /// A table's output has no lanes, but gets rows too, so that a node which writes a signal there harms nothing.
    pub fn rows_for(lanes: usize) -> usize {
        if lanes <= 1 { RUNS } else { lanes.div_ceil(GROUP) * BLOCK }
    }

    pub fn groups(self) -> usize {
        self.lanes.div_ceil(GROUP)
    }
}

#[derive(Default)]
pub(crate) struct Arena {
    rows: Vec<Row>,
    /// The form of the block that starts at each row.
    forms: Vec<Cell<Form>>,
}

impl Arena {
    pub fn new(rows: usize) -> Self {
        // The spare rows let a short block be seen as a whole one, which needs no bounds checks.
        Self { rows: vec![Row::default(); rows + BLOCK], forms: vec![Cell::new(Form::Steady); rows + 1] }
    }

    /// A buffer with fewer groups repeats them in turn.
    #[inline(always)]
    pub fn block(&self, buffer: Buffer, group: usize) -> (&Rows, &Cell<Form>) {
        let start = buffer.first_row
            + if buffer.lanes <= GROUP {
                0
            } else {
                BLOCK * if group < buffer.groups() { group } else { group % buffer.groups() }
            };
        self.mono_block(start)
    }

    /// Of a buffer that has one group at most.
    #[inline(always)]
    pub fn mono_block(&self, first_row: usize) -> (&Rows, &Cell<Form>) {
        let rows = self.rows[first_row..first_row + BLOCK].first_chunk();
        (rows.expect("the compiler lays buffers inside the arena"), &self.forms[first_row])
    }

    pub fn silence(&self, buffer: Buffer, group: usize) {
        let (rows, form) = self.block(buffer, group);
        rows[0].clear();
        form.set(Form::Steady);
    }

    /// Makes a block steady at this value.
    #[inline(always)]
    pub fn hold<S: Simd>(&self, buffer: Buffer, group: usize, value: Vector<S>) {
        let (rows, form) = self.block(buffer, group);
        rows[0].set(value);
        form.set(Form::Steady);
    }

    /// For a constant signal. The first rows are written only before any node runs.
    #[inline(always)]
    pub fn any_rows(&self) -> &Rows {
        self.block(Buffer::default(), 0).0
    }

    /// Fills a one-lane buffer.
    pub fn fill_with(&self, buffer: Buffer, value_at: impl Fn(usize) -> f32) {
        let (rows, form) = self.block(buffer, 0);
        for frame in 0..BLOCK {
            cell(rows, frame).set(value_at(frame));
        }
        form.set(Form::AlongTime);
    }
}
