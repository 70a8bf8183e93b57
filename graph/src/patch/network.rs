//! A patch with its names resolved and its lanes counted.

use super::flatten::{KnobRoutes, dissolve_ports, open_out};
use crate::node::Inert;
use crate::patch::{Mode, NodeId, PatchNode, Wire};
use crate::schedule::Fade;
use crate::seed::mix_seeds;
use crate::sizes::MAX_VOICES;
use crate::spec::{Carries, Family, Input, Lanes, NodeSpec, Part, Ports, Role, Settings};
use crate::unwind::{Panic, catch};
use crate::{Config, Listen, MAX_LANES, Patch, Registry};
use std::collections::HashMap;
use std::sync::Arc;

/// The first vertex of every network: what the engine hands to the device or the file.
pub(crate) const SINK: usize = 0;

static SINK_SPEC: NodeSpec = {
    const PORTS: Ports = Ports { inputs: &[Input::sound("", "")], settings: &[], outputs: &[] };
    NodeSpec::new::<Inert>("", "", Family::Control, PORTS)
};

#[derive(Clone, Debug)]
pub(crate) struct Vertex {
    pub id: NodeId,
    pub spec: &'static NodeSpec,
    pub settings: Settings,
    pub seed: u64,
    /// 1 on a node that fixes its lanes.
    pub lanes: usize,
    /// The lanes of its widest input.
    pub widest: usize,
    /// For each input that shapes the node, the size of what is wired there. Otherwise 0.
    pub wired_sizes: Vec<usize>,
    /// Of the sound from outside, on a node that takes it. Otherwise 1.
    pub input_channels: usize,
    pub knobs: Vec<f32>,
    /// By all the nodes of its kind.
    pub claimed: u128,
    /// Whether any output that is `on_demand` has a wire.
    pub has_on_demand_outputs: bool,
    /// What one lane takes from the heap, or why the settings do not go together.
    pub lane_bytes: Result<f64, String>,
    /// The least share of a fast core that one sounding lane takes.
    pub lane_load: f64,
    /// Of a function in its spec, so that it is never built, or of the running node.
    pub panic: Option<Panic>,
}

impl Vertex {
    fn new(id: &NodeId, node: &PatchNode, spec: &'static NodeSpec, patch_seed: u64, config: &Config) -> Self {
        let rate = config.rate;
        let settings = Settings::read(spec.settings, |name| node.set.get(name));
        let declared = catch(|| {
            ((spec.claims)(&settings), (spec.memory)(&settings, rate as f32), spec.lane_load(&settings, rate))
        });
        let panic = declared.as_ref().err().cloned();
        let (claimed, lane_bytes, lane_load) = declared.unwrap_or((0, Ok(0.0), 0.0));
        Self {
            id: id.clone(),
            spec,
            settings,
            seed: mix_seeds(patch_seed, node.seed.unwrap_or_else(|| id.seed())),
            lanes: 1,
            widest: 1,
            input_channels: if spec.takes_sound { config.input_channels.clamp(1, MAX_LANES) } else { 1 },
            claimed,
            has_on_demand_outputs: false,
            lane_bytes,
            lane_load,
            panic,
            wired_sizes: vec![0; spec.inputs.len()],
            knobs: spec.inputs.iter().map(|input| node.knob(input.name, input)).collect(),
        }
    }

    /// Whether a node built for `other` may inherit from one built for `self`, in place of a crossfade.
    pub fn can_be_inherited_by(&self, other: &Self) -> bool {
        (self.spec.inherits || self.is_like_but_for_outputs(other))
            && (self.spec, self.lanes, self.voices()) == (other.spec, other.lanes, other.voices())
            && self.panic.is_none()
    }

    /// Whether a node built for `self` can go on as `other`. An output that loses its wire still has to fade out.
    pub fn is_built_like(&self, other: &Self) -> bool {
        (self.has_on_demand_outputs || !other.has_on_demand_outputs) && self.is_like_but_for_outputs(other)
    }

    fn is_like_but_for_outputs(&self, other: &Self) -> bool {
        (self.claimed, self.input_channels) == (other.claimed, other.input_channels)
            && (self.seed == other.seed || !self.spec.is_random)
            && (self.spec, &self.settings, self.lanes, self.widest, &self.wired_sizes)
                == (other.spec, &other.settings, other.lanes, other.widest, &other.wired_sizes)
    }

    /// Takes in a wire of `lanes`. Gives whether the node has grown.
    fn widen(&mut self, lanes: usize) -> bool {
        let copies = match self.spec.lanes {
            Lanes::Follow => 1,
            Lanes::Copies(id) => self.settings.count(id).max(1),
            Lanes::Fixed | Lanes::Voices(_) => return false,
        };
        self.widest = self.widest.max(lanes);
        let before = self.lanes;
        self.lanes = self.widest * copies.min(MAX_LANES / self.widest);
        self.lanes != before
    }

