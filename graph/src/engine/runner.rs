//! Runs stages: mixes each node's inputs, calls it, and looks at what it put out.

use super::block::Conditions;
use super::crew::Crew;
use super::mixer::Mixer;
use super::schedule::{Feed, Mix, Pace, Reserved, Shared, Stage, Step};
use super::unit::Unit;
use crate::node::buffer::{Arena, Row};
use crate::node::{Call, LaneSet, SILENCE, Signal};
use crate::{BLOCK, GROUP};
use fearless_simd::{dispatch, prelude::*};
use std::cell::Cell;
use std::ops::Range;
use std::time::Instant;

#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub arena: &'a Arena,
    pub steps: &'a [Step],
    pub shared: &'a [Shared],
    pub latches: &'a [Vec<Row>],
    pub conditions: &'a Conditions<'a>,
    pub scratch: Reserved,
    /// If the workers are free to share a node's own work.
    pub crew: Option<&'a Crew>,
}

impl Runner<'_> {
    /// `units` starts with the first stage's.
    pub(super) fn run_stages(&self, stages: &[Stage], units: &mut [Unit]) {
        let first = stages.first().map_or(0, |stage| stage.steps.start);
        dispatch!(self.conditions.level, simd => for stage in stages {
            let (steps, units) = (&self.steps[stage.steps.clone()], &mut units[stage.steps.start - first..stage.steps.end - first]);
            if let ([step], [unit], false) = (steps, &mut *units, stage.by_frame)
                && step.is_plain
                && self.is_undisturbed(step, unit)
            {
                self.run_plain(simd, step, unit);
            } else {
                self.run_stage(steps, units, stage.by_frame);
            }
        })
    }

    #[inline(always)]
    fn is_undisturbed(&self, step: &Step, unit: &Unit) -> bool {
        !(unit.needs_care || (self.conditions.draws | self.conditions.times) && self.has_turn(step))
    }

    /// Most steps of a large patch: one group of lanes, in no voice and no loop, and nothing is happening to it.
    #[inline(always)]
    fn run_plain<S: Simd>(&self, simd: S, step: &Step, unit: &mut Unit) {
        step.mixes.iter().for_each(|mix| self.mix(step, unit, mix, 0));
        self.call(step, unit, 0, step.first_group, 0..BLOCK, None);
        if !self.inspect(simd, step) {
            self.fail(step, unit);
        }
    }

    #[inline(never)]
    fn run_stage(&self, steps: &[Step], units: &mut [Unit], by_frame: bool) {
        dispatch!(self.conditions.level, simd => {
            if by_frame {
                self.run_loop(simd, steps, units);
            } else {
                for (step, unit) in steps.iter().zip(&mut *units) {
                    self.run(simd, step, unit, 0..BLOCK);
                }
            }
            // Within one block, what is not finite has gone all round a loop.
            let mut is_finite = true;
            for step in steps {
                is_finite &= self.inspect(simd, step);
            }
            for (step, unit) in steps.iter().zip(&mut *units).filter(|_| !is_finite) {
                self.fail(step, unit);
            }
        });
        steps.iter().zip(units).for_each(|(step, unit)| self.finish(step, unit));
    }

    #[inline(always)]
    fn run_loop<S: Simd>(&self, simd: S, steps: &[Step], units: &mut [Unit]) {
        // What comes from outside the loop is mixed once for the whole block.
        for (step, unit) in steps.iter().zip(&*units) {
            unit.prepare_knobs(self.arena, self.scratch);
            for group in step.groups().filter(|&group| !self.awake(step, group).is_empty()) {
                step.mixes
                    .iter()
                    .filter(|mix| mix.pace == Pace::Block)
                    .for_each(|mix| self.mix(step, unit, mix, group));
            }
        }
        // Timing each frame would cost more than the frame, so the nodes share the loop's time.
        let began =
            (self.conditions.times && steps.iter().any(|step| self.has_turn(step))).then(Instant::now);
        let is_calm = steps
            .iter()
            .zip(&*units)
            .all(|(step, unit)| !unit.needs_care && step.lanes <= GROUP && step.voice.is_none());
        for frame in 0..BLOCK {
            for (step, unit) in steps.iter().zip(&mut *units) {
                if is_calm {
                    self.mix_frame(simd, step, unit, 0, frame);
                    self.call(step, unit, 0, step.first_group, frame..frame + 1, None);
                } else {
                    self.run(simd, step, unit, frame..frame + 1);
                }
            }
        }
        if let Some(began) = began {
            let share = began.elapsed().as_secs_f32() / steps.len() as f32;
            units.iter_mut().for_each(|unit| unit.spent = share);
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, step: &Step, unit: &mut Unit, frames: Range<usize>) {
        let is_whole = frames.len() == BLOCK;
        let began = (is_whole && self.conditions.times && self.has_turn(step)).then(Instant::now);
        let poked = unit.is_poked.then(|| self.wake_shown_lane(step));
        unit.prepare_knobs(self.arena, self.scratch);
        for group in step.groups() {
            let awake = self.awake(step, group);
            if awake.is_empty() || self.conditions.moment.clock < unit.silent_until {
                self.silence(step, group);
                continue;
            }
            if is_whole {
                step.mixes.iter().for_each(|mix| self.mix(step, unit, mix, group));
            } else {
                self.mix_frame(simd, step, unit, group, frames.start);
            }
            self.call(step, unit, group, awake, frames.clone(), poked);
        }
        if let Some(began) = began {
            unit.spent = began.elapsed().as_secs_f32();
        }
    }

    #[inline(always)]
    fn call(
        &self,
        step: &Step,
        unit: &mut Unit,
        group: usize,
        awake: LaneSet,
        frames: Range<usize>,
        poked: Option<usize>,
    ) {
        let call = Call {
            runner: self,
            step,
            knobs: &unit.knobs,
            is_new: unit.is_new,
            group,
            awake,
            frames,
            poked,
            holding: Cell::default(),
        };
        unit.kernels[group].run(self.conditions.level, &call);
        if !call.holding.get().is_empty() && step.is_heard {
            self.conditions.note_held_sound();
            step.voice
                .inspect(|&link| self.shared[link.source].voices.keep_awake(link, group, call.holding.get()));
        }
    }

    #[inline(always)]
    fn has_turn(&self, step: &Step) -> bool {
        step.unit & self.conditions.turn.1 == self.conditions.turn.0
    }

    /// The lane of the newest voice.
    pub(super) fn shown_lane(&self, step: &Step) -> usize {
        step.voice
            .filter(|_| step.follows)
            .map_or(0, |link| self.shared[link.source].voices.shown() % step.lanes)
    }

    #[cold]
    fn wake_shown_lane(&self, step: &Step) -> usize {
        step.voice.inspect(|link| self.shared[link.source].voices.wake(self.shown_lane(step)));
        self.shown_lane(step)
    }

    #[inline(always)]
    pub(super) fn awake(&self, step: &Step, group: usize) -> LaneSet {
        match step.voice {
            Some(link) if step.follows => self.shared[link.source].voices.awake_in(link, step.lanes, group),
            _ => LaneSet::existing(step.lanes, group),
        }
    }

    #[inline(never)]
    fn mix(&self, step: &Step, unit: &Unit, mix: &Mix, group: usize) {
        dispatch!(self.conditions.level, simd => for group in step.groups_of(mix.buffer, group) {
            let (mixer, knob) = (self.mixer(simd, mix, group), &unit.knobs[mix.input]);
            if mix.control_rate { mixer.run_frame(knob, 0) } else { mixer.run_block(knob) }
        })
    }

    #[inline(always)]
    fn mix_frame<S: Simd>(&self, simd: S, step: &Step, unit: &Unit, group: usize, frame: usize) {
        for mix in &step.mixes {
            if mix.pace == Pace::Frame || mix.pace == Pace::FirstFrame && frame == 0 {
                for group in step.groups_of(mix.buffer, group) {
                    self.mixer(simd, mix, group).run_frame(&unit.knobs[mix.input], frame);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn mixer<'a, S: Simd>(&'a self, simd: S, mix: &'a Mix, group: usize) -> Mixer<'a, S> {
        Mixer { simd, arena: self.arena, scratch: self.scratch, latches: self.latches, mix, group }
    }

    fn silence(&self, step: &Step, group: usize) {
        for outlet in &step.outlets {
            step.groups_of(outlet.buffer, group).for_each(|group| self.arena.silence(outlet.buffer, group));
        }
    }

    /// Whether all that the step put out is finite. Also keeps awake the voices that are heard.
    #[inline(always)]
    fn inspect<S: Simd>(&self, simd: S, step: &Step) -> bool {
        let mut is_finite = !(step.has_tables && self.shared[step.unit].broken.take());
        for outlet in &step.outlets {
            if outlet.is_used && outlet.buffer.lanes == 1 && step.voice.is_none() {
                is_finite &= Signal::read(simd, self.arena, outlet.buffer, 0).is_finite();
                continue;
            }
            for group in 0..if outlet.is_used { outlet.buffer.groups() } else { 0 } {
                let signal = Signal::read(simd, self.arena, outlet.buffer, group);
                is_finite &= signal.is_finite();
                if let (true, Some(link)) = (outlet.is_exit, step.voice) {
                    let (voices, existing) =
                        (&self.shared[link.source].voices, LaneSet::existing(outlet.buffer.lanes, group));
                    // A voice whose key is down stays awake whatever it plays.
                    if !voices.are_kept_awake(link, group, existing) {
                        voices.keep_awake(
                            link,
                            group,
                            LaneSet(LaneSet::of(signal.peak().simd_gt(SILENCE)).0 & existing.0),
                        );
                    }
                }
            }
        }
        is_finite
    }

    #[cold]
    fn fail(&self, step: &Step, unit: &mut Unit) {
        let clock = self.conditions.moment.clock;
        unit.fail(clock, self.conditions.rate);
        step.groups().for_each(|group| self.silence(step, group));
        self.shared[step.unit].broken.set(false);
        self.shared[step.unit].tables.iter().for_each(|tables| tables.clear(clock));
    }

    fn finish(&self, step: &Step, unit: &mut Unit) {
        if self.conditions.draws && self.has_turn(step) {
            self.draw(step, unit);
        }
        if let Some(output) = unit.watched {
            self.show_output(step, output);
        }
        if self.conditions.times && self.has_turn(step) {
            unit.report_load(self.conditions.rate);
            unit.report_played();
        }
        if step.has_delays {
            self.latch(step);
        }
        unit.end_block(self.conditions.moment.clock);
    }

    fn latch(&self, step: &Step) {
        for group in step.groups() {
            let awake = self.awake(step, group);
            for mix in step.mixes.iter().filter(|_| !awake.is_empty()) {
                let awake = if step.follows { awake } else { LaneSet::ALL };
                for group in step.groups_of(mix.buffer, group) {
                    dispatch!(self.conditions.level, simd => self.mixer(simd, mix, group).latch(awake));
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn copy_out<S: Simd>(&self, simd: S, sink: &Step, out: &mut [f32]) {
        let Feed::Buffer(buffer) = sink.feeds[0] else { return out.fill(0.0) };
        for channel in 0..sink.lanes {
            let lane = Signal::read(simd, self.arena, buffer, channel / GROUP).lane(channel % GROUP);
            for (frame, samples) in out.chunks_exact_mut(sink.lanes).enumerate() {
                samples[channel] = lane.at(frame);
            }
        }
        // Each output node is finite, but their sum need not be.
        for sample in out {
            *sample = if sample.is_finite() { *sample } else { 0.0 };
        }
    }
}
