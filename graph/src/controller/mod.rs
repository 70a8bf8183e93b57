//! The other side of the engine: compiles edits, and frees what the engine has finished with.

mod outbox;

use crate::compile::{Transition, lay_out, running_network};
use crate::engine::{
    Command, CompiledGraph, Engine, Link, NodeInstance, NodeMonitor, NodeView, Plan, WireProbe,
};
use crate::patch::network::{Network, SINK};
use crate::patch::{NodeId, Port, Problem, check_output, memory_problem, validate};
use crate::spec::Role;
use crate::worker_pool::MAX_THREADS;
use crate::{Config, Event, Listen, MAX_LANES, Patch, Registry};
use outbox::Outbox;
use rtrb::RingBuffer;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

const COMMAND_QUEUE: usize = 1024;
const EVENT_QUEUE: usize = 1024;
/// An edit takes two schedules. With this many on their way, further edits merge into one.
const MAX_GRAPHS_IN_FLIGHT: usize = 4;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    #[error("a rate of {0} Hz is outside {min} to {max}", min = Config::RATES.start(), max = Config::RATES.end())]
    Rate(u32),
    #[error("{0} channels is outside 1 to {MAX_LANES}")]
    Channels(usize),
    #[error("{0}")]
    Patch(Box<Problem>),
}

/// Compiles `patch`, which sounds from the engine's first frame with no fade.
pub fn start(patch: &Patch, registry: Registry, config: Config) -> Result<(Controller, Engine), StartError> {
    if !Config::RATES.contains(&config.rate) {
        return Err(StartError::Rate(config.rate));
    }
    if !Config::CHANNELS.contains(&config.channels) {
        return Err(StartError::Channels(config.channels));
    }
    let tap_problem = match &config.listen {
        Listen::Tap(port) => check_output(patch, registry, port),
        Listen::Output => None,
    };
    if let Some(problem) = validate(patch, registry).into_iter().find(Problem::is_fatal).or(tap_problem) {
        return Err(StartError::Patch(problem.into()));
    }

    let (command_sender, commands) = RingBuffer::new(COMMAND_QUEUE);
    let (event_sender, live_events) = RingBuffer::new(EVENT_QUEUE);
    let (garbage, garbage_receiver) = RingBuffer::new(MAX_GRAPHS_IN_FLIGHT);
    let network = running_network(patch, registry, &config);
    if let Some(problem) = memory_problem(&network) {
        return Err(StartError::Patch(problem.into()));
    }
    let mut controller = Controller {
        registry,
        config: config.clone(),
        network: Network::default(),
        monitors: BTreeMap::new(),
        commands: Outbox::new(command_sender),
        events: Outbox::new(event_sender),
        garbage: garbage_receiver,
        graphs_in_flight: 0,
        waiting: None,
        refusal: None,
        watch: Arc::default(),
        watched: None,
    };
    let graph = controller.compile(&network, &vec![None; network.vertices.len()], &[]);
    let link = Link { commands, events: live_events, garbage, watch: controller.watch.clone() };
    let engine = Engine::new(config, graph, network.vertices[SINK].lanes, link);
    controller.network = network;
    Ok((controller, engine))
}

pub struct Controller {
    registry: Registry,
    config: Config,
    /// What the engine will be playing once it has applied every command.
    network: Network,
    monitors: BTreeMap<NodeId, NodeMonitor>,
    commands: Outbox<Command>,
    events: Outbox<Event>,
    garbage: rtrb::Consumer<Box<CompiledGraph>>,
    graphs_in_flight: usize,
    waiting: Option<Edit>,
    refusal: Option<Problem>,
    watch: Arc<WireProbe>,
    watched: Option<Port>,
}

struct Edit {
    patch: Patch,
    keeps_nodes: bool,
}

impl Controller {
    /// Fades to an edited patch. Nodes that it still has keep their state, and a knob move is only
    /// a message. Whatever [`validate`] would report is left out.
    pub fn edit(&mut self, patch: &Patch) {
        let keeps_nodes = self.waiting.as_ref().is_none_or(|edit| edit.keeps_nodes);
        self.waiting = Some(Edit { patch: patch.clone(), keeps_nodes });
        self.poll();
    }

