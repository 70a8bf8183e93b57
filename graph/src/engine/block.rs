//! Runs a schedule for one block, on one thread or on several.

use super::graph::CompiledGraph;
use super::parallel::{ThreadingMode, run_branches};
use super::runner::{Monitoring, Runner};
use crate::BLOCK;
use crate::node::{ProcessContext, Scope};
use crate::schedule::{Fade, Schedule, ScratchBuffers};
use crate::worker_pool::WorkerPool;
use fearless_simd::dispatch;
use std::time::Instant;

const MAX_TIMING_SECONDS: f32 = 0.3e-6;

/// Fills `out` with one interleaved block.
pub(super) fn run(
    graph: &mut CompiledGraph,
    context: &ProcessContext,
    monitoring: Monitoring,
    pool: &WorkerPool,
    mode: ThreadingMode,
    out: &mut [f32],
) {
    let CompiledGraph { schedule, instances, shared, latches, plan, is_transition, .. } = graph;
    let Schedule { arena, steps, stages, may_sleep, always_awake, scratch_rows, .. } = &*schedule;
    if *is_transition {
        let start = context.faded_before;
        let end = context.time.faded;
        let progress = |frame: usize| start + (end - start) * (frame + 1) as f32 / BLOCK as f32;
        arena.fill_with(ScratchBuffers::FADE_IN, |frame| Fade::In.weight(progress(frame)));
        arena.fill_with(ScratchBuffers::FADE_OUT, |frame| Fade::Out.weight(progress(frame)));
    }
    for &source in always_awake {
        shared[source].voices.wake_all();
    }

    let scope = Scope { arena, shared, context, scratch: ScratchBuffers::of(0, *scratch_rows), pool: None };
    let runner = Runner { scope, steps, latches, monitoring };
    // The instances lie in the order of the steps.
    let Some((_sink, stages)) = stages.split_last() else { return };
    match mode {
        ThreadingMode::Parallel if plan.threads > 1 => run_branches(&runner, schedule, plan, instances, pool),
        ThreadingMode::Profiled(untimed) => {
            for (stage, task) in stages.iter().zip(&mut plan.tasks) {
                let began = Instant::now();
                runner.run_stages(std::slice::from_ref(stage), &mut instances[stage.steps.clone()]);
                task.cost = began.elapsed().as_secs_f32();
            }
            // Timing a light stage takes longer than running it.
            let timed: f32 = plan.tasks.iter().map(|task| task.cost).sum();
            let overhead = ((timed - untimed) / stages.len() as f32).clamp(0.0, MAX_TIMING_SECONDS);
            for task in &mut plan.tasks {
                task.cost = (task.cost - overhead).max(0.0);
            }
            plan.assign_threads(pool.threads(), pool.waits_for_workers);
        }
        _ => {
            let scope = Scope { pool: (mode == ThreadingMode::Parallel).then_some(pool), ..scope };
            Runner { scope, ..runner }.run_stages(stages, instances);
        }
    }
    if let Some((sink, instance)) = schedule.stages.last().zip(instances.last_mut()) {
        runner.run_stages(std::slice::from_ref(sink), std::slice::from_mut(instance));
        dispatch!(context.level, simd => runner.copy_out(simd, &steps[sink.steps.start], out));
    }
    for &source in may_sleep {
        shared[source].voices.end_block();
    }
    for &source in always_awake {
        shared[source].voices.end_cut();
    }
}
