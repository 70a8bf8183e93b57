//! Changes of inputs that wait for their frames.

use super::graph::CompiledGraph;
use super::snapshots;
use crate::node::KnobChanges;
use crate::node::knob::Ramp;
use crate::patch::Slot;
use crate::{BLOCK, ParamId, Timed};
use std::collections::VecDeque;

const CAPACITY: usize = 4096;
/// How long a gate keeps a value that another follows at once, and the most that this delays a burst of them.
const GATE_HOLD: u64 = BLOCK as u64;
const MAX_GATE_DELAY: u64 = 8 * GATE_HOLD;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Address {
    Input(ParamId),
    /// The value is a position in its range. The graph that is playing by then says what is pinned there.
    Slot(Slot),
}

#[derive(Clone, Copy)]
pub(super) struct ParamChange {
    pub address: Address,
    pub value: f32,
    pub ramp: Ramp,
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
            is_gate.then(|| self.waiting.iter().rfind(|other| other.address == change.address)).flatten();
        if let Some(last) = last_of_gate.filter(|last| last.frame >= change.frame) {
            let held = last.frame.saturating_add(GATE_HOLD).min(change.frame.saturating_add(MAX_GATE_DELAY));
            change.frame = if last.value == change.value { last.frame } else { held.max(last.frame) };
        }
        let place = self.waiting.partition_point(|other| other.frame <= change.frame);
        self.waiting.insert(place, change);
    }

    /// Hands the changes of the block that starts at `clock` to their knobs.
    pub fn apply(&mut self, clock: u64, events: &[Timed], graph: &mut CompiledGraph) {
        self.in_block.clear();
        follow_knob_links(graph);
        snapshots::move_knobs(clock, events, graph, &mut self.in_block);
        while let Some(&change) = self.waiting.front().filter(|change| change.frame < clock + BLOCK as u64) {
            self.waiting.pop_front();
            let frame = change.frame.saturating_sub(clock) as usize;
            let (id, value) = match change.address {
                Address::Input(id) => (id, change.value),
                Address::Slot(slot) => match graph.params.pinned_to(slot) {
                    Some((id, range)) => (id, range.value_at(change.value.into())),
                    None => continue,
                },
            };
            for target in graph.params.targets(id) {
                let knob = graph.instances[graph.step_of[target.vertex]].moving_knob(target.input);
                knob.set_at(frame, target.clamp(value), change.ramp, &mut self.in_block);
            }
        }
    }
}

/// Moves knobs by what their controllers played in the block before.
fn follow_knob_links(graph: &mut CompiledGraph) {
    for links in graph.params.links.chunk_by(|a, b| a.source == b.source) {
        let (vertex, input) = links[0].source;
        let Some(played) = graph.instances[graph.step_of[vertex]].take_played(input) else { continue };
        for link in links {
            let value = link.follow(played);
            for target in graph.params.targets(link.target) {
                graph.instances[graph.step_of[target.vertex]]
                    .moving_knob(target.input)
                    .set(target.clamp(value));
            }
        }
    }
}