    /// Fades to another patch, all of whose nodes start afresh.
    pub fn open(&mut self, patch: &Patch) {
        self.waiting = Some(Edit { patch: patch.clone(), keeps_nodes: false });
        self.poll();
    }

    /// Plays an event at the start of the next block.
    pub fn send(&mut self, event: Event) {
        self.events.send(event);
    }

    /// Frees spent schedules and sends what had to wait. Call it several times a second.
    pub fn poll(&mut self) {
        while self.garbage.pop().is_ok() {
            self.graphs_in_flight -= 1;
        }
        self.events.flush();
        if self.commands.flush()
            && self.graphs_in_flight + 2 <= MAX_GRAPHS_IN_FLIGHT
            && let Some(edit) = self.waiting.take()
        {
            self.apply(&edit);
        }
    }

    /// The latest look at a node, if pictures are on and the node is running.
    pub fn view(&mut self, id: &NodeId) -> Option<&NodeView> {
        Some(self.monitors.get_mut(id)?.view.as_mut()?.read())
    }

    /// While nobody is looking closely, nodes are drawn and timed only a few times a second.
    pub fn set_idle(&self, is_idle: bool) {
        self.watch.is_idle.store(is_idle, Ordering::Relaxed);
    }

    /// Starts to keep what one output carries, in the lane that is shown, and stops keeping any other.
    pub fn watch(&mut self, output: Option<&Port>) {
        if self.watched.as_ref() != output {
            self.send_watch(false);
            self.watched = output.cloned();
            self.send_watch(true);
        }
    }

    /// The last `count` samples of that output, or fewer. A table is a whole cycle every `CURVE_POINTS`.
    pub fn watched(&self, count: usize) -> Vec<f32> {
        self.watch.latest(count)
    }

    fn send_watch(&mut self, is_on: bool) {
        if let Some((port, vertex)) =
            self.watched.as_ref().and_then(|port| Some((port, self.vertex_of(&port.node)?)))
        {
            let output = self.network.vertices[vertex]
                .spec
                .output(&port.name)
                .filter(|_| is_on)
                .map(|(index, _)| index);
            self.commands.send(Command::Probe { vertex, output });
        }
    }

    /// The knobs that a controller has moved away from what the patch says, each with its node's path.
    /// The engine must be `timed`.
    pub fn played_values(&self) -> Vec<(Port, f32)> {
        let mut values = Vec::new();
        for vertex in self.network.vertices.iter().filter(|vertex| vertex.spec.is_controller) {
            let Some(monitor) = self.monitors.get(&vertex.id) else { continue };
            for (index, input) in vertex.spec.inputs.iter().enumerate() {
                let value = monitor.stats.played(index).filter(|&value| value != vertex.knobs[index]);
                values.extend(value.map(|value| (Port::new(&vertex.id, input.name), value)));
            }
        }
        values
    }

    /// Why the last edit is not being played. The patch before it plays on.
    pub fn refusal(&self) -> Option<&Problem> {
        self.refusal.as_ref()
    }

    /// Does to a node what a click on its picture does. Its knobs jump to where they are going.
    pub fn poke(&mut self, id: &NodeId) {
        if let Some(vertex) = self.vertex_of(id) {
            self.commands.send(Command::Trigger { vertex });
        }
    }

    /// Tells a node where its picture is held, or that it has been let go.
    pub fn touch(&mut self, id: &NodeId, place: Option<(f32, f32)>) {
        if let Some(vertex) = self.vertex_of(id) {
            self.commands.send(Command::Touch { vertex, place });
        }
    }

    /// A node's share of one core, if the engine is `timed` and the node is running.
    pub fn load(&self, id: &NodeId) -> Option<f32> {
        Some(self.monitors.get(id)?.stats.load())
    }

    /// The node with the greatest load, if all of them together are more than the threads can play.
    pub fn too_heavy(&self) -> Option<(NodeId, f32)> {
        let loads = || self.monitors.iter().map(|(id, monitor)| (id, monitor.stats.load()));
        let (id, load) = loads().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (loads().map(|(_, load)| load).sum::<f32>() > self.config.threads as f32 || load > 1.0)
            .then(|| (id.clone(), load))
    }

    /// The nodes that have put out NaN or infinity, or have panicked, since the last call.
    pub fn take_failures(&mut self) -> Vec<NodeId> {
        let failed = self
            .monitors
            .iter()
            .filter(|(_, monitor)| monitor.stats.has_failed.swap(false, Ordering::Acquire));
        failed.map(|(id, _)| id.clone()).collect()
    }

