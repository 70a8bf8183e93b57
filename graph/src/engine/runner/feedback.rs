//! Runs a feedback loop: in stretches of frames while its delays are long enough, and else a frame at a time.

use super::Runner;
use crate::buffer::{LaneSet, Signal};
use crate::engine::instance::NodeInstance;
use crate::schedule::{Feed, LoopPlan, Mix, Pace, Pass, Step};
use crate::{BLOCK, GROUP};
use fearless_simd::{dispatch, prelude::*};
use std::ops::Range;
use std::time::Instant;

const FRAMES_BETWEEN_CHECKS: usize = 16;
/// By which a delay must be longer than a stretch: the sample that its input is late, one for the newest tap of its
/// interpolation, and one for rounding.
const DELAY_MARGIN: f32 = 3.0;

impl Runner<'_> {
    #[inline(always)]
    pub(super) fn run_loop<S: Simd>(
        &self,
        simd: S,
        plan: Option<&LoopPlan>,
        steps: &[Step],
        instances: &mut [NodeInstance],
    ) {
        // Timing each frame would cost more than the frame, so the nodes share the loop's time.
        let began =
            (self.monitoring.times && steps.iter().any(|step| self.is_monitored(step))).then(Instant::now);
        // What comes from outside the loop is mixed once for the whole block.
        for (step, instance) in steps.iter().zip(&*instances) {
            self.mix_some(simd, step, instance, |mix| mix.pace == Pace::Block);
        }
        match plan {
            Some(plan) => self.follow_plan(simd, plan, steps, instances),
            None => self.run_frames(&[], steps, instances),
        }
        if let Some(began) = began {
            let share = began.elapsed().as_secs_f32() / steps.len() as f32;
            for instance in instances.iter_mut() {
                instance.busy_seconds = share;
            }
        }
    }

    #[inline(always)]
    fn follow_plan<S: Simd>(&self, simd: S, plan: &LoopPlan, steps: &[Step], instances: &mut [NodeInstance]) {
        for &(step, pass) in &plan.prelude {
            self.run_pass(simd, &steps[step], &mut instances[step], 0..BLOCK, pass);
        }
        let mut seconds = f32::INFINITY;
        for &(step, time) in &plan.delays {
            self.mix_some(simd, &steps[step], &instances[step], |mix| {
                mix.pace != Pace::Block && !mix.is_sound
            });
            seconds = seconds.min(self.least(simd, &steps[step], &instances[step], time));
        }
        let longest = seconds * self.scope.context.rate as f32 - DELAY_MARGIN;
        let Some(length) = [BLOCK, BLOCK / 2, BLOCK / 4].into_iter().find(|&length| length as f32 <= longest)
        else {
            return self.run_frames(&plan.prelude, steps, instances);
        };
        let mut start = 0;
        while start < BLOCK {
            for &(step, pass) in &plan.body {
                self.run_pass(simd, &steps[step], &mut instances[step], start..start + length, pass);
            }
            start += length;
        }
    }

    /// An input's least value in this block, over the lanes that are awake.
    #[inline(always)]
    fn least<S: Simd>(&self, simd: S, step: &Step, instance: &NodeInstance, input: usize) -> f32 {
        let knob = &instance.knobs[input];
        match step.feeds[input] {
            Feed::Buffer(buffer) => {
                let mut least = f32::INFINITY;
                for group in step.groups() {
                    let signal = Signal::read(simd, self.scope.arena, buffer, group);
                    least = least.min(signal.least(self.awake(step, group)));
                }
                least
            }
            _ if knob.is_moving() => {
                knob.signal(simd, self.scope.arena, self.scope.scratch, input).least(LaneSet::ALL)
            }
            _ => knob.value(),
        }
    }

    /// An input is mixed for the whole block. Its frames after these come out wrong, and are not read.
    #[inline(always)]
    fn run_pass<S: Simd>(
        &self,
        simd: S,
        step: &Step,
        instance: &mut NodeInstance,
        frames: Range<usize>,
        pass: Pass,
    ) {
        self.mix_some(simd, step, instance, |mix| {
            (mix.pace == Pace::Frame || mix.pace == Pace::FirstFrame && frames.start == 0)
                && (pass == Pass::Whole || mix.is_sound == (pass == Pass::Late))
        });
        let is_usual = !(instance.needs_slow_path
            || step.checks_time
            || self.monitoring.profiles
            || self.scope.context.time_limit.is_reached());
        match &step.mono {
            Some(ports) if is_usual && step.is_light && frames.len() == BLOCK => {
                self.call_mono(step, ports, instance, pass)
            }
            _ => self.run(simd, step, instance, frames, pass, |_, _| ()),
        }
    }

    /// It leaves the step's moving knobs written for the whole block.
    #[inline(always)]
    fn mix_some<S: Simd>(
        &self,
        simd: S,
        step: &Step,
        instance: &NodeInstance,
        is_due: impl Fn(&Mix) -> bool,
    ) {
        instance.prepare_knobs(simd, &self.scope, 0..BLOCK);
        for mix in step.mixes.iter().filter(|mix| is_due(mix)) {
            if step.mono.is_some() {
                self.mix_plain(simd, step, instance, mix);
                continue;
            }
            for group in step.groups().filter(|&group| !self.awake(step, group).is_empty()) {
                self.mix(step, instance, mix, group);
            }
        }
    }

    /// Without the steps that a `prelude` has finished.
    #[inline(never)]
    fn run_frames(&self, prelude: &[(usize, Pass)], steps: &[Step], instances: &mut [NodeInstance]) {
        let checks_time = steps.iter().any(|step| step.checks_time);
        let mut is_on_fast_path = !self.monitoring.profiles
            && steps.iter().zip(&*instances).all(|(step, instance)| {
                instance.runs_as_usual(self.scope.context.time.clock)
                    && step.lanes <= GROUP
                    && step.voice.is_none()
            });
        dispatch!(self.scope.context.level, simd => for frame in 0..BLOCK {
            if checks_time
                && frame.is_multiple_of(FRAMES_BETWEEN_CHECKS)
                && self.scope.context.time_limit.check()
            {
                is_on_fast_path = false;
            }
            for (index, (step, instance)) in steps.iter().zip(&mut *instances).enumerate() {
                if prelude.iter().any(|&(done, pass)| done == index && pass != Pass::Early) {
                    continue;
                }
                let frames = frame..frame + 1;
                if is_on_fast_path {
                    instance.prepare_knobs(simd, &self.scope, frames.clone());
                    self.mix_frame(simd, step, instance, 0, frame);
                    is_on_fast_path = self.call(step, instance, 0, step.first_group, frames, None, Pass::Whole);
                } else {
                    self.run(simd, step, instance, frames, Pass::Whole, #[inline(always)] |instance, group| {
                        self.mix_frame(simd, step, instance, group, frame);
                    });
                }
            }
        })
    }

    #[inline(always)]
    fn mix_frame<S: Simd>(&self, simd: S, step: &Step, instance: &NodeInstance, group: usize, frame: usize) {
        for mix in &step.mixes {
            if mix.pace == Pace::Frame || mix.pace == Pace::FirstFrame && frame == 0 {
                for group in step.groups_of(mix.buffer, group) {
                    self.mixer(simd, mix, group).run_frame(&instance.knobs[mix.input], frame);
                }
            }
        }
    }
}
