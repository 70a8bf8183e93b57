//! Changes of inputs that wait for their frames.

use super::graph::CompiledGraph;
use crate::node::KnobChanges;
use crate::{BLOCK, ParamId};
use std::collections::VecDeque;

const CAPACITY: usize = 4096;
/// How long a gate keeps a value that another follows at once, and the most that this delays a burst of them.
const GATE_HOLD: u64 = BLOCK as u64;
const MAX_GATE_DELAY: u64 = 8 * GATE_HOLD;

#[derive(Clone, Copy)]
pub(super) struct ParamChange {
    pub id: ParamId,
    pub value: f32,
    pub frame: u64,
}

pub(super) struct ParamQueue {
    /// By frame, and then in the order of their coming.
    waiting: VecDeque<ParamChange>,
    pub in_block: KnobChanges,
}

impl ParamQueue {
    pub fn new() -> Self {
        Self { waiting: VecDeque::with_capacity(CAPACITY), in_block: KnobChanges::new() }
    }

    pub fn has_room_for(&self, count: usize) -> bool {
        self.waiting.len() + count <= CAPACITY
    }

    /// There must be room.
    pub fn push(&mut self, mut change: ParamChange, is_gate: bool) {
        let last_of_gate =
            is_gate.then(|| self.waiting.iter().rfind(|other| other.id == change.id)).flatten();
        if let Some(last) = last_of_gate.filter(|last| last.frame >= change.frame) {
            let held = last.frame.saturating_add(GATE_HOLD).min(change.frame.saturating_add(MAX_GATE_DELAY));
            change.frame = if last.value == change.value { last.frame } else { held.max(last.frame) };
        }
        let place = self.waiting.partition_point(|other| other.frame <= change.frame);
        self.waiting.insert(place, change);
    }

    /// Hands the changes of the block that starts at `clock` to their knobs.
    pub fn apply(&mut self, clock: u64, graph: &mut CompiledGraph) {
        self.in_block.clear();
        while let Some(&change) = self.waiting.front().filter(|change| change.frame < clock + BLOCK as u64) {
            self.waiting.pop_front();
            let frame = change.frame.saturating_sub(clock) as usize;
            for target in graph.params.targets(change.id) {
                let knob = graph.instances[graph.step_of[target.vertex]].moving_knob(target.input);
                knob.set_at(frame, target.clamp(change.value), &mut self.in_block);
            }
        }
    }
}
