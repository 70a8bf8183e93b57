//! The time spent in a node's own code while the engine looks for what overloads it.

use std::time::Duration;

#[derive(Default)]
pub(crate) struct NodeProfile {
    in_block: f32,
    total: f32,
    longest: f32,
    blocks: u32,
}

impl NodeProfile {
    pub fn add(&mut self, time: Duration) {
        self.in_block += time.as_secs_f32();
    }

    pub fn end_block(&mut self) {
        self.total += self.in_block;
        self.longest = self.longest.max(std::mem::take(&mut self.in_block));
        self.blocks += 1;
    }

    pub fn has_run(&self) -> bool {
        self.total > 0.0
    }

    /// The longest block is left out, since the thread may have been preempted in it.
    pub fn seconds_a_block(&self) -> f32 {
        match self.blocks {
            0..=2 => self.total / self.blocks.max(1) as f32,
            blocks => (self.total - self.longest) / (blocks - 1) as f32,
        }
    }
}
