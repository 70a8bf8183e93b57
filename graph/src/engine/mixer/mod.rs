//! Computes a wired input: replace the knob, modulate, clamp.

mod mono;
mod smooth_exp;

use crate::buffer::{Arena, Buffer, Row};
use crate::node::{Knob, LaneSet, Signal, Vector, Writer, exp2};
use crate::schedule::{Bend, Fade, Fit, Map, Mix, ScratchBuffers, Term};
use crate::{BLOCK, GROUP};
use fearless_simd::prelude::*;
use smooth_exp::SmoothExp;

/// The mixing of one group of one input.
#[derive(Clone, Copy)]
pub(super) struct Mixer<'a, S: Simd> {
    pub simd: S,
    pub arena: &'a Arena,
    pub scratch: ScratchBuffers,
    pub latches: &'a [Vec<Row>],
    pub mix: &'a Mix,
    pub group: usize,
}

impl<'a, S: Simd> Mixer<'a, S> {
    /// Fills the input's buffer with the whole block.
    #[inline(always)]
    pub fn run_block(self, knob: &Knob) {
        if self.mix.is_mono {
            return self.run_mono(knob);
        }
        let mut sum = self.constant(self.splat(0.0));
        if let Some(fade) = self.mix.knob {
            sum = knob.signal(self.simd, self.arena, self.scratch, self.mix.input);
            if fade.is_moving() {
                self.writer(self.mix.buffer).map(
                    [sum, self.weight(fade)],
                    #[inline(always)]
                    |[knob, weight]| knob * weight,
                );
                sum = self.read(self.mix.buffer);
            }
        }
        for (index, term) in self.mix.terms.iter().enumerate() {
            let is_last = index + 1 == self.mix.terms.len();
            let (min, max) = if is_last { self.mix.range } else { (f32::NEG_INFINITY, f32::INFINITY) };
            let min = self.splat(min);
            let max = self.splat(max);
            let inputs = [sum, self.bent(term, self.arriving(term)), self.weight(term.fade)];
            let out = self.writer(self.mix.buffer);
            // With the kind of map a constant in each copy, its loop holds only that map's work.
            // Most often only the wire moves.
            let still = sum.steady().filter(|_| !term.fade.is_moving());
            let may_be_slow = !self.mix.is_exact && !inputs[1].is_steady() && self.mix.buffer.lanes > 1;
            match (term.map, still) {
                (map, Some(sum)) if may_be_slow && self.map_smoothly(map, sum, inputs[1], [min, max]) => {}
                (_, Some(sum)) if term.is_bare => out.map(
                    [inputs[1]],
                    #[inline(always)]
                    |[x]| clamp(sum + x, min, max),
                ),
                (Map::Octaves { depth }, Some(sum)) => out.map(
                    [inputs[1]],
                    #[inline(always)]
                    |[x]| clamp(sum * exp2(x * depth), min, max),
                ),
                (Map::Octaves { depth }, None) if !term.fade.is_moving() => out.map(
                    [sum, inputs[1]],
                    #[inline(always)]
                    |[sum, x]| clamp(sum * exp2(x * depth), min, max),
                ),
                (map @ Map::Linear { .. }, _) => out.map(
                    inputs,
                    #[inline(always)]
                    |values| clamp(map.apply(values), min, max),
                ),
                (map @ Map::Geometric { .. }, _) => out.map(
                    inputs,
                    #[inline(always)]
                    |values| clamp(map.apply(values), min, max),
                ),
                (map @ Map::Octaves { .. }, _) => out.map(
                    inputs,
                    #[inline(always)]
                    |values| clamp(map.apply(values), min, max),
                ),
            }
            sum = self.read(self.mix.buffer);
        }
    }

    /// Writes several lanes of an exponential map, the slow ones by a series. False if it has not, since none is slow.
    #[inline(always)]
    fn map_smoothly(self, map: Map, sum: Vector<S>, signal: Signal<S>, [min, max]: [Vector<S>; 2]) -> bool {
        let Some(smooth) = SmoothExp::new(map, sum, signal.at(0)) else { return false };
        let existing = LaneSet::existing(self.mix.buffer.lanes, self.group).mask(self.simd);
        if !(smooth.reaches(smooth.distance(signal.at(BLOCK - 1)).abs()) & existing).any_true() {
            return false;
        }
        let out = self.writer(self.mix.buffer);
        let mut furthest = self.splat(0.0);
        out.scan(
            [signal],
            #[inline(always)]
            |[x]| {
                let distance = smooth.distance(x);
                furthest = furthest.max(distance.abs());
                clamp(smooth.at([distance])[0], min, max)
            },
        );
        let is_slow = smooth.reaches(furthest);
        if !is_slow.all_true() {
            // A lane's sound does not depend on what the others do.
            out.map(
                [self.read(self.mix.buffer), signal],
                #[inline(always)]
                |[series, x]| is_slow.select(series, clamp(map.apply([sum, x, self.splat(1.0)]), min, max)),
            );
        }
        true
    }

