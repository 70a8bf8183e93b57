//! Works out a wired input: replace the knob, modulate, clamp.

use super::Knob;
use super::schedule::{Bend, Fade, Fit, Map, Mix, Reserved, Term};
use crate::node::buffer::{Arena, Buffer, Row};
use crate::node::{LaneSet, Signal, Vector, Writer, exp2};
use crate::{BLOCK, GROUP};
use fearless_simd::prelude::*;

/// The mixing of one group of one input.
#[derive(Clone, Copy)]
pub(super) struct Mixer<'a, S: Simd> {
    pub simd: S,
    pub arena: &'a Arena,
    pub latches: &'a [Vec<Row>],
    pub mix: &'a Mix,
    pub group: usize,
}

impl<'a, S: Simd> Mixer<'a, S> {
    /// Fills the input's buffer: with the whole block, or steadily with the value at `only_frame`.
    #[inline(always)]
    pub fn run(self, knob: &Knob, only_frame: Option<usize>) {
        let only_frame = if self.mix.control_rate { Some(0) } else { only_frame };
        let mut sum = self.constant(self.splat(0.0));
        if let Some(fade) = self.mix.knob {
            sum = held(knob.signal(self.simd, self.arena, self.mix.input), only_frame);
            if fade.is_moving() {
                self.writer(self.mix.buffer).map(
                    [sum, self.weight(fade, only_frame)],
                    #[inline(always)]
                    |[knob, weight]| knob * weight,
                );
                sum = self.read(self.mix.buffer);
            }
        }
        for (index, term) in self.mix.terms.iter().enumerate() {
            let is_last = index + 1 == self.mix.terms.len();
            let (min, max) = if is_last { self.mix.range } else { (f32::NEG_INFINITY, f32::INFINITY) };
            let (min, max) = (self.splat(min), self.splat(max));
            let inputs =
                [sum, self.bent(term, self.arriving(term, only_frame)), self.weight(term.fade, only_frame)];
            let out = self.writer(self.mix.buffer);
            match term.map {
                Map::Linear { scale, offset } => {
                    out.map(
                        inputs,
                        #[inline(always)]
                        |[sum, x, weight]| (sum + weight * (x * scale + offset)).max(min).min(max),
                    );
                }
                Map::Geometric { base, origin, octaves_per_unit } => out.map(
                    inputs,
                    #[inline(always)]
                    |[sum, x, weight]| {
                        (sum + weight * base * exp2((x - origin) * octaves_per_unit)).max(min).min(max)
                    },
                ),
                Map::Octaves { depth } => {
                    out.map(
                        inputs,
                        #[inline(always)]
                        |[sum, x, weight]| (sum * exp2(x * weight * depth)).max(min).min(max),
                    );
                }
            }
            sum = self.read(self.mix.buffer);
        }
    }

    /// Keeps each delayed wire's last frame for the next block, in the lanes that are awake.
    #[inline(always)]
    pub fn latch(self, awake: LaneSet) {
        for term in &self.mix.terms {
            if let Some(edge) = term.latch {
                let kept = &self.latches[edge][self.group];
                let awake = if self.mix.buffer.lanes == 1 { LaneSet::ALL } else { awake };
                kept.set(awake.mask(self.simd).select(self.fitted_at(term, BLOCK - 1), kept.get(self.simd)));
            }
        }
    }

    #[inline(always)]
    fn bent(self, term: &Term, signal: Signal<'a, S>) -> Signal<'a, S> {
        let Some(Bend { origin, reach, sag }) = term.bend else { return signal };
        // This may be where the signal lies: each row is read before it is written.
        let buffer = Reserved::fitted(self.mix.buffer.lanes);
        self.writer(buffer).map(
            [signal],
            #[inline(always)]
            |[x]| {
                let to_go = (self.splat(1.0) - ((x - origin) / reach).abs()).max(0.0);
                (x - origin) / (to_go * sag + 1.0) + origin
            },
        );
        self.read(buffer)
    }

    /// The wire's signal as it gets to the input: in the input's lanes, and delayed if it is.
    #[inline(always)]
    fn arriving(self, term: &Term, only_frame: Option<usize>) -> Signal<'a, S> {
        match (term.latch, only_frame) {
            (None, None) => self.fitted(term),
            (Some(edge), Some(0)) => self.constant(self.latches[edge][self.group].get(self.simd)),
            (latch, Some(frame)) => self.constant(self.fitted_at(term, frame - usize::from(latch.is_some()))),
            (Some(edge), None) => {
                let (signal, buffer) = (self.fitted(term), Reserved::delayed(self.mix.buffer.lanes));
                let out = self.writer(buffer);
                out.set(0, self.latches[edge][self.group].get(self.simd));
                for frame in 1..BLOCK {
                    out.set(frame, signal.at(frame - 1));
                }
                self.read(buffer)
            }
        }
    }