    /// What a node said as it panicked. It is silent until it is built again, by a change of its settings or by
    /// [`Self::open`].
    pub fn panic_of(&self, id: &NodeId) -> Option<&str> {
        Some(&self.monitors.get(id)?.stats.panic.get()?.0)
    }

    fn vertex_of(&self, id: &NodeId) -> Option<usize> {
        self.network.vertices.iter().position(|vertex| vertex.id == *id)
    }

    fn apply(&mut self, edit: &Edit) {
        let mut network = running_network(&edit.patch, self.registry, &self.config);
        self.refusal = memory_problem(&network);
        if self.refusal.is_some() {
            return;
        }
        network.vertices[SINK].lanes = self.network.vertices[SINK].lanes;
        for vertex in self.network.vertices.iter_mut().filter(|vertex| vertex.spec.inherits) {
            vertex.panic =
                self.monitors.get(&vertex.id).and_then(|monitor| monitor.stats.panic.get().cloned());
        }
        let transition = Transition::new(&self.network, &network, edit.keeps_nodes);
        for (vertex, old) in network
            .vertices
            .iter()
            .zip(&transition.old_vertex)
            .filter_map(|(vertex, old)| Some((vertex, (*old)?)))
        {
            let knobs = vertex.knobs.iter().zip(&self.network.vertices[old].knobs).enumerate();
            for (input, (&value, _)) in knobs.filter(|(_, (new, old))| new != old) {
                let is_gate = vertex.spec.inputs[input].role == Role::Gate;
                self.commands.send(Command::SetParam { vertex: old, input, value, is_gate });
            }
        }
        if transition.changes_structure(&network) {
            let fading_out = &transition.network.vertices[network.vertices.len()..];
            fading_out.iter().for_each(|vertex| drop(self.monitors.remove(&vertex.id)));
            let mut fading = self.compile(&transition.network, &transition.old_vertex, &transition.old_edge);
            fading.is_transition = true;
            let replacement =
                |&vertex: &usize| (vertex, NodeInstance::kernels(&network.vertices[vertex], &self.config));
            fading.replacements = transition.replacements.iter().map(replacement).collect();
            let in_place = |count: usize| (0..count).map(Some).collect::<Vec<_>>();
            let settled =
                self.compile(&network, &in_place(network.vertices.len()), &in_place(network.edges.len()));
            self.commands.send(Command::Swap(fading));
            self.commands.send(Command::Swap(settled));
            self.graphs_in_flight += 2;
        }
        self.network = network;
        if transition.old_vertex.contains(&None) {
            self.send_watch(true);
        }
    }

    /// Builds only the nodes that have no old vertex.
    fn compile(
        &mut self,
        network: &Network,
        old_vertex: &[Option<usize>],
        old_edge: &[Option<usize>],
    ) -> Box<CompiledGraph> {
        let threads = self.config.threads.clamp(1, MAX_THREADS);
        let (mut schedule, latches) = lay_out(network, threads);
        // The sink's stage is the last, and always runs on the engine's own thread.
        let shared_stages = if threads > 1 { schedule.stages.len() - 1 } else { 0 };
        let plan = Plan::new(
            schedule.stages[..shared_stages].iter_mut().map(|stage| std::mem::take(&mut stage.needs)),
        );
        let (mut step_of, mut shared) =
            (vec![0; old_vertex.len()], Vec::from_iter(old_vertex.iter().map(|_| Default::default())));
        // In running order, so that the nodes lie in memory as they are visited.
        let mut instances = Vec::with_capacity(schedule.steps.len());
        for (index, step) in schedule.steps.iter().enumerate() {
            step_of[step.vertex] = index;
            instances.push(NodeInstance::default());
            if old_vertex[step.vertex].is_none() {
                let monitor;
                let vertex = &network.vertices[step.vertex];
                (instances[index], shared[step.vertex], monitor) = NodeInstance::build(vertex, &self.config);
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
        Box::new(CompiledGraph {
            schedule,
            plan,
            step_of,
            instances,
            shared,
            latches,
            kept_instances,
            kept_shared,
            kept_latches,
            replacements: Vec::new(),
            is_transition: false,
        })
    }
}
