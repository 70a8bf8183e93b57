//! For nodes that work on one lane at a time: a number at a time, or a whole block where they can.

use super::io::Io;
use super::port::{InputId, OutputId};
use crate::GROUP;
use crate::buffer::{LaneSet, Runs, Vector, Writer};
use fearless_simd::prelude::*;

/// One lane of an output, over a whole block.
#[derive(Clone, Copy)]
pub enum LaneBlock<S: Simd> {
    Steady(f32),
    Moving(Runs<S>),
}

impl<S: Simd> Io<'_, S> {
    /// For a node that works on one number at a time: calls `tick` with each lane's state and inputs
    /// at every frame, and writes what it gives.
    #[inline(always)]
    pub fn by_lane<State, const I: usize, const O: usize>(
        &self,
        states: &mut [State],
        inputs: [InputId; I],
        outputs: [OutputId; O],
        mut tick: impl FnMut(&mut State, [f32; I]) -> [f32; O],
    ) {
        self.by_block_or_frame(
            states,
            inputs,
            outputs,
            &mut tick,
            |_, _, _| None,
            |tick, state, values| tick(state, values),
        );
    }

    /// As [`Self::by_lane`], for a node in which nothing happens after a call until one of `watched` moves.
    #[doc(hidden)]
    #[inline(always)]
    pub fn by_lane_on_change<State, const I: usize, const O: usize>(
        &self,
        states: &mut [State],
        inputs: [InputId; I],
        watched: &[InputId],
        outputs: [OutputId; O],
        mut tick: impl FnMut(&mut State, [f32; I]) -> [f32; O],
    ) {
        let mut is_steady = true;
        for &input in watched {
            is_steady &= self.input(input).is_steady();
        }
        self.by_block_or_frame(
            states,
            inputs,
            outputs,
            &mut tick,
            #[inline(always)]
            |tick, state, lane| {
                is_steady.then(|| tick(state, self.values_at(inputs, lane, 0)).map(LaneBlock::Steady))
            },
            #[inline(always)]
            |tick, state, values| tick(state, values),
        );
    }

    /// As [`Self::by_lane`], but `block` may do a whole block of a lane at once. If it gives `None`, it must have left the
    /// state alone.
    #[doc(hidden)]
    #[inline(always)]
    pub fn by_lane_in_blocks<State, const I: usize, const O: usize>(
        &self,
        states: &mut [State],
        inputs: [InputId; I],
        outputs: [OutputId; O],
        mut block: impl FnMut(&mut State, usize) -> Option<[LaneBlock<S>; O]>,
        mut tick: impl FnMut(&mut State, [f32; I]) -> [f32; O],
    ) {
        self.by_block_or_frame(
            states,
            inputs,
            outputs,
            &mut (),
            #[inline(always)]
            |(), state, lane| block(state, lane),
            #[inline(always)]
            |(), state, values| tick(state, values),
        );
    }

    /// One lane of each input, if all are steady.
    #[doc(hidden)]
    #[inline(always)]
    pub fn steady_values<const I: usize>(&self, inputs: [InputId; I], lane: usize) -> Option<[f32; I]> {
        let mut values = [0.0; I];
        for index in 0..I {
            values[index] = self.input(inputs[index]).steady()?[lane % GROUP];
        }
        Some(values)
    }

    #[inline(always)]
    fn values_at<const I: usize>(&self, inputs: [InputId; I], lane: usize, frame: usize) -> [f32; I] {
        let mut values = [0.0; I];
        for index in 0..I {
            values[index] = self.input(inputs[index]).at(frame)[lane % GROUP];
        }
        values
    }

    /// `shared` is what both closures need to change.
    #[inline(always)]
    fn by_block_or_frame<State, Shared, const I: usize, const O: usize>(
        &self,
        states: &mut [State],
        inputs: [InputId; I],
        outputs: [OutputId; O],
        shared: &mut Shared,
        mut block: impl FnMut(&mut Shared, &mut State, usize) -> Option<[LaneBlock<S>; O]>,
        mut tick: impl FnMut(&mut Shared, &mut State, [f32; I]) -> [f32; O],
    ) {
        let frames = self.frames();
        if self.has_one_lane() && frames.len() == 1 {
            // In a loop this is called for every sample.
            let values = tick(shared, &mut states[0], self.values_at(inputs, 0, frames.start));
            for index in 0..O {
                self.output(outputs[index]).set_lane(frames.start, 0, values[index]);
            }
            return;
        }
        if self.has_one_lane()
            && self.is_whole_block()
            && let Some(blocks) = block(shared, &mut states[0], 0)
        {
            for index in 0..O {
                match blocks[index] {
                    _ if O > 1 && !self.is_used(outputs[index]) => {}
                    LaneBlock::Steady(value) => self.output(outputs[index]).fill(self.splat(value)),
                    LaneBlock::Moving(runs) => self.output(outputs[index]).set_runs(runs),
                }
            }
            return;
        }
        let mut lanes = [LaneOutput { steady: [0.0; GROUP], moving: LaneSet::default() }; O];
        let mut has_ticked = false;
        for lane in self.awake().iter() {
            let state = &mut states[lane];
            if let Some(blocks) =
                if self.is_whole_block() && !self.has_one_lane() { block(shared, state, lane) } else { None }
            {
                for index in (0..O).filter(|&index| O == 1 || self.is_used(outputs[index])) {
                    lanes[index].set(self, outputs[index], lane, blocks[index]);
                }
                continue;
            }
            has_ticked = true;
            let readers = inputs.map(
                #[inline(always)]
                |input| self.input(input).lane(lane),
            );
            let mut index = 0;
            let writers = outputs.map(
                #[inline(always)]
                |output| {
                    index += 1;
                    lanes[index - 1].writer(self, output, lane)
                },
            );
            for frame in frames.clone() {
                let values = tick(shared, state, std::array::from_fn(|index| readers[index].at(frame)));
                for (writer, value) in writers.iter().zip(values) {
                    writer.set_lane(frame, lane, value);
                }
            }
        }
        for index in 0..O {
            if O == 1 || self.is_used(outputs[index]) {
                lanes[index].finish(self, outputs[index], has_ticked);
            }
        }
    }
}

/// An output that is written a lane at a time. It costs little while all of its lanes are steady.
#[derive(Clone, Copy)]
struct LaneOutput {
    steady: [f32; GROUP],
    moving: LaneSet,
}

impl LaneOutput {
    #[inline(always)]
    fn writer<'a, S: Simd>(&mut self, io: &Io<'a, S>, output: OutputId, lane: usize) -> Writer<'a, S> {
        self.moving.0 |= 1 << lane;
        io.output(output)
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, io: &Io<S>, output: OutputId, lane: usize, block: LaneBlock<S>) {
        match block {
            LaneBlock::Steady(value) => self.steady[lane % GROUP] = value,
            LaneBlock::Moving(runs) => self.writer(io, output, lane).set_runs_of_lane(lane, runs),
        }
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, io: &Io<S>, output: OutputId, may_be_steady: bool) {
        let out = io.output(output);
        if self.moving.is_empty() {
            return out.fill(if io.has_one_lane() {
                io.splat(self.steady[0])
            } else {
                Vector::load_array(io.simd, self.steady)
            });
        }
        if !io.has_one_lane() {
            out.fill_lanes(LaneSet(!self.moving.0), Vector::load_array(io.simd, self.steady));
        }
        if may_be_steady {
            out.settle();
        }
    }
}