    #[inline(always)]
    fn fitted(self, term: &Term) -> Signal<'a, S> {
        if term.fit == Fit::AsItIs {
            return self.read(term.source);
        }
        let mut is_steady = true;
        for group in 0..term.source.groups() {
            is_steady &= self.group_of(term.source, group).is_steady();
        }
        if is_steady {
            return self.constant(self.fitted_at(term, 0));
        }
        let buffer = Reserved::fitted(self.mix.buffer.lanes);
        let out = self.writer(buffer);
        if term.fit == Fit::Sum {
            let mut sums = [self.splat(0.0); BLOCK];
            for group in 0..term.source.groups() {
                let signal = self.group_of(term.source, group);
                if !signal.is_silent() {
                    for (frame, sum) in sums.iter_mut().enumerate() {
                        *sum += signal.at(frame);
                    }
                }
            }
            for (frame, sum) in sums.iter().enumerate() {
                out.set_lane(frame, 0, sum.reduce_sum());
            }
        } else {
            for lane in 0..buffer.lanes {
                let source_lane = (self.group * GROUP + lane) % term.source.lanes;
                let source = self.group_of(term.source, source_lane / GROUP).lane(source_lane % GROUP);
                for frame in 0..BLOCK {
                    out.set_lane(frame, lane, source.at(frame));
                }
            }
        }
        self.read(buffer)
    }

    #[inline(always)]
    fn fitted_at(self, term: &Term, frame: usize) -> Vector<S> {
        let mut value = self.splat(0.0);
        match term.fit {
            Fit::AsItIs => self.read(term.source).at(frame),
            Fit::Sum => {
                for group in 0..term.source.groups() {
                    value += self.group_of(term.source, group).at(frame);
                }
                self.splat(value.reduce_sum())
            }
            Fit::InTurn => {
                for lane in 0..GROUP {
                    let source_lane = (self.group * GROUP + lane) % self.mix.buffer.lanes % term.source.lanes;
                    value[lane] =
                        self.group_of(term.source, source_lane / GROUP).lane(source_lane % GROUP).at(frame);
                }
                value
            }
        }
    }

    #[inline(always)]
    fn weight(self, fade: Fade, only_frame: Option<usize>) -> Signal<'a, S> {
        match fade {
            Fade::Full => self.constant(self.splat(1.0)),
            Fade::In => held(self.read(Reserved::FADE_IN), only_frame),
            Fade::Out => held(self.read(Reserved::FADE_OUT), only_frame),
        }
    }

    #[inline(always)]
    fn read(self, buffer: Buffer) -> Signal<'a, S> {
        self.group_of(buffer, self.group)
    }

    #[inline(always)]
    fn group_of(self, buffer: Buffer, group: usize) -> Signal<'a, S> {
        Signal::read(self.simd, self.arena, buffer, group)
    }

    #[inline(always)]
    fn writer(self, buffer: Buffer) -> Writer<'a, S> {
        Writer::new(self.simd, self.arena, buffer, self.group, LaneSet::ALL, 0..BLOCK)
    }

    #[inline(always)]
    fn constant(self, value: Vector<S>) -> Signal<'a, S> {
        Signal::constant(self.arena, value)
    }

    #[inline(always)]
    fn splat(self, value: f32) -> Vector<S> {
        Vector::splat(self.simd, value)
    }
}

#[inline(always)]
fn held<S: Simd>(signal: Signal<S>, only_frame: Option<usize>) -> Signal<S> {
    match only_frame {
        Some(frame) => signal.held_at(frame),
        None => signal,
    }
}
