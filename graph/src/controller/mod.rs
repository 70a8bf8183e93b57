//! The other side of the engine: compiles edits, and frees what the engine has finished with.

mod builder;
mod first_morph;
mod outbox;
mod state;
mod watching;

use crate::compile::{
    ParamMap, ParamTarget, SnapshotMove, Transition, keep_edge_order, match_vertices, running_network,
};
use crate::engine::{Command, Detail, Engine, Link};
use crate::patch::network::{Network, SINK};
use crate::patch::{NodeId, Port, Problem, check_output, memory_problem, validate};
use crate::spec::Role;
use crate::{Config, Event, Listen, MAX_LANES, ParamId, Patch, Registry, TransportChange, TransportState};
use builder::GraphBuilder;
use outbox::Outbox;
use rtrb::RingBuffer;
pub use state::Controller;
use state::Edit;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

const COMMAND_QUEUE: usize = 1024;
const EVENT_QUEUE: usize = 1024;
const RECORDED_QUEUE: usize = 1024;
const MAX_SNAPSHOT_MOVES: usize = 8;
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
    if !(if config.has_host_rate { Config::HOST_RATES } else { Config::RATES }).contains(&config.rate) {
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
    let (recorded, recorded_notes) = RingBuffer::new(RECORDED_QUEUE);
    let network = running_network(patch, registry, &config);
    if let Some(problem) = memory_problem(&network) {
        return Err(StartError::Patch(problem.into()));
    }
    let params = Arc::new(ParamMap::new(&network));
    let mut monitors = BTreeMap::new();
    let morphed = first_morph::with_knobs_set(patch, &network, &config, &|patch, config| {
        first_frame(patch, registry, config)
    });
    let graph = GraphBuilder { config: &config, params: &params, monitors: &mut monitors }
        .first(morphed.as_ref().unwrap_or(&network));
    let channels = network.vertices[SINK].lanes;
    let time = (patch.tempo, patch.meter);
    let first_state =
        TransportState { bpm: patch.tempo.bpm(), meter: patch.meter, ..TransportState::default() };
    let (transport, transport_report) = triple_buffer::triple_buffer(&first_state);
    let controller = Controller {
        time,
        transport: transport_report,
        registry,
        config: config.clone(),
        network,
        params,
        monitors,
        commands: Outbox::new(command_sender),
        events: Outbox::new(event_sender),
        garbage: garbage_receiver,
        recorded_notes,
        graphs_in_flight: 0,
        waiting: None,
        refusal: None,
        moved_knobs: Vec::new(),
        snapshot_moves: Vec::new(),
        shown: Vec::new(),
        watch: Arc::default(),
        watched: None,
    };
    controller.watch.is_hidden.store(config.is_hidden, Ordering::Relaxed);
    let link =
        Link { commands, events: live_events, garbage, recorded, watch: controller.watch.clone(), transport };
    let engine = Engine::new(config, graph, channels, time, link);
    Ok((controller, engine))
}

fn first_frame(patch: &Patch, registry: Registry, config: Config) -> Option<f32> {
    let (_controller, mut engine) = start(patch, registry, config).ok()?;
    let mut frame = [0.0];
    engine.render(&mut frame);
    Some(frame[0])
}

impl Controller {
    /// Fades to an edited patch. Nodes that it still has keep their state, also under another id or in another subpatch.
    /// Whatever [`validate`] would report is left out.
    pub fn edit(&mut self, patch: &Patch) {
        let keeps_nodes = self.waiting.as_ref().is_none_or(|edit| edit.keeps_nodes);
        self.waiting = Some(Edit { patch: patch.clone(), keeps_nodes });
        self.poll();
    }

    /// As [`Self::edit`], for a patch that differs from the last in this one knob. It compiles nothing, and
    /// costs the same in a patch of any size.
    pub fn edit_knob(&mut self, patch: &Patch, port: &Port) {
        self.update_knob(patch, port, |ParamTarget { vertex, input, is_gate, .. }, value| {
            Some(Command::SetParam { vertex, input, value, is_gate })
        });
        let columns = &self.params.snapshot_table.snapshots.columns;
        // The morph blends with this knob's own value.
        if columns
            .binary_search_by(|column| column.port.cmp(port))
            .is_ok_and(|index| columns[index].fallback.is_some())
        {
            self.edit(patch);
        }
    }

    /// As [`Self::edit_knob`], for a value that the engine has already, from [`Engine::set_param`] or as one of
    /// the [`Self::played_values`]. If the input has moved on since, it is not turned back.
    pub fn sync_knob(&mut self, patch: &Patch, port: &Port) {
        self.update_knob(patch, port, |ParamTarget { vertex, input, is_played, .. }, value| {
            is_played.then_some(Command::AdoptPlayed { vertex, input, value })
        });
    }

