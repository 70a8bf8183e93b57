//! Writing one block of one group of lanes.

use super::arena::{Arena, Buffer, Form, RUNS, Row, Rows, cell, frame_cell};
use super::signal::Signal;
use super::simd::{LaneSet, Mask, Runs, Vector};
use super::transpose::transpose;
use crate::{BLOCK, GROUP};
use fearless_simd::prelude::*;
use std::cell::Cell;
use std::ops::Range;

/// A block that a node owns, for a result on the way to an output.
pub struct Scratch {
    rows: Rows,
    form: Cell<Form>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { rows: std::array::from_fn(|_| Row::default()), form: Cell::new(Form::Steady) }
    }
}

impl Scratch {
    /// What was last written.
    #[inline(always)]
    pub fn signal<S: Simd>(&self, simd: S) -> Signal<'_, S> {
        Signal { rows: &self.rows, form: self.form.get(), steady: self.rows[0].get(simd) }
    }
}

/// An output's place in this block. Lanes that sleep, or don't exist, come out as zero.
/// A frame, a run or a lane that is past the end wraps round.
pub struct Writer<'a, S: Simd> {
    simd: S,
    rows: &'a Rows,
    form: &'a Cell<Form>,
    one_lane: bool,
    awake: Mask<S>,
    frames: Range<usize>,
}

impl<'a, S: Simd> Writer<'a, S> {
    #[inline(always)]
    pub(crate) fn new(
        simd: S,
        arena: &'a Arena,
        buffer: Buffer,
        group: usize,
        awake: LaneSet,
        frames: Range<usize>,
    ) -> Self {
        let (rows, form) = arena.block(buffer, group);
        let one_lane = buffer.lanes <= 1;
        form.set(if one_lane { Form::AlongTime } else { Form::AcrossLanes });
        Self { simd, rows, form, one_lane, awake: awake.mask(simd), frames }
    }

    /// One with the same lanes and frames that writes to `scratch`, or else to the same place.
    #[doc(hidden)]
    #[inline(always)]
    pub fn redirected(&self, scratch: Option<&'a Scratch>) -> Self {
        let (rows, form) = scratch.map_or((self.rows, self.form), |scratch| (&scratch.rows, &scratch.form));
        form.set(if self.one_lane { Form::AlongTime } else { Form::AcrossLanes });
        Self { rows, form, frames: self.frames.clone(), ..*self }
    }

    /// Once the whole block has been written.
    #[doc(hidden)]
    #[inline(always)]
    pub fn zero_non_finite(self) {
        let signal = Signal { rows: self.rows, form: self.form.get(), steady: self.rows[0].get(self.simd) };
        if !signal.is_finite() {
            for row in &self.rows[..signal.row_count().max(1)] {
                let value = row.get(self.simd);
                row.set(value.abs().simd_lt(f32::INFINITY).select(value, Vector::splat(self.simd, 0.0)));
            }
        }
    }

    /// Every lane at one frame.
    #[inline(always)]
    pub fn set(&self, frame: usize, value: Vector<S>) {
        if self.one_lane {
            frame_cell(self.rows, frame).set(value[0]);
        } else {
            self.rows[frame % BLOCK].set(self.masked(value));
        }
    }

    /// Sixteen frames of the only lane: the twin of [`Signal::run`].
    #[inline(always)]
    pub fn set_run(&self, run: usize, value: Vector<S>) {
        self.rows[run % RUNS].set(value);
    }

    /// The twin of [`Signal::runs`].
    #[doc(hidden)]
    #[inline(always)]
    pub fn set_runs(&self, runs: Runs<S>) {
        for (run, values) in runs.into_iter().enumerate() {
            self.set_run(run, values);
        }
    }

