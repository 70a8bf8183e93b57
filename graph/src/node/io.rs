//! A node's inputs, outputs and events for one call.

use super::context::{Scope, SongPosition};
use super::knob::Knob;
use super::port::{InputId, OutputId};
use super::table::{TableReader, TableWriter};
use crate::buffer::{Buffer, LaneReader, LaneSet, Mask, Runs, Signal, Vector, Writer};
use crate::schedule::{Feed, MonoPorts, Pass, Step};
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
    pub pass: Pass,
}

/// A call for a whole block of one lane, with no voice and no knob moving.
pub(crate) struct MonoCall<'a> {
    pub scope: &'a Scope<'a>,
    pub step: &'a Step,
    pub ports: &'a MonoPorts,
    pub knobs: &'a [Knob],
    pub pass: Pass,
}

impl MonoCall<'_> {
    /// With these as constants, the compiler drops all of the node's other paths.
    #[inline(always)]
    pub fn run<S: Simd>(&self, simd: S, process: impl FnOnce(&Io<S>)) {
        self.with_call(
            #[inline(always)]
            |call| process(&Io { simd, call, mono: Some(self.ports) }),
        );
    }

    #[inline(always)]
    pub fn with_call<T>(&self, work: impl FnOnce(&Call) -> T) -> T {
        let call = Call {
            scope: self.scope,
            step: self.step,
            knobs: self.knobs,
            group: 0,
            frames: 0..BLOCK,
            triggered: None,
            awake: LaneSet(1),
            holding: Cell::default(),
            is_new: false,
            pass: self.pass,
        };
        let outcome = work(&call);
        if !call.holding.get().is_empty() && self.step.is_heard {
            self.scope.context.note_held_sound();
        }
        outcome
    }
}

pub struct Io<'a, S: Simd> {
    pub simd: S,
    call: &'a Call<'a>,
    mono: Option<&'a MonoPorts>,
}

impl<'a, S: Simd> Io<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, call: &'a Call<'a>) -> Self {
        Self { simd, call, mono: None }
    }

    /// The frames of the block to work on.
    #[inline(always)]
    pub fn frames(&self) -> Range<usize> {
        if self.mono.is_some() { 0..BLOCK } else { self.call.frames.clone() }
    }

    /// The block's runs of sixteen frames, if it has one lane and can be worked along time.
    #[inline(always)]
    pub fn runs(&self) -> Option<Range<usize>> {
        (self.has_one_lane() && self.is_whole_block()).then_some(0..BLOCK / GROUP)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn is_whole_block(&self) -> bool {
        self.frames().len() == BLOCK
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn has_one_lane(&self) -> bool {
        self.mono.is_some() || self.call.step.lanes == 1
    }

    /// Whether the node feeds a chaotic model. It must then round as it always has, and take no shortcut that does not.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_exact(&self) -> bool {
        self.call.step.is_exact
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn pass(&self) -> Pass {
        self.call.pass
    }

    /// The block's first frame, counted from the engine's start.
    #[inline(always)]
    pub fn clock(&self) -> u64 {
        self.call.scope.context.time.clock
    }

    /// The frame from which a table that was `renewed` then may be used in this call.
    pub fn frame_of(&self, renewed: Option<u64>) -> usize {
        (renewed.unwrap_or(0).saturating_sub(self.clock()) as usize).max(self.call.frames.start)
    }

    #[inline(always)]
    pub fn awake(&self) -> LaneSet {
        if self.mono.is_some() { LaneSet(1) } else { self.call.awake }
    }

    /// Whether `mask` is set in a lane that is awake.
    #[inline(always)]
    pub fn any(&self, mask: Mask<S>) -> bool {
        LaneSet::of(mask).0 & self.awake().0 != 0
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
        if let Some(ports) = self.mono {
            return match ports.inputs[input.0] {
                Some(row) => Signal::read_mono(self.simd, arena, row.get() as usize),
                None => Signal::constant(arena, self.splat(knobs[input.0].value())),
            };
        }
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
        let Call { scope: Scope { arena, .. }, step, group, .. } = *self.call;
        let buffer = match self.mono {
            Some(ports) => Buffer::mono(ports.outputs[output.0] as usize),
            None => step.outlets[output.0].buffer,
        };
        Writer::new(self.simd, arena, buffer, group, self.awake(), self.frames())
    }

    /// Writes a whole block: each lane that is awake gets what `runs_of` makes for it along time.
    #[doc(hidden)]
    #[inline(always)]
    pub fn write_each_lane(&self, output: OutputId, mut runs_of: impl FnMut(usize) -> Runs<S>) {
        if self.has_one_lane() {
            return self.output(output).set_runs(runs_of(0));
        }
        let Scope { arena, scratch, .. } = self.call.scope;
        self.output(output).set_each_lane(arena.block(scratch.fitted(GROUP), 0).0, runs_of);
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
        match self.mono {
            Some(ports) => ports.is_used[output.0],
            None => self.call.step.outlets[output.0].is_used,
        }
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

    /// Whether the transport makes no jump in this block, and no other change after its first frame.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_transport_steady(&self) -> bool {
        let clock = self.clock();
        self.call.scope.context.transport.last().is_some_and(|segment| {
            segment.first_frame < clock || segment.first_frame == clock && !segment.start.has_jumped
        })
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
