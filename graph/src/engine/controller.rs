//! The other side of the engine: compiles edits, and frees what the engine has finished with.

use super::crew::{Crew, MOST_THREADS};
use super::events::Events;
use super::schedule::Schedule;
use super::unit::{Probe, Unit};
use super::watch::Watch;
use super::{Command, Config, Engine, Listen, NodeView, StartError};
use crate::compile::{Network, SINK, Transition, lay_out};
use crate::patch::{NodeId, Port, Problem, check_output, memory_problem, validate};
use crate::spec::Role;
use crate::{BLOCK, Event, Patch, Registry};
use rtrb::{PushError, RingBuffer};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::Ordering;

const COMMAND_QUEUE: usize = 1024;
const EVENT_QUEUE: usize = 1024;
/// An edit takes two schedules. With this many on their way, further edits merge into one.
const MOST_SCHEDULES_AWAY: usize = 4;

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
    let (spent, spent_receiver) = RingBuffer::new(MOST_SCHEDULES_AWAY);
    let network = Network::new(patch, registry, &config);
    if let Some(problem) = memory_problem(&network, config.rate) {
        return Err(StartError::Patch(problem.into()));
    }
    let mut controller = Controller {
        registry,
        config: config.clone(),
        network: Network::default(),
        probes: BTreeMap::new(),
        commands: Outbox::new(command_sender),
        events: Outbox::new(event_sender),
        spent: spent_receiver,
        schedules_away: 0,
        waiting: None,
        refusal: None,
        watch: Arc::default(),
        watched: None,
    };
    let schedule = controller.schedule(&network, &vec![None; network.vertices.len()], &[]);
    let block = vec![0.0; BLOCK * network.vertices[SINK].lanes];
    controller.network = network;
    let events = Events::new(live_events);
    let engine = Engine {
        crew: Crew::new(config.threads, config.scatters),
        governor: Default::default(),
        config,
        schedule,
        commands,
        spent,
        events,
        sound_source: None,
        watch: controller.watch.clone(),
        holds_sound: false,
        clock: 0,
        fade_blocks_left: 0,
        delivered: block.len(),
        block,
    };
    Ok((controller, engine))
}

