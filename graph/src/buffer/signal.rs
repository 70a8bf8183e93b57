//! Reading one block of one group of lanes, whatever its form.

use super::arena::{Arena, Buffer, Form, RUNS, Row, Rows, cell, frame_cell};
use super::simd::{LaneSet, Runs, Vector};
use crate::{BLOCK, GROUP};
use fearless_simd::prelude::*;

/// An input's values over this block. A frame, a run or a lane that is past the end wraps round.
#[derive(Clone, Copy)]
pub struct Signal<'a, S: Simd> {
    pub(super) rows: &'a Rows,
    pub(super) form: Form,
    pub(super) steady: Vector<S>,
}

impl<'a, S: Simd> Signal<'a, S> {
    #[inline(always)]
    pub(crate) fn read(simd: S, arena: &'a Arena, buffer: Buffer, group: usize) -> Self {
        let (rows, form) = arena.block(buffer, group);
        Self { rows, form: form.get(), steady: rows[0].get(simd) }
    }

    /// The compiler then knows that it does not lie across lanes.
    #[inline(always)]
    pub(crate) fn read_mono(simd: S, arena: &'a Arena, first_row: usize) -> Self {
        let (rows, form) = arena.mono_block(first_row);
        let form = if form.get() == Form::Steady { Form::Steady } else { Form::AlongTime };
        Self { rows, form, steady: rows[0].get(simd) }
    }

    #[inline(always)]
    pub(crate) fn constant(arena: &'a Arena, steady: Vector<S>) -> Self {
        Self { rows: arena.any_rows(), form: Form::Steady, steady }
    }

    /// Sixteen frames of one lane, of a signal with any number of them.
    #[inline(always)]
    pub fn run_of_lane(&self, run: usize, lane: usize) -> Vector<S> {
        if self.form != Form::AcrossLanes {
            return if self.is_steady() {
                Vector::splat(self.steady.simd, self.steady[lane % GROUP])
            } else {
                self.run(run)
            };
        }
        let mut samples = [0.0; GROUP];
        for (offset, sample) in samples.iter_mut().enumerate() {
            *sample = cell(self.rows, (run % RUNS * GROUP + offset) * GROUP + lane % GROUP).get();
        }
        Vector::load_array(self.steady.simd, samples)
    }

    /// The whole block of one lane.
    #[doc(hidden)]
    #[inline(always)]
    pub fn runs_of_lane(&self, lane: usize) -> Runs<S> {
        let mut runs = [self.steady; RUNS];
        if self.is_steady() {
            return [Vector::splat(self.steady.simd, self.steady[lane % GROUP]); RUNS];
        }
        for (run, values) in runs.iter_mut().enumerate() {
            *values = self.run_of_lane(run, lane);
        }
        runs
    }

    /// The whole block of the only lane, where [`Io::runs`](crate::node::Io::runs) allows.
    #[doc(hidden)]
    #[inline(always)]
    pub fn runs(&self) -> Runs<S> {
        if self.is_steady() {
            return [self.steady; RUNS];
        }
        let simd = self.steady.simd;
        [self.rows[0].get(simd), self.rows[1].get(simd), self.rows[2].get(simd), self.rows[3].get(simd)]
    }

    /// Every lane at one frame.
    #[inline(always)]
    pub fn at(&self, frame: usize) -> Vector<S> {
        if self.form == Form::AcrossLanes {
            self.rows[frame % BLOCK].get(self.steady.simd)
        } else if self.form == Form::Steady {
            self.steady
        } else {
            Vector::splat(self.steady.simd, frame_cell(self.rows, frame).get())
        }
    }

    /// Frames `16·run..16·run + 16` of the only lane, where [`Io::runs`](crate::node::Io::runs) allows.
    #[inline(always)]
    pub fn run(&self, run: usize) -> Vector<S> {
        if self.form == Form::Steady { self.steady } else { self.rows[run % RUNS].get(self.steady.simd) }
    }

