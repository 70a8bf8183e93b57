//! Turns a network into steps, and gives each signal a buffer that is reused once it has been read.

use super::order::order;
use super::voices::VoicePlan;
use crate::GROUP;
use crate::buffer::{Arena, Buffer, LaneSet, Row};
use crate::patch::Mode;
use crate::patch::network::{Edge, Network, SINK, Vertex};
use crate::schedule::{
    Bend, Fade, Feed, Fit, Map, Mix, Outlet, Pace, Schedule, ScratchBuffers, Stage, Step, Term, VoiceLink,
};
use crate::spec::{Carries, Input, Role, Scale};
use std::collections::{HashMap, HashSet};

/// A few microseconds at least, beside which a look at the clock costs nothing.
const WORK_BETWEEN_CHECKS: usize = 1024;
const TABLE_WORK: usize = 32;

/// The schedule, and for each edge the memory of its delayed sample.
pub(crate) fn lay_out(network: &Network, threads: usize) -> (Schedule, Vec<Vec<Row>>) {
    let mut network = network.clone();
    let order = order(&mut network);
    let network = &network;
    let voices = VoicePlan::new(network, &order);
    let arriving = network.edges_by(|edge| edge.to);
    let leaving = network.edges_by(|edge| edge.from);
    let max_inputs = network.vertices.iter().map(|vertex| vertex.spec.inputs.len()).max().unwrap_or(0);

    let scratch_rows = ScratchBuffers::scratch_rows(max_inputs);
    let mut layout = Layout {
        stage_of: &order.stage_of,
        network,
        voices: &voices,
        pool: BufferPool::new(ScratchBuffers::rows(threads, scratch_rows)),
        outlets: Vec::new(),
        unchecked_work: 0,
    };
    layout.outlets.resize(network.vertices.len(), Vec::new());
    let mut dead_after = vec![Vec::new(); order.stages.len()];
    let mut steps = Vec::new();
    let mut stages = Vec::new();
    for (stage, vertices) in order.stages.iter().enumerate() {
        // In a loop a node reads outputs that come later, so all are placed first.
        for &vertex in vertices {
            for output in 0..network.vertices[vertex].spec.all_outputs.len() {
                let readers = || {
                    leaving[vertex]
                        .iter()
                        .map(|&index| &network.edges[index])
                        .filter(|edge| edge.output == output)
                };
                let outlet = layout.outlet(vertex, output, readers());
                let last_read = readers().map(|edge| order.stage_of[edge.to]).max();
                dead_after[last_read.unwrap_or(stage)].push(outlet.buffer);
                layout.outlets[vertex].push(outlet);
            }
        }
        let first = steps.len();
        steps.extend(vertices.iter().map(|&vertex| layout.step(vertex, &arriving[vertex])));
        dead_after[stage]
            .extend(steps[first..].iter().flat_map(|step: &Step| &step.mixes).map(|mix| mix.buffer));
        // Another thread might still be reading it.
        for buffer in dead_after[stage].drain(..).filter(|_| threads == 1) {
            layout.pool.release(buffer);
        }

        // What is read once a block can take its delayed value from the block before.
        let needs_every_sample = |edge: &Edge| {
            let input = &network.vertices[edge.to].spec.inputs[edge.input];
            edge.delayed
                && order.stage_of[edge.from] == stage
                && !input.control_rate
                && input.role != Role::Table
        };
        let by_frame = vertices
            .iter()
            .flat_map(|&vertex| &arriving[vertex])
            .any(|&edge| needs_every_sample(&network.edges[edge]));
        let sources = vertices
            .iter()
            .flat_map(|&vertex| &arriving[vertex])
            .map(|&edge| order.stage_of[network.edges[edge].from]);
        let needs = sources.filter(|&source| threads > 1 && source != stage).collect();
        stages.push(Stage { steps: first..steps.len(), by_frame, needs });
    }

    let edited = network.edges.iter().filter(|edge| edge.is_edited && voices.is_heard[edge.to]);
    let edited_voices: HashSet<usize> =
        edited.flat_map(|edge| [voices.owner[edge.from], voices.owner[edge.to]]).flatten().collect();
    let sources = (0..network.vertices.len()).filter(|&vertex| network.vertices[vertex].voices().is_some());
    let (always_awake, may_sleep) =
        sources.partition(|&source| voices.owner[source].is_none() || edited_voices.contains(&source));
    let latch = |edge: &Edge| {
        let groups =
            if edge.delayed { network.vertices[edge.to].input_lanes(edge.input).div_ceil(GROUP) } else { 0 };
        vec![Row::default(); groups]
    };
    let schedule =
        Schedule { arena: Arena::new(layout.pool.end), steps, stages, may_sleep, always_awake, scratch_rows };
    (schedule, network.edges.iter().map(latch).collect())
}