    /// Fills the input's buffer steadily with its value at one frame.
    #[inline(always)]
    pub fn run_frame(self, knob: &Knob, frame: usize) {
        let mut sum = self.splat(0.0);
        if let Some(fade) = self.mix.knob {
            sum = knob.signal(self.simd, self.arena, self.scratch, self.mix.input).at(frame)
                * self.weight(fade).at(frame);
        }
        for term in &self.mix.terms {
            let mut value = match (term.latch, frame) {
                (Some(edge), 0) => self.latches[edge][self.group].get(self.simd),
                (latch, _) => self.fitted_at(term, frame - usize::from(latch.is_some())),
            };
            if let Some(bend) = term.bend {
                value = bend.apply(value);
            }
            sum = if term.is_bare {
                sum + value
            } else {
                term.map.apply([sum, value, self.weight(term.fade).at(frame)])
            };
        }
        self.arena.hold(
            self.mix.buffer,
            self.group,
            clamp(sum, self.splat(self.mix.range.0), self.splat(self.mix.range.1)),
        );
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
        let Some(bend) = term.bend else { return signal };
        // This may be where the signal lies: each row is read before it is written.
        let buffer = self.scratch.fitted(self.mix.buffer.lanes);
        self.writer(buffer).map(
            [signal],
            #[inline(always)]
            |[value]| bend.apply(value),
        );
        self.read(buffer)
    }

    /// The wire's signal as it gets to the input: in the input's lanes, and delayed if it is.
    #[inline(always)]
    fn arriving(self, term: &Term) -> Signal<'a, S> {
        let signal = self.fitted(term);
        let Some(edge) = term.latch else { return signal };
        let buffer = self.scratch.delayed(self.mix.buffer.lanes);
        let out = self.writer(buffer);
        out.set(0, self.latches[edge][self.group].get(self.simd));
        for frame in 1..BLOCK {
            out.set(frame, signal.at(frame - 1));
        }
        self.read(buffer)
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
        let buffer = self.scratch.fitted(self.mix.buffer.lanes);
        let out = self.writer(buffer);
        if term.fit == Fit::Sum {
            for run in 0..BLOCK / GROUP {
                let mut sums = [self.splat(0.0); GROUP];
                for group in 0..term.source.groups() {
                    let signal = self.group_of(term.source, group);
                    if !signal.is_silent() {
                        for (offset, sum) in sums.iter_mut().enumerate() {
                            *sum += signal.at(run * GROUP + offset);
                        }
                    }
                }
                out.set_run(run, sums_of(sums));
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
    fn weight(self, fade: Fade) -> Signal<'a, S> {
        match fade {
            Fade::Full => self.constant(self.splat(1.0)),
            Fade::In => self.read(ScratchBuffers::FADE_IN),
            Fade::Out => self.read(ScratchBuffers::FADE_OUT),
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

/// NaN becomes `min`, so that an input with a range is always finite.
#[inline(always)]
fn clamp<S: Simd>(x: Vector<S>, min: Vector<S>, max: Vector<S>) -> Vector<S> {
    // x86's own maximum gives its second operand for NaN.
    if cfg!(target_arch = "x86_64") { x.max(min).min(max) } else { x.max_precise(min).min(max) }
}

impl Map {
    #[inline(always)]
    fn apply<S: Simd>(self, [sum, x, weight]: [Vector<S>; 3]) -> Vector<S> {
        match self {
            Self::Linear { scale, offset } => sum + weight * (x * scale + offset),
            Self::Geometric { base, origin, octaves_per_unit } => {
                sum + weight * base * exp2((x - origin) * octaves_per_unit)
            }
            Self::Octaves { depth } => sum * exp2(x * weight * depth),
        }
    }
}

impl Bend {
    #[inline(always)]
    fn apply<S: Simd>(self, x: Vector<S>) -> Vector<S> {
        let to_go = (-((x - self.origin) / self.reach).abs() + 1.0).max(0.0);
        (x - self.origin) / (to_go * self.sag + 1.0) + self.origin
    }
}

/// Each of sixteen vectors' sum, as one vector. Adding them in pairs takes a quarter of the work of sixteen sums.
#[inline(always)]
fn sums_of<S: Simd>(mut vectors: [Vector<S>; GROUP]) -> Vector<S> {
    for count in [8, 4, 2, 1] {
        for pair in 0..count {
            let (evens, odds) = vectors[2 * pair].deinterleave(vectors[2 * pair + 1]);
            vectors[pair] = evens + odds;
        }
    }
    vectors[0]
}
