//! Builds the graphs that are sent to the engine, with their new nodes.

use crate::Config;
use crate::compile::{ParamMap, Transition, lay_out};
use crate::engine::{CompiledGraph, KeptKnob, NodeInstance, NodeMonitor, Plan};
use crate::patch::NodeId;
use crate::patch::network::Network;
use crate::worker_pool::MAX_THREADS;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct GraphBuilder<'a> {
    pub config: &'a Config,
    pub params: &'a Arc<ParamMap>,
    pub monitors: &'a mut BTreeMap<NodeId, NodeMonitor>,
}

impl GraphBuilder<'_> {
    /// An engine's first graph.
    pub fn first(&mut self, network: &Network) -> Box<CompiledGraph> {
        self.build(network, &vec![None; network.vertices.len()], &[])
    }

    /// The graph that crossfades to `new`.
    pub fn transition(
        &mut self,
        transition: &Transition,
        new: &Network,
        keeps_knobs: bool,
    ) -> Box<CompiledGraph> {
        let mut kept_knobs = Vec::new();
        for (from, old) in transition.network.vertices.iter().enumerate().skip(new.vertices.len()) {
            self.monitors.remove(&old.id);
            if let Some(to) =
                new.index_of(&old.id).filter(|&to| keeps_knobs && new.vertices[to].spec == old.spec)
            {
                let is_kept = |&input: &usize| {
                    old.knobs[input] == new.vertices[to].knobs[input] && !old.spec.inputs[input].is_played
                };
                kept_knobs.extend((0..old.knobs.len()).filter(is_kept).map(|input| KeptKnob {
                    from,
                    to,
                    input,
                }));
            }
        }
        let mut graph = self.build(&transition.network, &transition.old_vertex, &transition.old_edge);
        let replacement =
            |&vertex: &usize| (vertex, NodeInstance::kernels(&new.vertices[vertex], self.config));
        graph.replacements = transition.replacements.iter().map(replacement).collect();
        for (vertex, kernels) in &graph.replacements {
            if let Some(monitor) = self.monitors.get_mut(&new.vertices[*vertex].id) {
                monitor.recording =
                    kernels.iter().flatten().next().and_then(|kernel| kernel.0.recording_handle());
            }
        }
        graph.kept_knobs = kept_knobs;
        graph.is_transition = true;
        graph
    }

    /// The graph that follows the crossfade, in which every node keeps its place.
    pub fn settled(&mut self, network: &Network) -> Box<CompiledGraph> {
        let in_place = |count: usize| (0..count).map(Some).collect::<Vec<_>>();
        self.build(network, &in_place(network.vertices.len()), &in_place(network.edges.len()))
    }

    /// The graph of a network that differs only in its ids and knobs, and so needs no crossfade.
    pub fn renamed(&mut self, transition: &Transition, network: &Network) -> Box<CompiledGraph> {
        self.build(network, &transition.old_vertex, &transition.old_edge)
    }

    /// Builds only the nodes that have no old vertex.
    fn build(
        &mut self,
        network: &Network,
        old_vertex: &[Option<usize>],
        old_edge: &[Option<usize>],
    ) -> Box<CompiledGraph> {
        let threads = self.config.threads.clamp(1, MAX_THREADS);
        let (mut schedule, latches) = lay_out(network, threads);
        // The sink's stage is the last, and always runs on the engine's own thread.
        schedule.needs.pop();
        let plan = Plan::new(schedule.needs.drain(..));
        let mut step_of = vec![0; old_vertex.len()];
        let mut shared = Vec::from_iter(old_vertex.iter().map(|_| Default::default()));
        // In running order, so that the nodes lie in memory as they are visited.
        let mut instances = Vec::with_capacity(schedule.steps.len());
        for (index, step) in schedule.steps.iter().enumerate() {
            step_of[step.vertex] = index;
            instances.push(NodeInstance::default());
            if old_vertex[step.vertex].is_none() {
                let monitor;
                let vertex = &network.vertices[step.vertex];
                (instances[index], shared[step.vertex], monitor) = NodeInstance::build(vertex, self.config);
                self.monitors.insert(vertex.id.clone(), monitor);
            }
        }
        let pairs = |old: &[Option<usize>]| {
            old.iter().enumerate().filter_map(|(new, old)| Some(((*old)?, new))).collect::<Vec<_>>()
        };
        let mut kept_instances = pairs(old_vertex);
        kept_instances.sort_by_key(|&(_, vertex)| step_of[vertex]);
        let is_shared = |&(_, vertex): &(usize, usize)| {
            schedule.steps[step_of[vertex]].has_tables || network.vertices[vertex].voices().is_some()
        };
        let kept_shared = kept_instances.iter().copied().filter(is_shared).collect();
        let mut kept_latches = pairs(old_edge);
        kept_latches.retain(|&(_, edge)| !latches[edge].is_empty());
        let senders = (network.vertices.iter().zip(&step_of))
            .filter(|(vertex, _)| vertex.spec.sends.is_some() || vertex.spec.roll().is_some());
        Box::new(CompiledGraph {
            senders: senders.map(|(_, &step)| step).collect(),
            ranking: if self.config.suspends { (0..instances.len()).collect() } else { Vec::new() },
            schedule,
            plan,
            step_of,
            instances,
            shared,
            latches,
            kept_instances,
            kept_shared,
            kept_latches,
            params: self.params.clone(),
            replacements: Vec::new(),
            kept_knobs: Vec::new(),
            is_transition: false,
        })
    }
}