struct Layout<'a> {
    network: &'a Network,
    stage_of: &'a [usize],
    voices: &'a VoicePlan,
    pool: BufferPool,
    outlets: Vec<Vec<Outlet>>,
    /// Since the last step that checks the time.
    unchecked_work: usize,
}

impl Layout<'_> {
    fn outlet<'e>(
        &mut self,
        vertex: usize,
        output: usize,
        readers: impl Iterator<Item = &'e Edge> + Clone,
    ) -> Outlet {
        let node = &self.network.vertices[vertex];
        let lanes = match node.spec.all_outputs[output].carries {
            Carries::Signal => node.output_lanes(output, self.network.channels),
            Carries::Table => 0,
        };
        Outlet {
            buffer: self.pool.take(lanes),
            is_used: readers.clone().next().is_some(),
            is_exit: readers.clone().any(|edge| self.voices.is_exit(edge)),
        }
    }

    fn step(&mut self, index: usize, arriving: &[usize]) -> Step {
        let network = self.network;
        let vertex = &network.vertices[index];
        let mut mixes = Vec::new();
        let mut tables = Vec::new();
        let feeds = (0..vertex.spec.inputs.len())
            .map(|input| {
                let mut edges: Vec<usize> =
                    arriving.iter().copied().filter(|&edge| network.edges[edge].input == input).collect();
                edges.sort_by_key(|&edge| !network.edges[edge].mode.replaces_knob());
                self.feed(vertex, input, &edges, &mut mixes, &mut tables)
            })
            .collect();
        let link =
            |source: usize| VoiceLink { source, voices: network.vertices[source].voices().unwrap_or(1) };
        let has_delays = arriving.iter().any(|&edge| network.edges[edge].delayed);
        let work = self.work(index, arriving);
        self.unchecked_work += work;
        let checks_time = self.unchecked_work >= WORK_BETWEEN_CHECKS;
        if checks_time {
            self.unchecked_work = 0;
        }
        Step {
            checks_time,
            is_essential: vertex.spec.has_voices()
                || vertex.spec.sends.is_some()
                || vertex.spec.is_controller
                || vertex.spec.is_heard()
                || index == SINK,
            is_always_finite: vertex.spec.is_always_finite,
            vertex: index,
            lanes: vertex.lanes,
            follows: vertex.spec.lanes.follows(),
            voice: self.voices.owner[index].map(link),
            cut_with: self.voices.cut_with[index].filter(|&source| source != index).map(link),
            is_heard: self.voices.is_heard[index],
            has_delays,
            has_tables: vertex.spec.all_outputs.iter().any(|output| output.carries == Carries::Table),
            is_plain: work <= GROUP && !checks_time && self.voices.cut_with[index].is_none() && !has_delays,
            first_group: LaneSet::existing(vertex.lanes, 0),
            feeds,
            tables: tables.into(),
            mixes: mixes.into(),
            outlets: self.outlets[index].as_slice().into(),
        }
    }

    /// A rough measure of the most time that a node can take, in lanes of a simple one.
    fn work(&self, index: usize, arriving: &[usize]) -> usize {
        let vertex = &self.network.vertices[index];
        let inputs = arriving.iter().map(|&edge| self.network.lanes_of(&self.network.edges[edge]));
        let outputs = self.outlets[index].iter().map(|outlet| outlet.buffer.lanes);
        let lanes = inputs.chain(outputs).fold(vertex.lanes, usize::max);
        let takes_table =
            arriving.iter().any(|&edge| self.network.role(&self.network.edges[edge]) == Role::Table);
        match vertex.spec.load {
            Some(_) => WORK_BETWEEN_CHECKS,
            None if takes_table => lanes * TABLE_WORK,
            None => lanes,
        }
    }

    fn feed(
        &mut self,
        vertex: &Vertex,
        index: usize,
        edges: &[usize],
        mixes: &mut Vec<Mix>,
        tables: &mut Vec<(usize, Vec<Term>)>,
    ) -> Feed {
        let input = &vertex.spec.inputs[index];
        let wires = || edges.iter().map(|&edge| &self.network.edges[edge]);
        let is_one_lane = wires().all(|edge| self.network.lanes_of(edge) == 1 && !edge.delayed);
        let lanes = if is_one_lane { 1 } else { vertex.input_lanes(index) };
        let terms: Vec<Term> = edges.iter().map(|&edge| self.term(edge, input, lanes)).collect();
        match &terms[..] {
            [] => return Feed::Knob,
            _ if input.role == Role::Table => {
                tables.push((index, terms));
                return Feed::Tables;
            }
            [term] if input.role == Role::Sound && wires().all(is_untouched) && term.fit == Fit::AsItIs => {
                return Feed::Buffer(term.source);
            }
            _ => {}
        }

        let replaced_unless = |absent| wires().any(|edge| edge.mode.replaces_knob() && edge.fade != absent);
        let knob = match (replaced_unless(Fade::In), replaced_unless(Fade::Out)) {
            (false, false) => Some(Fade::Full),
            (false, true) => Some(Fade::Out),
            (true, false) => Some(Fade::In),
            (true, true) => None,
        };
        let buffer = self.pool.take(lanes);
        let is_in_loop = |edge: &Edge| {
            self.stage_of[edge.from] == self.stage_of[edge.to] && !(input.control_rate && edge.delayed)
        };
        let is_plain_sum = knob.is_none() && is_one_lane && wires().all(is_untouched);
        mixes.push(Mix {
            pace: if !wires().any(is_in_loop) {
                Pace::Block
            } else if input.control_rate {
                Pace::FirstFrame
            } else {
                Pace::Frame
            },
            plain_sum: terms
                .iter()
                .filter(|_| is_plain_sum)
                .map(|term| term.source.first_row as u32)
                .collect(),
            input: index,
            buffer,
            knob,
            terms,
            range: (input.min, input.max),
            control_rate: input.control_rate,
        });
        Feed::Buffer(buffer)
    }

    fn term(&self, index: usize, input: &Input, lanes: usize) -> Term {
        let edge = &self.network.edges[index];
        let source = self.outlets[edge.from][edge.output].buffer;
        let fit = if source.lanes == 1
            || source.lanes == lanes
            || lanes > source.lanes && source.lanes.is_multiple_of(GROUP)
        {
            Fit::AsItIs
        } else if lanes == 1 && input.role == Role::Sound {
            Fit::Sum
        } else {
            Fit::InTurn
        };
        let from = &self.network.vertices[edge.from];
        let span = from.spec.all_outputs[edge.output].span_with(&from.settings);
        Term {
            vertex: edge.from,
            output: edge.output,
            source,
            fit,
            map: map(edge.mode, span, input.scale),
            is_bare: edge.mode == Mode::Plain && edge.fade == Fade::Full,
            bend: Bend::new(edge.curve, span),
            fade: edge.fade,
            latch: edge.delayed.then_some(index),
        }
    }
}

