//! Which thread runs which stage, from what each was measured to cost. It never changes the sound.

use crate::worker_pool::{MAX_THREADS, wait_until};
use std::sync::atomic::{AtomicU64, Ordering};

/// Seconds for a buffer to cross to another core.
const TRANSFER_SECONDS: f32 = 0.15e-6;
/// A stage moves to another thread only to start this much sooner, which keeps light ones together.
const MIN_MIGRATION_GAIN: f32 = 3e-6;
/// Branches are shared out only to save this many seconds a block, and this share of it.
const MIN_SAVING: f32 = 8e-6;
const MIN_SHARE_SAVED: f32 = 0.2;

#[derive(Default)]
pub(crate) struct Task {
    /// The stages that it reads from.
    needs: Vec<usize>,
    /// Seconds a block.
    pub cost: f32,
    pub thread: usize,
    finish: f32,
    is_awaited: bool,
    /// The last block in which it was run, counted from 1. Kept only if it is awaited.
    done: AtomicU64,
}

/// By stage, without the sink's. Empty for an engine with one thread.
#[derive(Default)]
pub(crate) struct Plan {
    pub tasks: Vec<Task>,
    /// That it uses. With fewer than 2 the branches are not shared out.
    pub threads: usize,
}

impl Plan {
    pub fn new(needs: impl Iterator<Item = Vec<usize>>) -> Self {
        Self { tasks: needs.map(|needs| Task { needs, ..Task::default() }).collect(), threads: 0 }
    }

    /// Each stage in turn goes to the thread on which it can start soonest. To `scatter` them is for tests.
    pub fn assign_threads(&mut self, threads: usize, scatter: bool) {
        let mut free_at = [0f32; MAX_THREADS];
        for stage in 0..self.tasks.len() {
            let (before, [task, ..]) = self.tasks.split_at_mut(stage) else { break };
            let needs = || task.needs.iter().map(|&need| &before[need]);
            let ready = needs().map(|need| need.finish).fold(0.0, f32::max);
            let start_on = |thread: usize| {
                free_at[thread].max(ready)
                    + TRANSFER_SECONDS * needs().filter(|need| need.thread != thread).count() as f32
            };
            let preferred = needs()
                .max_by(|a, b| a.finish.total_cmp(&b.finish))
                .or(before.last())
                .map_or(0, |task| task.thread);
            let soonest = (0..threads).min_by(|&a, &b| start_on(a).total_cmp(&start_on(b))).unwrap_or(0);
            let thread = if scatter {
                stage % threads
            } else if start_on(soonest) + MIN_MIGRATION_GAIN < start_on(preferred) {
                soonest
            } else {
                preferred
            };
            task.thread = thread;
            task.finish = start_on(thread) + task.cost;
            task.is_awaited = false;
            free_at[thread] = task.finish;
            for &need in &task.needs {
                before[need].is_awaited |= before[need].thread != thread;
            }
        }
        let alone: f32 = self.tasks.iter().map(|task| task.cost).sum();
        let saving = alone - free_at.into_iter().fold(0.0, f32::max);
        let pays = scatter || saving > MIN_SAVING.max(MIN_SHARE_SAVED * alone);
        self.threads = self.tasks.iter().filter(|_| pays).map(|task| task.thread + 1).max().unwrap_or(0);
    }

    /// Runs the stages of the threads that `is_mine`, each once all that it needs is done.
    #[inline(always)]
    pub fn follow(&self, block: u64, is_mine: impl Fn(usize) -> bool, mut run: impl FnMut(usize)) {
        for (stage, task) in self.tasks.iter().enumerate() {
            if is_mine(task.thread) {
                for need in
                    task.needs.iter().map(|&need| &self.tasks[need]).filter(|need| need.thread != task.thread)
                {
                    wait_until(|| need.done.load(Ordering::Acquire) == block);
                }
                run(stage);
                if task.is_awaited {
                    task.done.store(block, Ordering::Release);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn threads_of(stages: &[(f32, &[usize])]) -> Vec<usize> {
        let mut plan = Plan::new(stages.iter().map(|(_, needs)| needs.to_vec()));
        for (task, (micros, _)) in plan.tasks.iter_mut().zip(stages) {
            task.cost = micros * 1e-6;
        }
        plan.assign_threads(4, false);
        plan.tasks.iter().filter(|_| plan.threads > 1).map(|task| task.thread).collect()
    }

    #[test]
    fn heavy_branches_part_and_light_ones_or_a_chain_stay_on_one_thread() {
        let branches = |cost: f32| {
            threads_of(&[
                (0.2, &[]),
                (cost, &[0]),
                (cost / 4.0, &[1]),
                (0.1, &[]),
                (cost, &[0, 3]),
                (0.2, &[2, 4]),
            ])
        };
        assert_eq!(branches(100.0), [0, 0, 0, 1, 1, 0]);
        assert_eq!(branches(4.0), []);
        assert_eq!(threads_of(&[(100.0, &[]), (100.0, &[0]), (100.0, &[1])]), []);
    }
}
