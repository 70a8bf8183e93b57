//! Runs the stages of one block on the threads that the plan gives them.

use super::plan::Plan;
use crate::BLOCK;
use crate::engine::instance::NodeInstance;
use crate::engine::runner::Runner;
use crate::node::Scope;
use crate::schedule::{Schedule, ScratchBuffers};
use crate::unwind::catch;
use crate::worker_pool::WorkerPool;
use std::time::Duration;

/// How long a block waits for a worker to start before it does that worker's part itself.
const WORKER_START_TIMEOUT: Duration = Duration::from_micros(10);

#[expect(unsafe_code)]
pub fn run_branches(
    runner: &Runner,
    schedule: &Schedule,
    plan: &Plan,
    instances: &mut [NodeInstance],
    pool: &WorkerPool,
) {
    struct SharedBlock<'a>(&'a Runner<'a>, &'a Schedule, *mut NodeInstance);
    // SAFETY: a stage is run by one thread, and writes only its own instances, buffers, tables and latches and
    // that thread's scratch rows: with threads, the compiler reuses no buffer. Whatever index a node gives is
    // wrapped to its own buffer (see `buffer::arena`), or is checked against its own ports and tables. A stage
    // reads another's buffers and tables only after `Plan::follow` has seen that one done. The voices' flags and
    // the probe are atomic, every node is `Send`, and the runner's `pool` is `None`.
    unsafe impl Sync for SharedBlock<'_> {}

    let shared = &SharedBlock(runner, schedule, instances.as_mut_ptr());
    let block = runner.scope.context.time.clock / BLOCK as u64 + 1;
    let run = |thread: usize, is_mine: &dyn Fn(usize) -> bool| {
        let SharedBlock(runner, schedule, instances) = shared;
        let scope =
            Scope { scratch: ScratchBuffers::of(thread, schedule.scratch_rows), pool: None, ..runner.scope };
        let runner = Runner { scope, ..**runner };
        plan.follow(block, is_mine, |stage| {
            let stage = &schedule.stages[stage];
            // SAFETY: there is an instance for each step, and no other stage has these steps.
            let instances = unsafe {
                std::slice::from_raw_parts_mut(instances.add(stage.steps.start), stage.steps.len())
            };
            // Other threads wait for this stage, so it must end however it goes.
            if let Err(panic) = catch(|| runner.run_stages(std::slice::from_ref(stage), instances)) {
                for (step, instance) in runner.steps[stage.steps.clone()].iter().zip(instances) {
                    runner.disable(step, instance, panic.clone());
                }
            }
        });
    };
    pool.fork(plan.threads, &|thread| run(thread, &|owner| owner == thread), || {
        let reclaimed = (1..plan.threads)
            .filter(|&thread| pool.reclaim(thread, WORKER_START_TIMEOUT))
            .fold(1, |all, thread| all | 1 << thread);
        run(0, &|owner| reclaimed >> owner & 1 == 1);
    });
}
