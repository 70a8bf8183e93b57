//! A schedule with the nodes that run in it, and how it takes over from the one before.

use super::instance::{Kernels, NodeInstance};
use super::parallel::Plan;
use crate::buffer::Row;
use crate::compile::ParamMap;
use crate::node::SharedState;
use crate::schedule::Schedule;
use crate::unwind::Panic;
use std::mem::swap;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct CompiledGraph {
    pub schedule: Schedule,
    pub plan: Plan,
    pub params: Arc<ParamMap>,
    /// By step. One that survives an edit is empty until the engine moves it over.
    pub instances: Vec<NodeInstance>,
    /// By vertex: its step.
    pub step_of: Vec<usize>,
    /// By vertex.
    pub shared: Vec<SharedState>,
    /// By edge: the last frame of the block before, for each group.
    pub latches: Vec<Vec<Row>>,
    /// Places in the schedule before this one, and in this one.
    pub kept_instances: Vec<(usize, usize)>,
    /// Only of those that have tables or voices.
    pub kept_shared: Vec<(usize, usize)>,
    pub kept_latches: Vec<(usize, usize)>,
    /// New kernels for instances that are kept. The ones that they replace are left here, to be freed.
    pub replacements: Vec<(usize, Result<Kernels, Panic>)>,
    /// Knobs of rebuilt nodes that the edit left alone. They keep what the audio thread has set.
    pub kept_knobs: Vec<KeptKnob>,
    /// The steps that may have something to send after a block.
    pub senders: Vec<usize>,
    /// Room to sort the steps by their loads.
    pub ranking: Vec<usize>,
    /// Whether it has wires that fade. It then plays until they have.
    pub is_transition: bool,
}

/// Both vertices are of the new graph, in which the old node fades out.
#[derive(Clone, Copy)]
pub(crate) struct KeptKnob {
    pub from: usize,
    pub to: usize,
    pub input: usize,
}

impl CompiledGraph {
    pub fn instance(&mut self, vertex: usize) -> &mut NodeInstance {
        &mut self.instances[self.step_of[vertex]]
    }

    pub fn take_state_from(&mut self, old: &mut Self) {
        for &(from, to) in &self.kept_instances {
            swap(old.instance(from), &mut self.instances[self.step_of[to]]);
        }
        for &KeptKnob { from, to, input } in &self.kept_knobs {
            let value = self.instances[self.step_of[from]].knobs[input].target();
            self.instances[self.step_of[to]].knobs[input].jump_to(value);
        }
        for &(from, to) in &self.kept_shared {
            swap(&mut old.shared[from], &mut self.shared[to]);
        }
        for (vertex, replacements) in &mut self.replacements {
            let instance = &mut self.instances[self.step_of[*vertex]];
            match replacements {
                Ok(kernels) => instance.replace_kernels(kernels),
                Err(panic) => instance.disable(std::mem::take(panic)),
            }
        }
        for &(from, to) in &self.kept_latches {
            if old.latches[from].len() == self.latches[to].len() {
                swap(&mut old.latches[from], &mut self.latches[to]);
            }
        }
    }
}
