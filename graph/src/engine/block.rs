//! Runs a schedule for one block, on one thread or on several.

use super::Moment;
use super::crew::Crew;
use super::governor::Manning;
use super::plan::Plan;
use super::runner::Runner;
use super::schedule::{Fade, Program, Reserved, Schedule};
use super::unit::Unit;
use super::watch::Watch;
use crate::{BLOCK, Timed};
use fearless_simd::{Level, dispatch};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How long a block waits for a worker to start before it does that worker's part itself.
const PATIENCE: Duration = Duration::from_micros(10);

const MOST_TIMING_SECONDS: f32 = 0.3e-6;

pub(crate) struct Conditions<'a> {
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
    /// Whose turn it is to be drawn and timed, and a mask for how many take turns. That spreads the work evenly.
    pub turn: (usize, usize),
    pub watch: &'a Watch,
    /// Set if a node that is heard still holds sound.
    pub holds_sound: AtomicBool,
}

/// Fills `out` with one interleaved block.
pub(super) fn run(
    schedule: &mut Schedule,
    conditions: &Conditions,
    crew: &Crew,
    manning: Manning,
    out: &mut [f32],
) {
    let Schedule { program, units, shared, latches, plan, is_transition, .. } = schedule;
    let Program { arena, steps, stages, sleepy, sleepless, scratch_rows } = &*program;
    if *is_transition {
        let (start, end) = (conditions.faded_before, conditions.moment.faded);
        let progress = |frame: usize| start + (end - start) * (frame + 1) as f32 / BLOCK as f32;
        arena.fill_with(Reserved::FADE_IN, |frame| Fade::In.weight(progress(frame)));
        arena.fill_with(Reserved::FADE_OUT, |frame| Fade::Out.weight(progress(frame)));
    }
    sleepless.iter().for_each(|&source| shared[source].voices.wake_all());

    let runner = Runner {
        arena,
        steps,
        shared,
        latches,
        conditions,
        scratch: Reserved::of(0, *scratch_rows),
        crew: None,
    };
    // The units lie in the order of the steps.
    let Some((_sink, stages)) = stages.split_last() else { return };
    match manning {
        Manning::Helped if plan.threads > 1 => run_branches(&runner, program, plan, units, crew),
        Manning::Surveyed(untimed) => {
            for (stage, task) in stages.iter().zip(&mut plan.tasks) {
                let began = Instant::now();
                runner.run_stages(std::slice::from_ref(stage), &mut units[stage.steps.clone()]);
                task.cost = began.elapsed().as_secs_f32();
            }
            // Timing a light stage takes longer than running it.
            let timed: f32 = plan.tasks.iter().map(|task| task.cost).sum();
            let overhead = ((timed - untimed) / stages.len() as f32).clamp(0.0, MOST_TIMING_SECONDS);
            plan.tasks.iter_mut().for_each(|task| task.cost = (task.cost - overhead).max(0.0));
            plan.share_out(crew.threads(), crew.is_patient);
        }
        _ => {
            Runner { crew: (manning == Manning::Helped).then_some(crew), ..runner }.run_stages(stages, units)
        }
    }
    if let Some((sink, unit)) = program.stages.last().zip(units.last_mut()) {
        runner.run_stages(std::slice::from_ref(sink), std::slice::from_mut(unit));
        dispatch!(conditions.level, simd => runner.copy_out(simd, &steps[sink.steps.start], out));
    }
    sleepy.iter().for_each(|&source| shared[source].voices.end_block());
}

#[expect(unsafe_code)]
fn run_branches(runner: &Runner, program: &Program, plan: &Plan, units: &mut [Unit], crew: &Crew) {
    struct Lent<'a>(&'a Runner<'a>, &'a Program, *mut Unit);
    // SAFETY: a stage is run by one thread, and writes only its own units, buffers, tables and latches and that
    // thread's scratch rows: with threads, the compiler reuses no buffer. It reads another stage's only after
    // `Plan::follow` has seen that one done. The voices' flags are atomic, and the runner's `crew` is `None`.
    unsafe impl Sync for Lent<'_> {}

    let (lent, block) =
        (&Lent(runner, program, units.as_mut_ptr()), runner.conditions.moment.clock / BLOCK as u64 + 1);
    let run = |thread: usize, is_mine: &dyn Fn(usize) -> bool| {
        let Lent(runner, program, units) = lent;
        let runner = Runner { scratch: Reserved::of(thread, program.scratch_rows), crew: None, ..**runner };
        plan.follow(block, is_mine, |stage| {
            let stage = &program.stages[stage];
            // SAFETY: there is a unit for each step, and no other stage has these steps.
            let units =
                unsafe { std::slice::from_raw_parts_mut(units.add(stage.steps.start), stage.steps.len()) };
            runner.run_stages(std::slice::from_ref(stage), units);
        });
    };
    crew.fork(plan.threads, &|thread| run(thread, &|owner| owner == thread), || {
        let taken_back = (1..plan.threads)
            .filter(|&thread| crew.take_back(thread, PATIENCE))
            .fold(1, |all, thread| all | 1 << thread);
        run(0, &|owner| taken_back >> owner & 1 == 1);
    });
}

impl Conditions<'_> {
    pub fn note_held_sound(&self) {
        if !self.holds_sound.load(Ordering::Relaxed) {
            self.holds_sound.store(true, Ordering::Relaxed);
        }
    }
}
