//! Keeps a patch that is far beyond the machine from holding the audio thread.
//!
//! A late block starts a measurement of the whole load. If that is far too high, each node is profiled, and if it
//! still is, the heaviest are suspended. Loads are in the thread's CPU time, so a busy machine adds nothing to
//! them, and a spike does not last through both measurements.

mod cpu_time;
mod policy;
mod selection;

use super::graph::CompiledGraph;
use super::node_profile::NodeProfile;
use crate::BLOCK;
use policy::{OverloadPolicy, Verdict};
use std::time::{Duration, Instant};

/// A block is cut short after this long.
const MAX_BLOCK_TIME: Duration = Duration::from_millis(100);

pub(super) struct OverloadGuard {
    policy: OverloadPolicy,
    block_seconds: f32,
    block_began: Instant,
}

impl OverloadGuard {
    pub fn new(rate: u32) -> Self {
        let block_seconds = BLOCK as f32 / rate as f32;
        Self { policy: OverloadPolicy::new(block_seconds), block_seconds, block_began: Instant::now() }
    }

    /// Gives the block's deadline.
    pub fn begin_block(&mut self) -> Instant {
        self.block_began = Instant::now();
        self.block_began + MAX_BLOCK_TIME
    }

    pub fn is_profiling(&self) -> bool {
        self.policy.is_profiling()
    }

    pub fn end_block(&mut self, graph: &mut CompiledGraph, was_cut: bool) {
        let was_profiling = self.is_profiling();
        let verdict =
            self.policy.note(self.block_began.elapsed().as_secs_f32(), was_cut, cpu_time::of_this_thread);
        if was_profiling {
            for instance in &mut graph.instances {
                instance.profile.end_block();
            }
            if let Some(Verdict::Overloaded(overload)) = verdict {
                selection::suspend_heaviest(graph, overload, self.block_seconds);
            }
            for instance in graph.instances.iter_mut().filter(|_| verdict.is_some()) {
                instance.profile = NodeProfile::default();
            }
        }
    }
}