    /// One frame of the only lane, where [`Io::runs`](crate::node::Io::runs) allows and the signal is not steady.
    #[inline(always)]
    pub fn sample(&self, frame: usize) -> f32 {
        frame_cell(self.rows, frame).get()
    }

    /// The value of every lane, if none moves in this block.
    #[inline(always)]
    pub fn steady(&self) -> Option<Vector<S>> {
        if self.form == Form::Steady { Some(self.steady) } else { None }
    }

    #[inline(always)]
    pub fn is_steady(&self) -> bool {
        self.form == Form::Steady
    }

    #[inline(always)]
    pub fn is_silent(&self) -> bool {
        self.is_steady() && self.steady.simd_eq(0.0).all_true()
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> LaneReader<'a> {
        let (first, stride) = match self.form {
            Form::Steady => (0, 0),
            Form::AlongTime => (0, 1),
            Form::AcrossLanes => (lane % GROUP, GROUP),
        };
        LaneReader { rows: self.rows, first, stride, steady: self.steady[lane % GROUP] }
    }

    /// The largest magnitude in each lane.
    #[inline(always)]
    pub(crate) fn peak(&self) -> Vector<S> {
        let mut peak = self.steady.abs();
        for row in &self.rows[..self.row_count()] {
            peak = peak.max(row.get(peak.simd).abs());
        }
        if self.form == Form::AlongTime { Vector::splat(peak.simd, peak.reduce_max()) } else { peak }
    }

    /// The least value in any of these lanes.
    #[inline(always)]
    pub(crate) fn least(&self, lanes: LaneSet) -> f32 {
        let simd = self.steady.simd;
        let mut least = self.steady;
        for row in &self.rows[..self.row_count()] {
            least = least.min(row.get(simd));
        }
        let lanes = if self.form == Form::AlongTime && !lanes.is_empty() { LaneSet::ALL } else { lanes };
        lanes.mask(simd).select(least, Vector::splat(simd, f32::INFINITY)).reduce_min()
    }

    #[inline(always)]
    pub(crate) fn is_finite(&self) -> bool {
        // A sum is not finite if a term is not. Four sums keep the additions from waiting.
        let simd = self.steady.simd;
        let mut sums = [self.steady; 4];
        if let Some((first, rest)) = self.rows[..self.row_count()].as_chunks::<4>().0.split_first() {
            sums = [self.steady, first[1].get(simd), first[2].get(simd), first[3].get(simd)];
            for rows in rest {
                for (sum, row) in sums.iter_mut().zip(rows) {
                    *sum += row.get(simd);
                }
            }
        }
        let (low, high) = ((sums[0] + sums[1]) + (sums[2] + sums[3])).split();
        ((low + high) * 0.0).simd_eq(0.0).all_true()
            || has_only_finite(&self.rows[..self.row_count()], self.steady.to_array())
    }

    #[inline(always)]
    pub(super) fn row_count(&self) -> usize {
        match self.form {
            Form::Steady => 0,
            Form::AlongTime => BLOCK / GROUP,
            Form::AcrossLanes => BLOCK,
        }
    }
}

/// For a block whose sum has overflowed.
#[cold]
fn has_only_finite(rows: &[Row], first: [f32; GROUP]) -> bool {
    rows.iter().map(Row::to_array).chain([first]).flatten().all(f32::is_finite)
}

/// One lane of a signal, for work that is done a voice at a time.
#[derive(Clone, Copy)]
pub struct LaneReader<'a> {
    rows: &'a Rows,
    first: usize,
    stride: usize,
    steady: f32,
}

impl LaneReader<'_> {
    #[inline(always)]
    pub fn at(&self, frame: usize) -> f32 {
        if self.is_steady() {
            self.steady
        } else {
            cell(self.rows, self.first + frame % BLOCK * self.stride).get()
        }
    }

    #[inline(always)]
    pub fn is_steady(&self) -> bool {
        self.stride == 0
    }
}
