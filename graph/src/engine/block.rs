//! Runs a schedule for one block.

use super::Moment;
use super::mixer::Mixer;
use super::schedule::{Fade, Feed, Mix, Outlet, Program, Reserved, Schedule, Shared, Step};
use super::unit::{OutputView, Unit};
use super::watch::Watch;
use crate::node::buffer::{Arena, Row};
use crate::node::{CURVE_POINTS, Call, InputId, LaneSet, SILENCE, Signal, TableReader, View};
use crate::{BLOCK, GROUP, Timed};
use fearless_simd::{Level, dispatch, prelude::*};
use std::cell::Cell;
use std::ops::Range;
use std::time::Instant;

pub(super) struct Conditions<'a> {
    pub level: Level,
    pub rate: u32,
    pub moment: Moment,
    /// How far a transition had got at the start of the block, from 0 to 1.
    pub faded_before: f32,
    pub events: &'a [Timed],
    /// The same, after the notes that were already down.
    pub events_for_new_units: &'a [Timed],
    pub sound: &'a [[f32; 2]; BLOCK],
    pub draws: bool,
    pub times: bool,
    /// Whose turn it is to be drawn and timed, and of how many. Taking turns spreads that work evenly.
    pub turn: (usize, usize),
    pub watch: &'a Watch,
}

/// Fills `out` with one interleaved block. Gives whether a node that is heard still holds sound.
pub(super) fn run(schedule: &mut Schedule, conditions: &Conditions, out: &mut [f32]) -> bool {
    let Schedule { program, units, shared, latches, is_transition, .. } = schedule;
    let Program { arena, steps, stages, sleepy, sleepless } = program;
    if *is_transition {
        let (start, end) = (conditions.faded_before, conditions.moment.faded);
        let progress = |frame: usize| start + (end - start) * (frame + 1) as f32 / BLOCK as f32;
        arena.fill_with(Reserved::FADE_IN, |frame| Fade::In.weight(progress(frame)));
        arena.fill_with(Reserved::FADE_OUT, |frame| Fade::Out.weight(progress(frame)));
    }
    sleepless.iter().for_each(|&source| shared[source].voices.wake_all());

    let runner = Runner { arena, shared, latches, conditions, holds_sound: Cell::new(false) };
    for stage in stages.iter() {
        let steps = &steps[stage.steps.clone()];
        let stride = if stage.by_frame { 1 } else { BLOCK };
        let mut frame = 0;
        while frame < BLOCK {
            steps.iter().for_each(|step| runner.run(step, &mut units[step.unit], frame..frame + stride));
            frame += stride;
        }
        // Within one block, what is not finite has gone all round a loop.
        if !steps.iter().all(|step| runner.inspect(step)) {
            steps.iter().for_each(|step| runner.fail(step, &mut units[step.unit]));
        }
        for step in steps {
            runner.finish(step, &mut units[step.unit]);
            if step.is_sink {
                runner.copy_out(step, out);
            }
        }
    }
    sleepy.iter().for_each(|&source| shared[source].voices.end_block());
    runner.holds_sound.get()
}

struct Runner<'a> {
    arena: &'a Arena,
    shared: &'a [Shared],
    latches: &'a [Vec<Row>],
    conditions: &'a Conditions<'a>,
    holds_sound: Cell<bool>,
}