fn is_untouched(edge: &Edge) -> bool {
    edge.mode == Mode::Plain && edge.curve == 0.0 && edge.fade == Fade::Full && !edge.delayed
}

fn map(mode: Mode, (from, to): (f32, f32), scale: Scale) -> Map {
    match (mode, scale) {
        (Mode::Range(low, _), _) if from == to => Map::Linear { scale: 0.0, offset: low },
        (Mode::Plain, _) => Map::Linear { scale: 1.0, offset: 0.0 },
        (Mode::Depth(depth), Scale::Linear) => Map::Linear { scale: depth, offset: 0.0 },
        (Mode::Depth(depth), Scale::Geometric) => Map::Octaves { depth },
        (Mode::Range(low, high), Scale::Geometric) if low > 0.0 && high > 0.0 => {
            let octaves = (f64::from(high) / f64::from(low)).log2() as f32;
            Map::Geometric { base: low, origin: from, octaves_per_unit: octaves / (to - from) }
        }
        (Mode::Range(low, high), _) => {
            let scale = (high - low) / (to - from);
            Map::Linear { scale, offset: low - scale * from }
        }
    }
}

/// Hands out rows of the arena, the most recently freed first, since those are still in the cache.
struct BufferPool {
    end: usize,
    free_by_size: HashMap<usize, Vec<usize>>,
}

impl BufferPool {
    fn new(reserved: usize) -> Self {
        Self { end: reserved, free_by_size: HashMap::new() }
    }

    fn take(&mut self, lanes: usize) -> Buffer {
        let rows = Buffer::rows_for(lanes);
        let reused = self.free_by_size.get_mut(&rows).and_then(Vec::pop);
        let end = self.end;
        Buffer { first_row: reused.unwrap_or_else(|| std::mem::replace(&mut self.end, end + rows)), lanes }
    }

    fn release(&mut self, buffer: Buffer) {
        self.free_by_size.entry(Buffer::rows_for(buffer.lanes)).or_default().push(buffer.first_row);
    }
}