    /// Fades to another patch, all of whose nodes start afresh.
    pub fn open(&mut self, patch: &Patch) {
        self.waiting = Some(Edit { patch: patch.clone(), keeps_nodes: false });
        self.poll();
    }

    /// Changes [`Config::input_channels`], and with it the lanes in `patch`, which is the one that is playing.
    pub fn set_input_channels(&mut self, patch: &Patch, channels: usize) {
        if std::mem::replace(&mut self.config.input_channels, channels) != channels {
            self.edit(patch);
        }
    }

    /// Plays an event at the start of the next block.
    pub fn send(&mut self, event: Event) {
        self.events.send(event);
    }

    /// Moves the transport, in its turn among the edits. To move it at a given frame, play a
    /// [`Message::TransportChange`](crate::Message::TransportChange).
    pub fn change_transport(&mut self, change: TransportChange) {
        self.commands.send(Command::ChangeTransport(change));
    }

    /// As of the engine's last block.
    pub fn transport(&mut self) -> TransportState {
        *self.transport.read()
    }

    /// Frees spent schedules and sends what had to wait. Call it several times a second.
    pub fn poll(&mut self) {
        while let Ok(graph) = self.garbage.pop() {
            for (port, value) in graph.params.links.iter().filter_map(|link| link.take_move()) {
                self.moved_knobs.retain(|(other, _)| *other != port);
                self.moved_knobs.push((port, value));
            }
            self.snapshot_moves.extend(graph.params.snapshot_table.take_moves());
            // A caller need not take them.
            self.snapshot_moves.drain(..self.snapshot_moves.len().saturating_sub(MAX_SNAPSHOT_MOVES));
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

    /// Whether [`Self::poll`] has nothing to send or to free, and the engine moves no knob by itself.
    #[doc(hidden)]
    pub fn is_at_rest(&self) -> bool {
        self.waiting.is_none()
            && self.graphs_in_flight == 0
            && self.params.links.is_empty()
            && !self.params.snapshot_table.snapshots.can_move_knobs()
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

    /// The knobs that wires have [moved](crate::patch::Wire::moves_knob) since the last call, the oldest first.
    /// Write each into the patch, and call [`Self::sync_knob`].
    pub fn take_moved_knobs(&mut self) -> Vec<(Port, f32)> {
        let mut moved = std::mem::take(&mut self.moved_knobs);
        moved.extend(self.params.links.iter().filter_map(|link| link.take_move()));
        moved
    }

    /// Likewise what a morph, a program change or a pad's button has done to the knobs.
    pub fn take_snapshot_moves(&mut self) -> Vec<SnapshotMove> {
        let mut moves = std::mem::take(&mut self.snapshot_moves);
        moves.extend(self.params.snapshot_table.take_moves());
        moves
    }

    /// Why the last edit is not being played. The patch before it plays on.
    pub fn refusal(&self) -> Option<&Problem> {
        self.refusal.as_ref()
    }

    /// Does to a node what a click on its picture does. Its knobs jump to where they are going.
    pub fn poke(&mut self, id: &NodeId) {
        if let Some(vertex) = self.network.index_of(id) {
            self.commands.send(Command::Trigger { vertex });
        }
    }

    /// Tells a node where its picture is held, or that it has been let go.
    pub fn touch(&mut self, id: &NodeId, place: Option<(f32, f32)>) {
        if let Some(vertex) = self.network.index_of(id) {
            self.commands.send(Command::Touch { vertex, place });
        }
    }

    /// A node's share of one core, if the engine is `timed` and the node is running.
    pub fn load(&self, id: &NodeId) -> Option<f32> {
        Some(self.monitors.get(id)?.stats.load())
    }

    /// The nodes that an engine which `suspends` has silenced, each with the share of a core that it needs at least.
    /// One comes back when it is built again, when one of its knobs is edited, or by [`Self::resume`].
    pub fn suspended(&self) -> Vec<(NodeId, f32)> {
        let suspended =
            self.monitors.iter().filter(|(_, monitor)| monitor.stats.is_suspended.load(Ordering::Acquire));
        suspended.map(|(id, monitor)| (id.clone(), monitor.stats.load())).collect()
    }

    /// Lets a suspended node run again. If it is still too heavy, it is suspended again.
    pub fn resume(&mut self, id: &NodeId) {
        if let Some(vertex) = self.network.index_of(id) {
            self.commands.send(Command::Resume { vertex });
        }
    }

    /// The running node with the greatest load, if all of them together are more than the threads can play.
    pub fn too_heavy(&self) -> Option<(NodeId, f32)> {
        let running = || {
            self.monitors.iter().filter(|(_, monitor)| !monitor.stats.is_suspended.load(Ordering::Acquire))
        };
        let loads = || running().map(|(id, monitor)| (id, monitor.stats.load()));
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

    fn knob_targets(&self, patch: &Patch, port: &Port) -> Option<Vec<(ParamTarget, f32)>> {
        let id = ParamId::new(port);
        let (level, node) = patch.locate(&port.node);
        let node = level.nodes.get(&node).filter(|_| !self.params.is_indirect(id))?;
        let value = node.knob(&port.name, &node.input(self.registry, &port.name)?);
        Some(self.params.targets(id).map(|target| (target, target.clamp(value))).collect())
    }

    fn update_knob(
        &mut self,
        patch: &Patch,
        port: &Port,
        command: impl Fn(ParamTarget, f32) -> Option<Command>,
    ) {
        let targets = self.knob_targets(patch, port);
        for &(target, value) in targets.iter().flatten() {
            self.network.vertices[target.vertex].knobs[target.input] = value;
            if let Some(command) = command(target, value) {
                self.commands.send(command);
            }
        }
        // An edit that is still waiting would turn the knob back.
        if targets.is_none() || self.waiting.is_some() {
            self.edit(patch);
        }
    }

    fn apply(&mut self, edit: &Edit) {
        let mut network = running_network(&edit.patch, self.registry, &self.config);
        self.refusal = memory_problem(&network);
        if self.refusal.is_some() {
            return;
        }
        let time = (edit.patch.tempo, edit.patch.meter);
        if std::mem::replace(&mut self.time, time) != time {
            self.commands.send(Command::SetTime(time.0, time.1));
        }
        network.vertices[SINK].lanes = self.network.vertices[SINK].lanes;
        for vertex in self.network.vertices.iter_mut().filter(|vertex| vertex.spec.may_inherit()) {
            vertex.panic =
                self.monitors.get(&vertex.id).and_then(|monitor| monitor.stats.panic.get().cloned());
        }
        let old_vertex = if edit.keeps_nodes {
            match_vertices(&self.network, &network)
        } else {
            vec![None; network.vertices.len()]
        };
        keep_edge_order(&self.network, &mut network, &old_vertex);
        let has_renamed = self.rename_monitors(&network, &old_vertex);
        let probe = |patch: &Patch, config| first_frame(patch, self.registry, config);
        let morphed = (!edit.keeps_nodes)
            .then(|| first_morph::with_knobs_set(&edit.patch, &network, &self.config, &probe))
            .flatten();
        let transition = Transition::new(&self.network, morphed.as_ref().unwrap_or(&network), old_vertex);
        self.send_changed_knobs(&network, &transition);

        let params = ParamMap::new(&network);
        let has_new_params = params != *self.params;
        if has_new_params {
            self.params = params.into();
        }
        let mut builder =
            GraphBuilder { config: &self.config, params: &self.params, monitors: &mut self.monitors };
        let fading = transition
            .changes_structure(&network)
            .then(|| builder.transition(&transition, &network, edit.keeps_nodes));
        let settled = match fading {
            Some(_) => Some(builder.settled(&network)),
            None => (has_new_params || transition.reorders()).then(|| builder.renamed(&transition, &network)),
        };
        for graph in fading.into_iter().chain(settled) {
            self.commands.send(Command::Swap(graph));
            self.graphs_in_flight += 1;
        }
        self.network = network;
        if has_renamed || transition.old_vertex.contains(&None) {
            self.send_watch(true);
        }
    }

    /// Gives whether any node has another id.
    fn rename_monitors(&mut self, network: &Network, old_vertex: &[Option<usize>]) -> bool {
        let mut has_renamed = false;
        for (vertex, &was) in network.vertices.iter().zip(old_vertex) {
            if let Some(old) = was.map(|was| &self.network.vertices[was].id).filter(|&old| *old != vertex.id)
                && let Some(monitor) = self.monitors.remove(old)
            {
                monitor.stats.set_detail(Detail::Nothing);
                self.monitors.insert(vertex.id.clone(), monitor);
                has_renamed = true;
            }
        }
        if has_renamed {
            self.send_watch(false);
        }
        has_renamed
    }

    fn send_changed_knobs(&mut self, network: &Network, transition: &Transition) {
        for (vertex, &old) in network.vertices.iter().zip(&transition.old_vertex) {
            let Some(old) = old else { continue };
            for (input, &value) in vertex.knobs.iter().enumerate() {
                if value != self.network.vertices[old].knobs[input] {
                    let is_gate = vertex.spec.inputs[input].role == Role::Gate;
                    self.commands.send(Command::SetParam { vertex: old, input, value, is_gate });
                }
            }
        }
    }
}