    pub fn output_lanes(&self, output: usize, channels: usize) -> usize {
        match self.spec.lanes {
            Lanes::Follow | Lanes::Copies(_) => self.lanes,
            _ if self.spec.all_outputs[output].has_input_channels => self.input_channels,
            Lanes::Fixed | Lanes::Voices(_) => self.spec.all_outputs[output]
                .lanes
                .count(&self.settings, channels, &self.wired_sizes)
                .min(MAX_LANES),
        }
    }

    pub fn input_lanes(&self, input: usize) -> usize {
        if self.spec.inputs[input].keeps_lanes { self.wired_sizes[input].max(1) } else { self.lanes }
    }

    pub fn table_points(&self, output: usize) -> usize {
        let output = &self.spec.all_outputs[output];
        match output.carries {
            Carries::Table => output.points.count(&self.settings, 0, &self.wired_sizes),
            Carries::Signal => 0,
        }
    }

    pub fn voices(&self) -> Option<usize> {
        match self.spec.lanes {
            Lanes::Voices(id) => Some(self.settings.count(id).clamp(1, MAX_VOICES)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: usize,
    pub output: usize,
    pub to: usize,
    pub input: usize,
    pub mode: Mode,
    pub curve: f32,
    pub delayed: bool,
    /// Whether the patch says `feedback`. The compiler may delay others, or move this delay.
    pub is_marked: bool,
    pub fade: Fade,
    /// Whether the edit that is being faded in made or removed it.
    pub is_edited: bool,
    /// Its place in the patch's list.
    pub wire: Option<usize>,
}

impl Edge {
    pub fn plain(from: usize, output: usize, to: usize, input: usize) -> Self {
        Self {
            from,
            output,
            to,
            input,
            mode: Mode::Plain,
            curve: 0.0,
            delayed: false,
            is_marked: false,
            fade: Fade::Full,
            is_edited: false,
            wire: None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    /// The sink, then the nodes in the order of their ids.
    pub vertices: Vec<Vertex>,
    /// In canonical order, or as they were before their nodes were renamed.
    pub edges: Vec<Edge>,
    pub channels: usize,
    pub knob_routes: Arc<KnobRoutes>,
}

impl Network {
    pub fn whole(patch: &Patch, registry: Registry, config: &Config) -> Self {
        let bypassed = patch.with_bypasses(registry);
        let patch = bypassed.as_ref().unwrap_or(patch);
        let tap = match &config.listen {
            Listen::Tap(port) => patch.inner_end(registry, port, Part::Outlet),
            Listen::Output => None,
        };
        let (mut flat, mut routes) = open_out(patch, registry);
        dissolve_ports(&mut flat, &mut routes, registry, |id| {
            tap.as_ref().is_none_or(|port| port.node != *id)
        });
        let config =
            Config { listen: tap.map_or_else(|| config.listen.clone(), Listen::Tap), ..config.clone() };
        Self { knob_routes: routes.into(), ..Self::of_flat(&flat, registry, &config) }
    }

    /// Of a patch with no subpatches. Whatever `validate` would report is left out.
    pub fn of_flat(patch: &Patch, registry: Registry, config: &Config) -> Self {
        let mut vertices = vec![Vertex::new(&"".into(), &PatchNode::new(""), &SINK_SPEC, 0, config)];
        let known = patch.nodes.iter().filter_map(|(id, node)| Some((id, node, registry.get(&node.kind)?)));
        vertices.extend(known.map(|(id, node, spec)| Vertex::new(id, node, spec, patch.seed, config)));
        let mut claimed: HashMap<&str, u128> = HashMap::new();
        for vertex in &vertices {
            *claimed.entry(vertex.spec.kind).or_default() |= vertex.claimed;
        }
        for vertex in &mut vertices {
            vertex.claimed = claimed[vertex.spec.kind];
        }
        let index_of: HashMap<&NodeId, usize> =
            vertices.iter().enumerate().map(|(index, vertex)| (&vertex.id, index)).collect();

        let mut wires: Vec<(usize, &Wire)> =
            patch.wires.iter().enumerate().filter(|(_, wire)| !wire.moves_knob).collect();
        wires.sort_by(|a, b| a.1.canonical_key().cmp(&b.1.canonical_key()));
        let resolve = |(index, wire): (usize, &Wire)| {
            let from = *index_of.get(&wire.from.node)?;
            let to = *index_of.get(&wire.to.node)?;
            let (output, source) = vertices[from].spec.output(&wire.from.name)?;
            let (input, target) = vertices[to].spec.input(&wire.to.name)?;
            let edge = Edge {
                mode: wire.mode,
                curve: wire.curve,
                delayed: wire.feedback,
                is_marked: wire.feedback,
                wire: Some(index),
                ..Edge::plain(from, output, to, input)
            };
            (source.carries == target.carries()).then_some(edge)
        };
        let mut edges: Vec<Edge> = wires.into_iter().filter_map(resolve).collect();

        let heard = |(from, vertex): (usize, &Vertex)| {
            let output = match &config.listen {
                Listen::Output => vertex.spec.device_output()?,
                Listen::Tap(port) => vertex.spec.output(&port.name).filter(|_| port.node == vertex.id)?.0,
            };
            Some(Edge::plain(from, output, SINK, 0))
        };
        edges.extend(vertices.iter().enumerate().filter_map(heard));
        for edge in &edges {
            let source = &mut vertices[edge.from];
            source.has_on_demand_outputs |= source.spec.all_outputs[edge.output].is_on_demand;
        }

        let mut network = Self { vertices, edges, channels: config.channels, knob_routes: Arc::default() };
        if config.listen == Listen::Output {
            network.vertices[SINK].widen(config.channels);
        }
        network.count_lanes();
        network
    }

    /// Of a vertex that is in the order of the ids.
    pub fn index_of(&self, id: &NodeId) -> Option<usize> {
        let nodes = self.vertices.get(SINK + 1..)?;
        Some(SINK + 1 + nodes.binary_search_by(|vertex| vertex.id.cmp(id)).ok()?)
    }

    /// The vertex that morphs between the snapshots, if there are any.
    pub fn morph(&self) -> Option<usize> {
        self.index_of(self.knob_routes.snapshots.morph.as_ref()?)
            .filter(|&index| self.vertices[index].spec.is_morph)
    }

    pub fn lanes_of(&self, edge: &Edge) -> usize {
        self.vertices[edge.from].output_lanes(edge.output, self.channels)
    }

    pub fn carries(&self, edge: &Edge) -> Carries {
        self.vertices[edge.from].spec.all_outputs[edge.output].carries
    }

    pub fn role(&self, edge: &Edge) -> Role {
        self.vertices[edge.to].spec.inputs[edge.input].role
    }

    /// For each vertex, the indices of the edges whose `end` it is.
    pub fn edges_by(&self, end: impl Fn(&Edge) -> usize) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.vertices.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            lists[end(edge)].push(index);
        }
        lists
    }

    /// For each vertex, whether it is a root or feeds one.
    pub fn upstream_of(&self, is_root: impl Fn(usize) -> bool) -> Vec<bool> {
        let arriving = self.edges_by(|edge| edge.to);
        let mut reached = vec![false; self.vertices.len()];
        let mut waiting: Vec<usize> = (0..self.vertices.len()).filter(|&vertex| is_root(vertex)).collect();
        while let Some(vertex) = waiting.pop() {
            if !std::mem::replace(&mut reached[vertex], true) {
                waiting.extend(arriving[vertex].iter().map(|&edge| self.edges[edge].from));
            }
        }
        reached
    }

    /// A vertex is looked at again only when what comes into it has grown, so this ends even in a loop.
    fn count_lanes(&mut self) {
        let leaving = self.edges_by(|edge| edge.from);
        for vertex in &mut self.vertices {
            vertex.widen(1);
        }
        let mut waiting: Vec<usize> = (0..self.vertices.len()).collect();
        while let Some(vertex) = waiting.pop() {
            for edge in leaving[vertex].iter().map(|&index| self.edges[index]) {
                let lanes = self.lanes_of(&edge);
                let size = match self.carries(&edge) {
                    Carries::Signal => lanes,
                    Carries::Table => self.vertices[vertex].table_points(edge.output),
                };
                let to = &mut self.vertices[edge.to];
                let is_reshaped = to.spec.inputs[edge.input].shapes_node && size > to.wired_sizes[edge.input];
                if is_reshaped {
                    to.wired_sizes[edge.input] = size;
                }
                if to.widen(lanes) || is_reshaped {
                    waiting.push(edge.to);
                }
            }
        }
    }

    pub fn keep(&mut self, wanted: &[bool]) {
        let new_index: Vec<usize> = wanted
            .iter()
            .scan(0, |count, &keep| Some(std::mem::replace(count, *count + usize::from(keep))))
            .collect();
        let mut keep = wanted.iter();
        self.vertices.retain(|_| keep.next() == Some(&true));
        self.edges.retain(|edge| wanted[edge.to]);
        for edge in &mut self.edges {
            edge.from = new_index[edge.from];
            edge.to = new_index[edge.to];
        }
    }
}
