//! Runs stages: mixes each node's inputs, calls it, and looks at what it put out.

mod feedback;
mod pack;

use super::instance::NodeInstance;
use super::mixer::Mixer;
use super::wire_probe::WireProbe;
use crate::buffer::{LaneSet, Row, Signal};
use crate::node::{Call, MonoCall, SILENCE, Scope};
use crate::schedule::{Feed, Mix, MonoPorts, Pass, Stage, StageKind, Step};
use crate::unwind::Panic;
use crate::{BLOCK, GROUP};
use fearless_simd::{dispatch, prelude::*};
use std::cell::Cell;
use std::ops::Range;
use std::time::Instant;

/// What is measured in this block.
#[derive(Clone, Copy)]
pub(crate) struct Monitoring<'a> {
    pub draws: bool,
    pub times: bool,
    /// Every call of every node is timed, to find those that overload the engine.
    pub profiles: bool,
    /// Nodes are drawn and timed round-robin: those whose vertex, under the mask, equals the phase.
    pub phase: usize,
    pub phase_mask: usize,
    pub watch: &'a WireProbe,
}

#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub scope: Scope<'a>,
    pub steps: &'a [Step],
    pub latches: &'a [Vec<Row>],
    pub monitoring: Monitoring<'a>,
}

impl Runner<'_> {
    /// `instances` starts with the first stage's.
    pub(super) fn run_stages(&self, stages: &[Stage], instances: &mut [NodeInstance]) {
        let first = stages.first().map_or(0, |stage| stage.steps.start);
        dispatch!(self.scope.context.level, simd => for stage in stages {
            let steps = &self.steps[stage.steps.clone()];
            let instances = &mut instances[stage.steps.start - first..stage.steps.end - first];
            match &stage.kind {
                StageKind::Plain => for (step, instance) in steps.iter().zip(instances) {
                    if self.is_on_fast_path(step, instance) {
                        self.run_plain(simd, step, instance);
                    } else {
                        self.run_stage(&stage.kind, std::slice::from_ref(step), std::slice::from_mut(instance));
                    }
                },
                StageKind::Pack(packed) => self.run_pack(packed, steps, instances),
                kind => self.run_stage(kind, steps, instances),
            }
            for sum in &stage.partial_sums {
                self.mixer(simd, sum, 0).add_up();
            }
        })
    }

    #[inline(always)]
    fn is_on_fast_path(&self, step: &Step, instance: &NodeInstance) -> bool {
        !(instance.needs_slow_path
            || (self.monitoring.draws | self.monitoring.times) && self.is_monitored(step))
    }

    /// Most steps of a large patch: one group of lanes, in no voice and no loop, and nothing is happening to it.
    #[inline(always)]
    fn run_plain<S: Simd>(&self, simd: S, step: &Step, instance: &mut NodeInstance) {
        for mix in &step.mixes {
            self.mix_plain(simd, step, instance, mix);
        }
        match &step.mono {
            Some(ports) if step.is_light => self.call_mono(step, ports, instance, Pass::Whole),
            _ => {
                self.call(step, instance, 0, step.first_group, 0..BLOCK, None, Pass::Whole);
            }
        }
        if !self.inspect(simd, step) {
            self.fail(step, instance);
        }
        if step.has_delays {
            self.latch(simd, step);
        }
    }

    #[inline(never)]
    fn run_stage(&self, kind: &StageKind, steps: &[Step], instances: &mut [NodeInstance]) {
        dispatch!(self.scope.context.level, simd => {
            if let StageKind::Loop(plan) = kind {
                self.run_loop(simd, plan.as_deref(), steps, instances);
            } else {
                for (step, instance) in steps.iter().zip(&mut *instances) {
                    let began = (self.monitoring.times && self.is_monitored(step)).then(Instant::now);
                    self.run(simd, step, instance, 0..BLOCK, Pass::Whole, |instance, group| {
                        for mix in &step.mixes {
                            self.mix(step, instance, mix, group);
                        }
                    });
                    if let Some(began) = began {
                        instance.busy_seconds = began.elapsed().as_secs_f32();
                    }
                }
            }
            // Within one block, what is not finite has gone all round a loop.
            let mut is_finite = true;
            for step in steps {
                is_finite &= self.inspect(simd, step);
            }
            for (step, instance) in steps.iter().zip(&mut *instances).filter(|_| !is_finite) {
                self.fail(step, instance);
            }
            for (step, instance) in steps.iter().zip(instances) {
                self.finish(simd, step, instance);
            }
        });
    }

    /// Calls each group that is awake, after `mix_inputs` for that group.
    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        step: &Step,
        instance: &mut NodeInstance,
        frames: Range<usize>,
        pass: Pass,
        mix_inputs: impl Fn(&NodeInstance, usize),
    ) {
        let time_limit = &self.scope.context.time_limit;
        if frames.len() > 1 && step.checks_time {
            time_limit.check();
        }
        let triggered = instance.is_triggered.then(|| self.wake_shown_lane(step));
        instance.prepare_knobs(simd, &self.scope, frames.clone());
        for group in step.groups() {
            let awake = self.awake(step, group);
            let is_skipped = time_limit.is_reached() && !step.is_essential;
            if awake.is_empty() || is_skipped || self.scope.context.time.clock < instance.silent_until {
                self.silence(step, group);
                continue;
            }
            mix_inputs(instance, group);
            let called = self.monitoring.profiles.then(Instant::now);
            self.call(step, instance, group, awake, frames.clone(), triggered, pass);
            if let Some(called) = called {
                instance.profile.add(called.elapsed());
            }
        }
    }

    #[inline(always)]
    fn call_mono(&self, step: &Step, ports: &MonoPorts, instance: &mut NodeInstance, pass: Pass) {
        let call = MonoCall { scope: &self.scope, step, ports, knobs: &instance.knobs, pass };
        if let Err(panic) = instance.kernels[0].0.run_mono(&call) {
            self.disable(step, instance, *panic);
        }
    }

    /// False if the node has panicked.
    #[inline(always)]
    #[expect(
        clippy::too_many_arguments,
        reason = "they are the fields of a `Call` that the runner does not hold"
    )]
    fn call(
        &self,
        step: &Step,
        instance: &mut NodeInstance,
        group: usize,
        awake: LaneSet,
        frames: Range<usize>,
        triggered: Option<usize>,
        pass: Pass,
    ) -> bool {
        let call = Call {
            scope: &self.scope,
            step,
            knobs: &instance.knobs,
            is_new: instance.is_new,
            group,
            awake,
            frames,
            triggered,
            pass,
            holding: Cell::default(),
        };
        let kernel = &mut instance.kernels[group].0;
        if let Err(panic) = kernel.run(&call) {
            self.disable(step, instance, *panic);
            return false;
        }
        if !call.holding.get().is_empty() && step.is_heard {
            self.scope.context.note_held_sound();
            if let Some(link) = step.voice {
                self.scope.shared[link.source].voices.keep_awake(link, group, call.holding.get());
            }
        }
        true
    }

    #[inline(always)]
    fn is_monitored(&self, step: &Step) -> bool {
        step.vertex & self.monitoring.phase_mask == self.monitoring.phase
    }

    /// The lane of the newest voice.
    pub(super) fn shown_lane(&self, step: &Step) -> usize {
        step.voice
            .filter(|_| step.follows)
            .map_or(0, |link| self.scope.shared[link.source].voices.shown() % step.lanes)
    }

    #[cold]
    fn wake_shown_lane(&self, step: &Step) -> usize {
        if let Some(link) = step.voice {
            self.scope.shared[link.source].voices.wake(self.shown_lane(step));
        }
        self.shown_lane(step)
    }

    #[inline(always)]
    pub(super) fn awake(&self, step: &Step, group: usize) -> LaneSet {
        match step.voice {
            Some(link) if step.follows => {
                self.scope.shared[link.source].voices.awake_in(link, step.lanes, group)
            }
            _ => LaneSet::existing(step.lanes, group),
        }
    }

    /// For a step that has one group.
    #[inline(always)]
    fn mix_plain<S: Simd>(&self, simd: S, step: &Step, instance: &NodeInstance, mix: &Mix) {
        if mix.is_mono {
            self.mixer(simd, mix, 0).run_mono(&instance.knobs[mix.input]);
        } else {
            self.mix(step, instance, mix, 0);
        }
    }

    #[inline(never)]
    fn mix(&self, step: &Step, instance: &NodeInstance, mix: &Mix, group: usize) {
        dispatch!(self.scope.context.level, simd => for group in step.groups_of(mix.buffer, group) {
            let (mixer, knob) = (self.mixer(simd, mix, group), &instance.knobs[mix.input]);
            if mix.control_rate { mixer.run_frame(knob, 0) } else { mixer.run_block(knob) }
        })
    }

    #[inline(always)]
    pub(super) fn mixer<'a, S: Simd>(&'a self, simd: S, mix: &'a Mix, group: usize) -> Mixer<'a, S> {
        Mixer {
            simd,
            arena: self.scope.arena,
            scratch: self.scope.scratch,
            latches: self.latches,
            mix,
            group,
        }
    }

    fn silence(&self, step: &Step, group: usize) {
        for outlet in &step.outlets {
            for group in step.groups_of(outlet.buffer, group) {
                self.scope.arena.silence(outlet.buffer, group);
            }
        }
    }

    /// Whether all that the step put out is finite. Also keeps awake the voices that are heard.
    #[inline(always)]
    fn inspect<S: Simd>(&self, simd: S, step: &Step) -> bool {
        if let Some(MonoPorts { outputs, is_used, .. }) = &step.mono {
            let mut is_finite = true;
            if !step.is_always_finite {
                for output in 0..MonoPorts::OUTPUTS {
                    if is_used[output] {
                        is_finite &=
                            Signal::read_mono(simd, self.scope.arena, outputs[output] as usize).is_finite();
                    }
                }
            }
            return is_finite;
        }
        let mut is_finite = !(step.has_tables && self.scope.shared[step.vertex].broken.take());
        for outlet in &step.outlets {
            if outlet.is_used && outlet.buffer.lanes == 1 && step.voice.is_none() {
                is_finite &= step.is_always_finite
                    || Signal::read(simd, self.scope.arena, outlet.buffer, 0).is_finite();
                continue;
            }
            for group in 0..if outlet.is_used { outlet.buffer.groups() } else { 0 } {
                let signal = Signal::read(simd, self.scope.arena, outlet.buffer, group);
                is_finite &= step.is_always_finite || signal.is_finite();
                if let (true, Some(link)) = (outlet.is_exit, step.voice) {
                    let voices = &self.scope.shared[link.source].voices;
                    let existing = LaneSet::existing(outlet.buffer.lanes, group);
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
    fn fail(&self, step: &Step, instance: &mut NodeInstance) {
        instance.fail(self.scope.context.time.clock, self.scope.context.rate);
        self.clear_outputs(step);
    }

    #[cold]
    pub(super) fn disable(&self, step: &Step, instance: &mut NodeInstance, panic: Panic) {
        instance.disable(panic);
        self.clear_outputs(step);
    }

    fn clear_outputs(&self, step: &Step) {
        let clock = self.scope.context.time.clock;
        for group in step.groups() {
            self.silence(step, group);
        }
        self.scope.shared[step.vertex].broken.set(false);
        for tables in &self.scope.shared[step.vertex].tables {
            tables.clear(clock);
        }
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, step: &Step, instance: &mut NodeInstance) {
        if !(step.is_plain && self.is_on_fast_path(step, instance)) {
            self.report_and_end_block(step, instance);
        }
        if step.has_delays {
            self.latch(simd, step);
        }
    }

    #[inline(never)]
    fn report_and_end_block(&self, step: &Step, instance: &mut NodeInstance) {
        if let Some(link) = step.cut_with
            && self.scope.shared[link.source].voices.is_any_cut()
        {
            self.cut_voices(step, instance, link);
        }
        if self.monitoring.draws && self.is_monitored(step) {
            self.draw(step, instance);
        }
        if let Some(output) = instance.watched {
            self.show_output(step, output);
        }
        if self.monitoring.times && self.is_monitored(step) {
            instance.report_load(self.scope.context.rate);
            instance.report_played();
        }
        // A node that was disabled outside `call` still has its last tables.
        if step.has_tables && std::mem::take(&mut instance.has_stale_tables) {
            self.clear_outputs(step);
        }
        instance.end_block(self.scope.context.time.clock, self.scope.context.knob_changes);
    }

    #[inline(always)]
    fn latch<S: Simd>(&self, simd: S, step: &Step) {
        if step.mono.is_none() || !step.mixes.iter().all(|mix| mix.is_mono) {
            return self.latch_lanes(step);
        }
        for mix in &step.mixes {
            self.mixer(simd, mix, 0).latch_mono();
        }
    }

    #[inline(never)]
    fn latch_lanes(&self, step: &Step) {
        for group in step.groups() {
            let awake = self.awake(step, group);
            for mix in step.mixes.iter().filter(|_| !awake.is_empty()) {
                let awake = if step.follows { awake } else { LaneSet::ALL };
                for group in step.groups_of(mix.buffer, group) {
                    dispatch!(self.scope.context.level, simd => self.mixer(simd, mix, group).latch(awake));
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn copy_out<S: Simd>(&self, simd: S, sink: &Step, out: &mut [f32]) {
        let Feed::Buffer(buffer) = sink.feeds[0] else { return out.fill(0.0) };
        if sink.lanes == 2 {
            let signal = Signal::read(simd, self.scope.arena, buffer, 0);
            if signal.is_silent() {
                return out.fill(0.0);
            }
            for (frame, pair) in (0..BLOCK).zip(out.as_chunks_mut().0) {
                let lanes = signal.at(frame);
                *pair = [lanes[0], lanes[1]];
            }
        } else {
            for channel in 0..sink.lanes {
                let lane =
                    Signal::read(simd, self.scope.arena, buffer, channel / GROUP).lane(channel % GROUP);
                for (frame, samples) in out.chunks_exact_mut(sink.lanes).enumerate() {
                    samples[channel] = lane.at(frame);
                }
            }
        }
        // Each output node is finite, but their sum need not be.
        for sample in out {
            *sample = if sample.is_finite() { *sample } else { 0.0 };
        }
    }
}