    /// The twin of [`Signal::run_of_lane`]. As with [`Self::set_lane`], the other lanes stay as they are.
    #[doc(hidden)]
    #[inline(always)]
    pub fn set_run_of_lane(&self, run: usize, lane: usize, values: Vector<S>) {
        if self.one_lane {
            return self.set_run(run, values);
        }
        for (offset, value) in values.to_array().into_iter().enumerate() {
            self.set_lane(run % RUNS * GROUP + offset, lane, value);
        }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn set_runs_of_lane(&self, lane: usize, runs: Runs<S>) {
        for (run, values) in runs.into_iter().enumerate() {
            self.set_run_of_lane(run, lane, values);
        }
    }

    /// Of a whole block of several lanes.
    #[inline(always)]
    pub(crate) fn set_each_lane(&self, scratch: &Rows, mut runs_of: impl FnMut(usize) -> Runs<S>) {
        let awake = LaneSet::of(self.awake);
        let blocks = scratch.as_chunks::<RUNS>().0;
        for (lane, rows) in blocks.iter().enumerate() {
            let runs =
                if awake.contains(lane) { runs_of(lane) } else { [Vector::splat(self.simd, 0.0); RUNS] };
            for (row, run) in rows.iter().zip(runs) {
                row.set(run);
            }
        }
        for (run, to) in self.rows.as_chunks::<GROUP>().0.iter().enumerate() {
            transpose(self.simd, |lane| &blocks[lane][run], |frame| &to[frame]);
        }
    }

    /// Of several lanes: gives these the same values at every frame, and leaves the others.
    #[inline(always)]
    pub(crate) fn fill_lanes(&self, lanes: LaneSet, values: Vector<S>) {
        if !lanes.is_empty() {
            for frame in self.frames.clone() {
                let row = &self.rows[frame % BLOCK];
                row.set(lanes.mask(self.simd).select(values, row.get(self.simd)));
            }
        }
    }

    /// As [`Self::cleared`], for a node that will write every frame of each lane that is awake.
    #[doc(hidden)]
    #[inline(always)]
    pub fn cleared_if_shared(self) -> Self {
        if self.one_lane { self } else { self.cleared() }
    }

    /// One lane at one frame. Start from [`Self::cleared`], so that the other lanes are zero.
    #[inline(always)]
    pub fn set_lane(&self, frame: usize, lane: usize, value: f32) {
        let frame = frame % BLOCK;
        cell(self.rows, if self.one_lane { frame } else { frame * GROUP + lane % GROUP }).set(value);
    }

    #[inline(always)]
    pub fn cleared(self) -> Self {
        for frame in self.frames.clone() {
            self.set(frame, Vector::splat(self.simd, 0.0));
        }
        self
    }

    /// The same values at every frame, which later nodes can then skip over.
    #[inline(always)]
    pub fn fill(self, value: Vector<S>) {
        if self.frames.len() == BLOCK {
            self.rows[0].set(if self.one_lane {
                Vector::splat(self.simd, value[0])
            } else {
                self.masked(value)
            });
            self.form.set(Form::Steady);
        } else {
            for frame in self.frames.clone() {
                self.set(frame, value);
            }
        }
    }

    #[inline(always)]
    pub fn silence(self) {
        let zero = Vector::splat(self.simd, 0.0);
        self.fill(zero);
    }

    /// Multiplies the whole block, once it has been written.
    #[doc(hidden)]
    #[inline(always)]
    pub fn scale_by(self, gain: Signal<S>) {
        let written = Signal { rows: self.rows, form: self.form.get(), steady: self.rows[0].get(self.simd) };
        self.map(
            [written, gain],
            #[inline(always)]
            |[written, gain]| written * gain,
        );
    }

    /// Marks what has been written as steady, if it is.
    #[inline(always)]
    pub fn settle(self) {
        let signal = Signal { rows: self.rows, form: self.form.get(), steady: self.rows[0].get(self.simd) };
        let first = signal.at(0);
        let mut differs = Mask::splat(self.simd, self.frames.len() < BLOCK);
        for row in &self.rows[..signal.row_count()] {
            differs |= row.get(self.simd).simd_ne(first);
        }
        if !differs.any_true() {
            self.fill(first);
        }
    }

    /// Writes a function of `inputs` that has no memory, in the cheapest way that their forms allow.
    #[inline(always)]
    pub fn map<const N: usize>(self, inputs: [Signal<S>; N], f: impl Fn([Vector<S>; N]) -> Vector<S>) {
        let mut values = [Vector::splat(self.simd, 0.0); N];
        let mut all_steady = true;
        for index in 0..N {
            values[index] = inputs[index].steady;
            all_steady &= inputs[index].is_steady();
        }
        if all_steady {
            self.fill(f(values));
        } else if self.one_lane && self.frames.len() == BLOCK {
            let mut runs = [[Vector::splat(self.simd, 0.0); RUNS]; N];
            for index in 0..N {
                runs[index] = inputs[index].runs();
            }
            for run in 0..RUNS {
                for (value, runs) in values.iter_mut().zip(&runs) {
                    *value = runs[run];
                }
                self.set_run(run, f(values));
            }
        } else {
            self.scan(inputs, f);
        }
    }

    /// Writes what `tick` makes of `inputs`, a frame at a time and in order, so that it may keep a state.
    #[inline(always)]
    pub fn scan<const N: usize>(
        &self,
        inputs: [Signal<S>; N],
        mut tick: impl FnMut([Vector<S>; N]) -> Vector<S>,
    ) {
        let mut values = [Vector::splat(self.simd, 0.0); N];
        let mut is_whole = !self.one_lane && self.frames.len() == BLOCK;
        let mut all_across = true;
        for input in &inputs {
            is_whole &= input.form != Form::AlongTime;
            all_across &= input.form == Form::AcrossLanes;
        }
        if is_whole && all_across {
            for (frame, row) in self.rows.iter().enumerate() {
                for index in 0..N {
                    values[index] = inputs[index].rows[frame].get(self.simd);
                }
                row.set(self.masked(tick(values)));
            }
        } else if is_whole {
            for (frame, row) in self.rows.iter().enumerate() {
                for index in 0..N {
                    let input = &inputs[index];
                    values[index] =
                        if input.is_steady() { input.steady } else { input.rows[frame].get(self.simd) };
                }
                row.set(self.masked(tick(values)));
            }
        } else {
            for frame in self.frames.clone() {
                for index in 0..N {
                    values[index] = inputs[index].at(frame);
                }
                self.set(frame, tick(values));
            }
        }
    }

    #[inline(always)]
    fn masked(&self, value: Vector<S>) -> Vector<S> {
        self.awake.select(value, Vector::splat(self.simd, 0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

    const NEIGHBOUR: f32 = 7.0;

    fn stray_indices() -> impl Iterator<Item = usize> + Clone {
        (0..70).chain([255, 256, 1000, 1023, 1024, 4097, usize::MAX / 2, usize::MAX])
    }

    /// One buffer, with every other row of the arena set to `NEIGHBOUR`.
    fn between_neighbours(lanes: usize) -> (Arena, Buffer, Vec<Buffer>) {
        let own = Buffer { first_row: 2 * BLOCK, lanes };
        let own_rows = own.first_row..own.first_row + Buffer::rows_for(lanes);
        let arena = Arena::new(own_rows.end + 2 * BLOCK);
        let starts = (0..own_rows.end + 2 * BLOCK).step_by(RUNS).filter(|row| !own_rows.contains(row));
        let neighbours: Vec<Buffer> = starts.map(|first_row| Buffer { first_row, lanes: 1 }).collect();
        for &neighbour in &neighbours {
            arena.fill_with(neighbour, |_| NEIGHBOUR);
        }
        (arena, own, neighbours)
    }

    fn misuse<S: Simd>(simd: S, lanes: usize) {
        let (arena, own, neighbours) = between_neighbours(lanes);
        let one = Vector::splat(simd, 1.0);
        for group in [0, 1, 5, usize::MAX] {
            let writer = || Writer::new(simd, &arena, own, group, LaneSet::ALL, 0..BLOCK);
            let out = writer().cleared();
            let moving = Signal::read(simd, &arena, own, group);
            out.scan([moving], |_| one);
            for index in stray_indices() {
                out.set(index, one);
                out.set_run(index, one);
                for lane in stray_indices() {
                    out.set_lane(index, lane, 1.0);
                }
            }
            writer().fill(one);
            for signal in [moving, Signal::read(simd, &arena, own, group)] {
                for index in stray_indices() {
                    let mut read = vec![signal.sample(index), signal.at(index)[0], signal.run(index)[0]];
                    for lane in stray_indices() {
                        read.extend([signal.lane(lane).at(index), signal.run_of_lane(index, lane)[0]]);
                    }
                    assert!(read.iter().all(|&value| value == 1.0), "{lanes} lanes, index {index}");
                }
            }
        }
        for neighbour in neighbours {
            let signal = Signal::read(simd, &arena, neighbour, 0);
            let is_intact = !signal.is_steady() && (0..BLOCK).all(|frame| signal.sample(frame) == NEIGHBOUR);
            assert!(is_intact, "{lanes} lanes reach row {}", neighbour.first_row);
        }
    }

    #[test]
    fn no_index_reaches_another_buffer() {
        for lanes in [0, 1, 2, 16, 17, 40] {
            dispatch!(Level::new(), simd => misuse(simd, lanes));
        }
    }
}
