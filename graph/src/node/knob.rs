//! The value of an unwired input, smoothed by a linear ramp.

use crate::buffer::{Arena, Buffer, LaneSet, Signal, Vector, Writer};
use crate::schedule::ScratchBuffers;
use crate::{BLOCK, GROUP};
use fearless_simd::prelude::*;
use std::num::NonZeroU16;
use std::ops::Range;

/// A place in [`KnobChanges`], counted from 1.
type ChangeIndex = NonZeroU16;

/// How a knob gets to a new value. One that is not smoothed, as a gate is not, always jumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ramp {
    Jump,
    /// Over the knob's own time, or over so many frames if that is longer.
    AtLeast(u16),
}

impl Ramp {
    pub const USUAL: Self = Self::AtLeast(0);
}

#[derive(Clone, Copy)]
struct Change {
    frame: usize,
    target: f32,
    ramp: Ramp,
    /// The same knob's next change.
    next: Option<ChangeIndex>,
}

/// The changes that fall within one block, as a linked list for each knob.
pub(crate) struct KnobChanges(Vec<Change>);

impl KnobChanges {
    const CAPACITY: usize = 4096;

    pub fn new() -> Self {
        Self(Vec::with_capacity(Self::CAPACITY))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn get_mut(&mut self, index: ChangeIndex) -> &mut Change {
        &mut self.0[usize::from(index.get()) - 1]
    }

    fn push(&mut self, change: Change) -> Option<ChangeIndex> {
        if self.0.len() == Self::CAPACITY {
            return None;
        }
        self.0.push(change);
        ChangeIndex::new(self.0.len() as u16)
    }

    fn starting_at(&self, first: Option<ChangeIndex>) -> impl Iterator<Item = Change> {
        let get = |index: Option<ChangeIndex>| Some(self.0[usize::from(index?.get()) - 1]);
        std::iter::successors(get(first), move |change| get(change.next))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Knob {
    /// At the start of the block.
    value: f32,
    target: f32,
    /// For each frame of the ramp.
    step: f32,
    frames_left: u16,
    ramp_frames: u16,
    /// Its node sees one value for each block.
    is_stepped: bool,
    first_change: Option<ChangeIndex>,
    last_change: Option<ChangeIndex>,
}

impl Knob {
    pub fn new(value: f32, ramp_frames: u16, is_stepped: bool) -> Self {
        Self {
            value,
            target: value,
            step: 0.0,
            frames_left: 0,
            ramp_frames,
            is_stepped,
            first_change: None,
            last_change: None,
        }
    }

    /// Of a knob that is not moving.
    #[inline(always)]
    pub fn value(&self) -> f32 {
        self.value
    }

    pub fn target(&self) -> f32 {
        self.target
    }

    pub fn is_bound_for(&self, value: f32) -> bool {
        self.target == value && self.first_change.is_none()
    }

    /// From the start of the block.
    pub fn set(&mut self, target: f32) {
        self.start_ramp(target, Ramp::USUAL);
    }

    fn start_ramp(&mut self, target: f32, ramp: Ramp) {
        match ramp {
            Ramp::AtLeast(frames) if self.ramp_frames > 0 => {
                self.target = target;
                self.frames_left = frames.max(self.ramp_frames);
                // Scaled first, since their difference may overflow.
                let share = f32::from(self.frames_left).recip();
                self.step = (target * share - self.value * share).clamp(f32::MIN, f32::MAX);
            }
            _ => self.jump_to(target),
        }
    }

    /// With no ramp.
    pub fn jump_to(&mut self, value: f32) {
        self.value = value;
        self.target = value;
        self.frames_left = 0;
    }

    /// From a frame of this block, but no earlier than that of the call before.
    pub fn set_at(&mut self, frame: usize, target: f32, ramp: Ramp, changes: &mut KnobChanges) {
        let frame = self.last_change.map_or(frame, |last| frame.max(changes.get_mut(last).frame));
        if frame == 0 && self.last_change.is_none() {
            return self.start_ramp(target, ramp);
        }
        match (changes.push(Change { frame, target, ramp, next: None }), self.last_change) {
            (Some(new), Some(last)) => {
                changes.get_mut(last).next = Some(new);
                self.last_change = Some(new);
            }
            (Some(new), None) => {
                self.first_change = Some(new);
                self.last_change = Some(new);
            }
            // With no room left, the value arrives up to a block early.
            (None, Some(last)) => changes.get_mut(last).target = target,
            (None, None) => self.start_ramp(target, ramp),
        }
    }

    #[inline(always)]
    pub fn is_moving(&self) -> bool {
        (self.frames_left > 0) | self.first_change.is_some()
    }

    /// If it is moving, it must have been written to its ramp buffer.
    #[inline(always)]
    pub fn signal<'a, S: Simd>(
        &self,
        simd: S,
        arena: &'a Arena,
        scratch: ScratchBuffers,
        input: usize,
    ) -> Signal<'a, S> {
        if self.is_moving() {
            Signal::read(simd, arena, scratch.ramp(input), 0)
        } else {
            Signal::constant(arena, Vector::splat(simd, self.value))
        }
    }

    /// Writes its values at `frames`, or at all frames if those are more than one.
    #[inline(always)]
    pub fn write<S: Simd>(
        &self,
        simd: S,
        changes: &KnobChanges,
        frames: Range<usize>,
        arena: &Arena,
        ramp: Buffer,
    ) {
        if self.is_stepped || frames.len() == 1 {
            let value = self.at(if self.is_stepped { 0 } else { frames.start }, changes);
            return arena.hold(ramp, 0, Vector::splat(simd, value));
        }
        let out = Writer::new(simd, arena, ramp, 0, LaneSet::ALL, 0..BLOCK);
        let counts = Vector::from_fn(simd, |lane| (lane + 1) as f32);
        if self.first_change.is_none() {
            for run in 0..BLOCK / GROUP {
                out.set_run(run, self.after_each(counts + (run * GROUP) as f32));
            }
            return;
        }
        let mut runs = [Vector::splat(simd, 0.0); BLOCK / GROUP];
        self.after_block(
            changes,
            #[inline(always)]
            |start, knob| {
                for (run, values) in runs.iter_mut().enumerate() {
                    let frames = counts + ((run * GROUP) as f32 - start as f32);
                    *values = frames.simd_gt(0.0).select(knob.after_each(frames), *values);
                }
            },
        );
        for (run, values) in runs.into_iter().enumerate() {
            out.set_run(run, values);
        }
    }

    fn at(&self, frame: usize, changes: &KnobChanges) -> f32 {
        if self.first_change.is_none() {
            return self.after(frame + 1);
        }
        let mut value = self.value;
        self.after_block(changes, |start, knob| {
            if start <= frame {
                value = knob.after(frame - start + 1);
            }
        });
        value
    }

    #[inline]
    pub fn end_block(&mut self, changes: &KnobChanges) {
        if self.first_change.is_none() {
            return self.advance(BLOCK);
        }
        *self = self.after_block(changes, |_, _| ());
    }

    /// Calls `on_ramp` with the first frame of each ramp in the block, and the knob as it stands there.
    #[inline(always)]
    fn after_block(mut self, changes: &KnobChanges, mut on_ramp: impl FnMut(usize, Self)) -> Self {
        let mut start = 0;
        on_ramp(start, self);
        for change in changes.starting_at(self.first_change) {
            self.advance(change.frame - start);
            self.start_ramp(change.target, change.ramp);
            start = change.frame;
            on_ramp(start, self);
        }
        self.advance(BLOCK - start);
        Self { first_change: None, last_change: None, ..self }
    }

    fn advance(&mut self, frames: usize) {
        self.value = self.after(frames);
        self.frames_left = self.frames_left.saturating_sub(frames as u16);
    }

    /// Counted back from the target, so that the ramp ends on it exactly.
    fn after(&self, frames: usize) -> f32 {
        let value = self.target - self.step * usize::from(self.frames_left).saturating_sub(frames) as f32;
        let [low, high] = self.bounds();
        if value < low {
            low
        } else if value > high {
            high
        } else {
            value
        }
    }

    /// [`Self::after`] on a vector, to the bit.
    #[inline(always)]
    fn after_each<S: Simd>(&self, frames: Vector<S>) -> Vector<S> {
        let to_go = (-frames + f32::from(self.frames_left)).max(0.0);
        let [low, high] = self.bounds();
        (to_go * -self.step + self.target).max(low).min(high)
    }

    /// Rounding must not take an input outside its range.
    #[inline(always)]
    fn bounds(&self) -> [f32; 2] {
        if self.value < self.target { [self.value, self.target] } else { [self.target, self.value] }
    }
}
