//! A node's inputs, outputs and events for one call.

use super::context::{Scope, SongPosition};
use super::knob::Knob;
use super::port::{InputId, OutputId};
use super::table::{TableReader, TableWriter};
use crate::buffer::{LaneReader, LaneSet, Mask, Signal, Vector, Writer};
use crate::schedule::{Feed, Step};
use crate::{BLOCK, Event, GROUP, TransportState};
use fearless_simd::prelude::*;
use std::cell::Cell;
use std::ops::Range;

/// Its fields are written with wide stores and read back at once, which stalls if a store spans two cache lines.
#[repr(C, align(64))]
pub(crate) struct Call<'a> {
    pub scope: &'a Scope<'a>,
    pub step: &'a Step,
    pub knobs: &'a [Knob],
    pub group: usize,
    pub frames: Range<usize>,
    /// The lane, counted over all groups, that has been triggered.
    pub triggered: Option<usize>,
    pub awake: LaneSet,
    pub holding: Cell<LaneSet>,
    /// It has not run yet, so it is told of the notes that are already down.
    pub is_new: bool,
}

pub struct Io<'a, S: Simd> {
    pub simd: S,
    call: &'a Call<'a>,
}

impl<'a, S: Simd> Io<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, call: &'a Call<'a>) -> Self {
        Self { simd, call }
    }

    /// The frames of the block to work on.
    #[inline(always)]
    pub fn frames(&self) -> Range<usize> {
        self.call.frames.clone()
    }

    /// The block's runs of sixteen frames, if it has one lane and can be worked along time.
    #[inline(always)]
    pub fn runs(&self) -> Option<Range<usize>> {
        (self.call.step.lanes == 1 && self.call.frames.len() == BLOCK).then_some(0..BLOCK / GROUP)
    }

    /// The block's first frame, counted from the engine's start.
    pub fn clock(&self) -> u64 {
        self.call.scope.context.time.clock
    }

    /// The frame from which a table that was `renewed` then may be used in this call.
    pub fn frame_of(&self, renewed: Option<u64>) -> usize {
        (renewed.unwrap_or(0).saturating_sub(self.clock()) as usize).max(self.call.frames.start)
    }

    #[inline(always)]
    pub fn awake(&self) -> LaneSet {
        self.call.awake
    }

    /// Whether `mask` is set in a lane that is awake.
    #[inline(always)]
    pub fn any(&self, mask: Mask<S>) -> bool {
        LaneSet::of(mask).0 & self.call.awake.0 != 0
    }

    #[inline(always)]
    pub fn splat(&self, value: f32) -> Vector<S> {
        Vector::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn input(&self, input: InputId) -> Signal<'a, S> {
        self.input_group(input, self.call.group)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn constant(&self, value: f32) -> Signal<'a, S> {
        Signal::constant(self.call.scope.arena, self.splat(value))
    }

    /// One group of an input that keeps its lanes.
    #[inline(always)]
    pub fn input_group(&self, input: InputId, group: usize) -> Signal<'a, S> {
        let Call { scope: Scope { arena, scratch, .. }, step, knobs, .. } = self.call;
        match step.feeds[input.0] {
            Feed::Buffer(buffer) => Signal::read(self.simd, arena, buffer, group),
            Feed::Knob | Feed::Tables => knobs[input.0].signal(self.simd, arena, *scratch, input.0),
        }
    }

    /// One lane of an input that keeps its lanes.
    #[inline(always)]
    pub fn input_lane(&self, input: InputId, lane: usize) -> LaneReader<'a> {
        self.input_group(input, lane / GROUP).lane(lane % GROUP)
    }

    #[inline(always)]
    pub fn output(&self, output: OutputId) -> Writer<'a, S> {
        let Call { scope: Scope { arena, .. }, step, group, awake, .. } = *self.call;
        Writer::new(self.simd, arena, step.outlets[output.0].buffer, group, awake, self.frames())
    }

    /// One group of an output, on a node that fixes its lanes.
    #[inline(always)]
    pub fn output_group(&self, output: OutputId, group: usize) -> Writer<'a, S> {
        let buffer = self.call.step.outlets[output.0].buffer;
        Writer::new(
            self.simd,
            self.call.scope.arena,
            buffer,
            group,
            LaneSet::existing(buffer.lanes, group),
            self.frames(),
        )
    }

    /// Whether anything reads the output. One that nothing reads need not be written.
    #[inline(always)]
    pub fn is_used(&self, output: OutputId) -> bool {
        self.call.step.outlets[output.0].is_used
    }

    pub fn table_input(&self, input: InputId) -> TableReader<'a> {
        let Call { step, scope, group, .. } = *self.call;
        TableReader::new(step, input, scope.shared, &scope.context.time, group)
    }

    pub fn table_output(&self, output: OutputId) -> TableWriter<'a> {
        let shared = &self.call.scope.shared[self.call.step.vertex];
        TableWriter {
            tables: &shared.tables[output.0],
            broken: &shared.broken,
            clock: self.clock(),
            first_lane: self.call.group * GROUP,
        }
    }

    /// The events within `frames()`, in order, each with its frame.
    pub fn events(&self) -> impl Iterator<Item = (usize, Event)> + use<'a, S> {
        let clock = self.clock();
        let frames = self.frames();
        let context = self.call.scope.context;
        let placed = if self.call.is_new { context.events_with_held_notes } else { context.events }
            .iter()
            .map(move |timed| (timed.frame.saturating_sub(clock) as usize, timed.event));
        placed.filter(move |(frame, _)| frames.contains(frame))
    }

    /// `None` while MIDI clock is stopped, and until its first tick.
    pub fn song_position(&self, frame: usize) -> Option<SongPosition> {
        self.call.scope.context.song_positions[frame % BLOCK]
    }

    /// The host's transport, or else the patch's own.
    #[inline(always)]
    pub fn transport(&self, frame: usize) -> TransportState {
        let frame = self.clock() + frame as u64;
        let segments = self.call.scope.context.transport;
        segments.iter().rfind(|segment| segment.first_frame <= frame).unwrap_or(&segments[0]).state_at(frame)
    }

    /// Whether the user has clicked the node's picture: that acts on one lane, at the first frame of a block.
    #[inline(always)]
    pub fn is_poked(&self, lane: usize, frame: usize) -> bool {
        frame == 0 && self.call.triggered == Some(self.call.group * GROUP + lane)
    }

    /// This block of the sound that comes from outside, left and right.
    pub fn outside_sound(&self) -> &'a [[f32; 2]; BLOCK] {
        &self.call.scope.context.sound.stereo
    }

    /// One frame of that sound, with all its channels. It is empty while there is none.
    pub fn outside_frame(&self, frame: usize) -> &'a [f32] {
        let sound = self.call.scope.context.sound;
        &sound.samples[frame % BLOCK * sound.channels..][..sound.channels]
    }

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
        if self.call.step.lanes == 1 && self.call.frames.len() == 1 {
            // In a loop this is called for every sample.
            let frame = self.call.frames.start;
            let mut values = [0.0; I];
            for index in 0..I {
                values[index] = self.input(inputs[index]).at(frame)[0];
            }
            let values = tick(&mut states[0], values);
            for index in 0..O {
                self.output(outputs[index]).set_lane(frame, 0, values[index]);
            }
            return;
        }
        let writers = outputs.map(
            #[inline(always)]
            |output| self.output(output).cleared(),
        );
        for lane in self.awake().iter() {
            let readers = inputs.map(
                #[inline(always)]
                |input| self.input(input).lane(lane),
            );
            for frame in self.frames() {
                let values = tick(&mut states[lane], std::array::from_fn(|index| readers[index].at(frame)));
                for (writer, value) in writers.iter().zip(values) {
                    writer.set_lane(frame, lane, value);
                }
            }
        }
        for writer in writers {
            writer.settle();
        }
    }

    /// Says that these lanes still hold sound, which keeps their voices awake.
    #[inline(always)]
    pub fn hold(&self, lanes: LaneSet) {
        self.call.holding.set(LaneSet(self.call.holding.get().0 | lanes.0 & self.call.awake.0));
    }

    /// On a node whose lanes are voices: wakes `voice`, and keeps it awake through this block.
    pub fn wake(&self, voice: usize) {
        self.call.scope.shared[self.call.step.vertex].voices.wake(voice);
    }

    /// The same for several.
    #[inline(always)]
    pub fn wake_each(&self, voices: impl Iterator<Item = usize>) {
        self.call.scope.shared[self.call.step.vertex].voices.wake_each(voices);
    }

    /// On a node whose lanes are voices: fades the sound of these voices over this block, from one gain to another.
    /// Once that is 0, their nodes' lanes are reset and they sleep. Bit n is voice n.
    pub fn cut_voices(&self, voices: u128, gains: [f32; 2]) {
        self.call.scope.shared[self.call.step.vertex].voices.cut(voices, gains);
    }

    /// Whether the block has been cut short. A long kernel asks between its parts, and then returns at once with
    /// silence for the rest. Live, it reads the clock.
    pub fn is_interrupted(&self) -> bool {
        self.call.scope.context.time_limit.check()
    }

    /// The threads that are free to share this node's own work. Its sound must not depend on how many there are.
    pub fn threads(&self) -> usize {
        self.call.scope.pool.map_or(1, |pool| pool.threads())
    }

    /// Works on each part once, on those threads.
    pub fn share<T: Send>(&self, parts: &mut [T], work: impl Fn(&mut T) + Sync) {
        match self.call.scope.pool {
            Some(pool) => pool.each(parts, work),
            None => parts.iter_mut().for_each(work),
        }
    }

    /// On a node whose lanes are voices: makes `voice` the one that pictures show.
    pub fn show(&self, voice: usize) {
        self.call.scope.shared[self.call.step.vertex].voices.show(voice);
    }
}