pub struct Controller {
    registry: Registry,
    config: Config,
    /// What the engine will be playing once it has obeyed every command.
    network: Network,
    probes: BTreeMap<NodeId, Probe>,
    commands: Outbox<Command>,
    events: Outbox<Event>,
    spent: rtrb::Consumer<Box<Schedule>>,
    schedules_away: usize,
    waiting: Option<Edit>,
    refusal: Option<Problem>,
    watch: Arc<Watch>,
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
        while self.spent.pop().is_ok() {
            self.schedules_away -= 1;
        }
        self.events.flush();
        if self.commands.flush()
            && self.schedules_away + 2 <= MOST_SCHEDULES_AWAY
            && let Some(edit) = self.waiting.take()
        {
            self.apply(&edit);
        }
    }

    /// The latest look at a node, if pictures are on and the node is running.
    pub fn view(&mut self, id: &NodeId) -> Option<&NodeView> {
        Some(self.probes.get_mut(id)?.view.as_mut()?.read())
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
        if let Some((port, unit)) =
            self.watched.as_ref().and_then(|port| Some((port, self.unit_of(&port.node)?)))
        {
            let output =
                self.network.vertices[unit].spec.output(&port.name).filter(|_| is_on).map(|(index, _)| index);
            self.commands.send(Command::Watch { unit, output });
        }
    }

    /// The knobs that a controller has moved away from what the patch says, each with its node's path.
    /// The engine must be `timed`.
    pub fn played_values(&self) -> Vec<(Port, f32)> {
        let mut values = Vec::new();
        for vertex in self.network.vertices.iter().filter(|vertex| vertex.spec.is_controller) {
            let Some(probe) = self.probes.get(&vertex.id) else { continue };
            for (index, input) in vertex.spec.inputs.iter().enumerate() {
                let value = probe.vitals.played(index).filter(|&value| value != vertex.knobs[index]);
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
        if let Some(unit) = self.unit_of(id) {
            self.commands.send(Command::Poke { unit });
        }
    }

    /// Tells a node where its picture is held, or that it has been let go.
    pub fn touch(&mut self, id: &NodeId, place: Option<(f32, f32)>) {
        if let Some(unit) = self.unit_of(id) {
            self.commands.send(Command::Touch { unit, place });
        }
    }

    /// A node's share of one core, if the engine is `timed` and the node is running.
    pub fn load(&self, id: &NodeId) -> Option<f32> {
        Some(self.probes.get(id)?.vitals.load())
    }

    /// The node with the greatest load, if all of them together are more than the threads can play.
    pub fn too_heavy(&self) -> Option<(NodeId, f32)> {
        let loads = || self.probes.iter().map(|(id, probe)| (id, probe.vitals.load()));
        let (id, load) = loads().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (loads().map(|(_, load)| load).sum::<f32>() > self.config.threads as f32 || load > 1.0)
            .then(|| (id.clone(), load))
    }

    /// The nodes that have put out NaN or infinity since the last call.
    pub fn take_failures(&mut self) -> Vec<NodeId> {
        let failed =
            self.probes.iter().filter(|(_, probe)| probe.vitals.has_failed.swap(false, Ordering::Relaxed));
        failed.map(|(id, _)| id.clone()).collect()
    }

    fn unit_of(&self, id: &NodeId) -> Option<usize> {
        self.network.vertices.iter().position(|vertex| vertex.id == *id)
    }

    fn apply(&mut self, edit: &Edit) {
        let mut network = Network::new(&edit.patch, self.registry, &self.config);
        self.refusal = memory_problem(&network, self.config.rate);
        if self.refusal.is_some() {
            return;
        }
        network.vertices[SINK].lanes = self.network.vertices[SINK].lanes;
        let transition = Transition::new(&self.network, &network, edit.keeps_nodes);
        for (vertex, unit) in network
            .vertices
            .iter()
            .zip(&transition.old_vertex)
            .filter_map(|(vertex, old)| Some((vertex, (*old)?)))
        {
            let knobs = vertex.knobs.iter().zip(&self.network.vertices[unit].knobs).enumerate();
            for (input, (&value, _)) in knobs.filter(|(_, (new, old))| new != old) {
                let is_gate = vertex.spec.inputs[input].role == Role::Gate;
                self.commands.send(Command::Turn { unit, input, value, is_gate });
            }
        }
        if transition.changes_structure(&network) {
            let ghosts = &transition.network.vertices[network.vertices.len()..];
            ghosts.iter().for_each(|ghost| drop(self.probes.remove(&ghost.id)));
            let mut fading = self.schedule(&transition.network, &transition.old_vertex, &transition.old_edge);
            fading.is_transition = true;
            let heir = |&unit: &usize| (unit, Unit::kernels(&network.vertices[unit], &self.config));
            fading.heirs = transition.heirs.iter().map(heir).collect();
            let in_place = |count: usize| (0..count).map(Some).collect::<Vec<_>>();
            let settled =
                self.schedule(&network, &in_place(network.vertices.len()), &in_place(network.edges.len()));
            self.commands.send(Command::Swap(fading));
            self.commands.send(Command::Swap(settled));
            self.schedules_away += 2;
        }
        self.network = network;
        if transition.old_vertex.contains(&None) {
            self.send_watch(true);
        }
    }

    /// Builds only the nodes that have no old vertex.
    fn schedule(
        &mut self,
        network: &Network,
        old_vertex: &[Option<usize>],
        old_edge: &[Option<usize>],
    ) -> Box<Schedule> {
        let (program, plan, latches) = lay_out(network, self.config.threads.clamp(1, MOST_THREADS));
        let (mut step_of, mut shared) =
            (vec![0; old_vertex.len()], Vec::from_iter(old_vertex.iter().map(|_| Default::default())));
        // In running order, so that the nodes lie in memory as they are visited.
        let mut units = Vec::with_capacity(program.steps.len());
        for (index, step) in program.steps.iter().enumerate() {
            step_of[step.unit] = index;
            units.push(Unit::default());
            if old_vertex[step.unit].is_none() {
                let probe;
                let vertex = &network.vertices[step.unit];
                (units[index], shared[step.unit], probe) = Unit::build(vertex, &self.config);
                self.probes.insert(vertex.id.clone(), probe);
            }
        }
        let pairs = |old: &[Option<usize>]| {
            old.iter().enumerate().filter_map(|(new, old)| Some(((*old)?, new))).collect::<Vec<_>>()
        };
        let mut kept_units = pairs(old_vertex);
        kept_units.sort_by_key(|&(_, vertex)| step_of[vertex]);
        let is_shared = |&(_, vertex): &(usize, usize)| {
            program.steps[step_of[vertex]].has_tables || network.vertices[vertex].voices().is_some()
        };
        let kept_shared = kept_units.iter().copied().filter(is_shared).collect();
        let mut kept_latches = pairs(old_edge);
        kept_latches.retain(|&(_, edge)| !latches[edge].is_empty());
        Box::new(Schedule {
            program,
            plan,
            step_of,
            units,
            shared,
            latches,
            kept_units,
            kept_shared,
            kept_latches,
            heirs: Vec::new(),
            is_transition: false,
        })
    }
}

/// A queue to the audio thread that loses nothing when it is full.
struct Outbox<T> {
    queue: rtrb::Producer<T>,
    overflow: VecDeque<T>,
}

impl<T> Outbox<T> {
    fn new(queue: rtrb::Producer<T>) -> Self {
        Self { queue, overflow: VecDeque::new() }
    }

    fn send(&mut self, item: T) {
        self.overflow.push_back(item);
        self.flush();
    }

    /// Whether everything has gone.
    fn flush(&mut self) -> bool {
        while let Some(item) = self.overflow.pop_front() {
            if let Err(PushError::Full(item)) = self.queue.push(item) {
                self.overflow.push_front(item);
                return false;
            }
        }
        true
    }
}