impl Runner<'_> {
    #[inline(always)]
    fn run(&self, step: &Step, unit: &mut Unit, frames: Range<usize>) {
        let Conditions { level, moment, events, events_for_new_units, .. } = self.conditions;
        let began = (self.conditions.times && self.has_turn(step)).then(Instant::now);
        let poked = unit.is_poked.then(|| self.wake_shown_lane(step));
        unit.prepare_knobs(self.arena);
        for group in step.groups() {
            let awake = self.awake(step, group);
            if awake.is_empty() || moment.clock < unit.silent_until {
                self.silence(step, group);
                continue;
            }
            for mix in &step.mixes {
                self.mix(step, unit, mix, group, (frames.len() == 1).then_some(frames.start));
            }
            let call = Call {
                arena: self.arena,
                shared: self.shared,
                moment,
                events: if unit.is_new { events_for_new_units } else { events },
                sound: self.conditions.sound,
                step,
                knobs: &unit.knobs,
                group,
                awake,
                frames: frames.clone(),
                poked,
                holding: Cell::default(),
            };
            unit.kernels[group].run(*level, &call);
            if step.is_heard && !call.holding.get().is_empty() {
                self.holds_sound.set(true);
                step.voice.inspect(|&link| {
                    self.shared[link.source].voices.keep_awake(link, group, call.holding.get())
                });
            }
        }
        unit.spent += began.map_or(0.0, |began| began.elapsed().as_secs_f32());
    }

    #[inline(always)]
    fn has_turn(&self, step: &Step) -> bool {
        step.unit % self.conditions.turn.1 == self.conditions.turn.0
    }

    /// The lane of the newest voice.
    fn shown_lane(&self, step: &Step) -> usize {
        step.voice
            .filter(|_| step.follows)
            .map_or(0, |link| self.shared[link.source].voices.shown.get() % step.lanes)
    }

    #[cold]
    fn wake_shown_lane(&self, step: &Step) -> usize {
        step.voice.inspect(|link| self.shared[link.source].voices.wake(self.shown_lane(step)));
        self.shown_lane(step)
    }

    #[inline(always)]
    fn awake(&self, step: &Step, group: usize) -> LaneSet {
        match step.voice {
            Some(link) if step.follows => self.shared[link.source].voices.awake_in(link, step.lanes, group),
            _ => LaneSet::existing(step.lanes, group),
        }
    }

    fn mix(&self, step: &Step, unit: &Unit, mix: &Mix, group: usize, only_frame: Option<usize>) {
        for group in step.groups_of(mix.buffer, group) {
            dispatch!(self.conditions.level, simd => self.mixer(simd, mix, group).run(&unit.knobs[mix.input], only_frame));
        }
    }

    #[inline(always)]
    fn mixer<'a, S: Simd>(&'a self, simd: S, mix: &'a Mix, group: usize) -> Mixer<'a, S> {
        Mixer { simd, arena: self.arena, latches: self.latches, mix, group }
    }

    fn silence(&self, step: &Step, group: usize) {
        for outlet in &step.outlets {
            step.groups_of(outlet.buffer, group).for_each(|group| self.arena.silence(outlet.buffer, group));
        }
    }

    /// Whether all that the step put out is finite. Also keeps awake the voices that are heard.
    #[inline(always)]
    fn inspect(&self, step: &Step) -> bool {
        let mut is_finite = !self.shared[step.unit].broken.take();
        for outlet in step.outlets.iter().filter(|outlet| outlet.is_used) {
            for group in 0..outlet.buffer.groups() {
                dispatch!(self.conditions.level, simd => {
                    let signal = Signal::read(simd, self.arena, outlet.buffer, group);
                    is_finite &= signal.is_finite();
                    if let (true, Some(link)) = (outlet.is_exit, step.voice) {
                        let loud = LaneSet::of(signal.peak().simd_gt(SILENCE));
                        let existing = LaneSet::existing(outlet.buffer.lanes, group);
                        self.shared[link.source].voices.keep_awake(link, group, LaneSet(loud.0 & existing.0));
                    }
                });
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

    #[inline(always)]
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
        unit.end_block();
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

    #[cold]
    fn show_output(&self, step: &Step, output: usize) {
        let Outlet { buffer, is_used, .. } = step.outlets[output];
        let shown = step.voice.map_or(0, |link| self.shared[link.source].voices.shown.get());
        if buffer.lanes == 0 {
            let mut cycle = [0.0; CURVE_POINTS];
            self.shared[step.unit].tables[output].add_to(shown, 1.0, 0.0, &mut cycle);
            self.conditions.watch.extend(cycle.into_iter());
        } else if is_used {
            let shown = shown % buffer.lanes;
            let lane = dispatch!(self.conditions.level, simd => Signal::read(simd, self.arena, buffer, shown / GROUP).lane(shown % GROUP));
            self.conditions.watch.extend((0..BLOCK).map(|frame| lane.at(frame)));
        }
    }

    #[cold]
    fn draw(&self, step: &Step, unit: &mut Unit) {
        let voices = step.voice.map(|link| (link, &self.shared[link.source].voices));
        let shown = self.shown_lane(step);
        let (group, lane) = (shown / GROUP, shown % GROUP);
        // A sleeping voice has had nothing mixed.
        unit.prepare_knobs(self.arena);
        step.mixes.iter().for_each(|mix| self.mix(step, unit, mix, group, Some(BLOCK - 1)));

        let Some(publisher) = &mut unit.view else { return };
        let view = publisher.input_buffer_mut();
        for (input, value) in view.inputs.iter_mut().enumerate() {
            *value = dispatch!(self.conditions.level, simd => match step.feeds[input] {
                Feed::Buffer(buffer) => Signal::read(simd, self.arena, buffer, group),
                Feed::Knob | Feed::Tables(_) => unit.knobs[input].signal(simd, self.arena, input),
            }
            .lane(lane)
            .at(BLOCK - 1));
        }
        let is_any_awake = step.groups().any(|group| !self.awake(step, group).is_empty());
        for (outlet, OutputView { peak, .. }) in step.outlets.iter().zip(&mut view.outputs) {
            let peak_of = |group| dispatch!(self.conditions.level, simd => Signal::read(simd, self.arena, outlet.buffer, group).peak().reduce_max());
            let of_a_table = f32::from(outlet.buffer.lanes == 0 && is_any_awake);
            *peak = (0..outlet.buffer.groups())
                .filter(|_| outlet.is_used)
                .map(peak_of)
                .fold(of_a_table, f32::max);
        }
        let is_awake = self.awake(step, group).contains(lane);
        let table =
            |input: InputId| TableReader::new(step, input, self.shared, &self.conditions.moment, group);
        view.picture = unit.kernels[group].draw(&View {
            lane,
            is_awake,
            level: self.conditions.level,
            inputs: &view.inputs,
            table: &table,
        });
        view.voices_awake =
            voices.filter(|_| !step.follows).map(|(link, voices)| voices.awake_count(link.voices));
        publisher.publish();
    }

    fn copy_out(&self, sink: &Step, out: &mut [f32]) {
        let Feed::Buffer(buffer) = sink.feeds[0] else { return out.fill(0.0) };
        for channel in 0..sink.lanes {
            let lane = dispatch!(self.conditions.level, simd => Signal::read(simd, self.arena, buffer, channel / GROUP).lane(channel % GROUP));
            for (frame, samples) in out.chunks_exact_mut(sink.lanes).enumerate() {
                // Each output node is finite, but their sum need not be.
                samples[channel] = Some(lane.at(frame)).filter(|sample| sample.is_finite()).unwrap_or(0.0);
            }
        }
    }
}
