//! Turns a network into steps, and gives each signal a buffer that is reused once it has been read.

mod buffer_pool;
mod inputs;
mod wide_sums;

use super::arrangement::Arrangement;
use super::loop_plan::plan_loop;
use super::order::order;
use super::voices::VoicePlan;
use crate::GROUP;
use crate::buffer::{Arena, Buffer, LaneSet, Row};
use crate::patch::network::{Edge, Network, SINK};
use crate::schedule::{
    Feed, MonoPorts, Outlet, Schedule, ScratchBuffers, Stage, StageKind, Step, Term, VoiceLink,
};
use crate::spec::{Carries, Role};
use buffer_pool::BufferPool;
use inputs::is_untouched;
use smallvec::SmallVec;
use std::collections::{HashMap, HashSet};
use wide_sums::WideSums;

/// A few microseconds at least, beside which a look at the clock costs nothing.
const WORK_BETWEEN_CHECKS: usize = 1024;
const TABLE_WORK: usize = 32;

/// The schedule, and for each edge the memory of its delayed sample.
pub(crate) fn lay_out(network: &Network, threads: usize) -> (Schedule, Vec<Vec<Row>>) {
    let mut network = network.clone();
    let order = order(&mut network);
    let network = &network;
    let voices = VoicePlan::new(network, &order);
    let Arrangement { order, is_packed, is_exact } = Arrangement::new(network, &order, &voices);
    let arriving = network.edges_by(|edge| edge.to);
    let leaving = network.edges_by(|edge| edge.from);
    let max_inputs = network.vertices.iter().map(|vertex| vertex.spec.inputs.len()).max().unwrap_or(0);
    // With threads the terms may be made anywhere, and no buffer is reused anyway.
    let sums = WideSums::new(network, &arriving, &order.stage_of, |edge| {
        threads == 1 && is_untouched(edge) && network.lanes_of(edge) == 1 && network.role(edge) == Role::Sound
    });

    let scratch_rows = ScratchBuffers::scratch_rows(max_inputs);
    let mut layout = Layout {
        stage_of: &order.stage_of,
        network,
        voices: &voices,
        is_exact: &is_exact,
        added_after: &sums.added_after,
        pool: BufferPool::new(ScratchBuffers::rows(threads, scratch_rows)),
        outlets: vec![SmallVec::new(); network.vertices.len()],
        peaks: vec![f32::INFINITY; network.vertices.len()],
        partial_sums: HashMap::new(),
        unchecked_work: 0,
    };
    let mut dead_after = vec![Vec::new(); order.stages.len()];
    let mut steps = Vec::with_capacity(network.vertices.len());
    let mut stages: Vec<Stage> = Vec::new();
    let mut needs = Vec::new();
    for (stage, vertices) in order.stages.iter().enumerate() {
        // In a loop a node reads outputs that come later, so all are placed first.
        for &vertex in vertices {
            for output in 0..network.vertices[vertex].spec.all_outputs.len() {
                let readers =
                    || leaving[vertex].iter().copied().filter(|&edge| network.edges[edge].output == output);
                let outlet = layout.outlet(vertex, output, readers().map(|edge| &network.edges[edge]));
                let read_in =
                    |edge: usize| sums.added_after[edge].unwrap_or(order.stage_of[network.edges[edge].to]);
                dead_after[readers().map(read_in).max().unwrap_or(stage)].push(outlet.buffer);
                layout.outlets[vertex].push(outlet);
            }
        }
        let first = steps.len();
        steps.extend(vertices.iter().map(|&vertex| layout.step(vertex, &arriving[vertex])));
        let own: &[Step] = &steps[first..];
        dead_after[stage].extend(own.iter().flat_map(|step| &step.mixes).map(|mix| mix.buffer));

        let edges =
            || vertices.iter().flat_map(|&vertex| &arriving[vertex]).map(|&edge| &network.edges[edge]);
        let inner = || edges().filter(|edge| order.stage_of[edge.from] == stage);
        // What is read once a block can take its delayed value from the block before.
        let needs_every_sample = |edge: &Edge| {
            let input = &network.vertices[edge.to].spec.inputs[edge.input];
            edge.delayed && !input.control_rate && input.role != Role::Table
        };
        let kind = if is_packed[vertices[0]] {
            StageKind::Pack(layout.pack(own, &mut dead_after[stage]).into())
        } else if inner().any(needs_every_sample) {
            let plan = (!is_exact[vertices[0]]).then(|| plan_loop(network, vertices, inner()));
            StageKind::Loop(plan.flatten().map(Box::new))
        } else if matches!(own, [step] if step.is_plain) {
            StageKind::Plain
        } else {
            StageKind::Blocks
        };
        let partial_sums =
            sums.parts[stage].iter().map(|part| layout.partial_sum(part, &mut dead_after)).collect();
        let joins_last = threads == 1 && vertices[0] != SINK && matches!(kind, StageKind::Plain);
        match stages.last_mut() {
            Some(Stage { kind: StageKind::Plain, steps: last, partial_sums: sums })
                if joins_last && sums.is_empty() =>
            {
                last.end = steps.len();
                *sums = partial_sums;
            }
            _ => stages.push(Stage { steps: first..steps.len(), kind, partial_sums }),
        }

        if threads > 1 {
            // No buffer is reused, since another thread might still be reading it.
            needs.push(
                edges().map(|edge| order.stage_of[edge.from]).filter(|&source| source != stage).collect(),
            );
        } else {
            for buffer in dead_after[stage].drain(..) {
                layout.pool.release(buffer);
            }
        }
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
    let schedule = Schedule {
        arena: Arena::new(layout.pool.end),
        steps,
        stages,
        needs,
        may_sleep,
        always_awake,
        scratch_rows,
    };
    (schedule, network.edges.iter().map(latch).collect())
}

struct Layout<'a> {
    network: &'a Network,
    stage_of: &'a [usize],
    voices: &'a VoicePlan,
    is_exact: &'a [bool],
    /// By edge, as in [`WideSums`].
    added_after: &'a [Option<usize>],
    pool: BufferPool,
    outlets: Vec<SmallVec<[Outlet; 1]>>,
    /// By vertex: the most that its gain can make of its sound inputs.
    peaks: Vec<f32>,
    /// By vertex and input: the term that stands for the wires which have been added already.
    partial_sums: HashMap<(usize, usize), Term>,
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
        let feeds: Box<[Feed]> = (0..vertex.spec.inputs.len())
            .map(|input| {
                let mut edges: Vec<usize> = arriving
                    .iter()
                    .copied()
                    .filter(|&edge| network.edges[edge].input == input && self.added_after[edge].is_none())
                    .collect();
                edges.sort_by_key(|&edge| !network.edges[edge].mode.replaces_knob());
                self.feed(index, input, &edges, &mut mixes, &mut tables)
            })
            .collect();
        let link =
            |source: usize| VoiceLink { source, voices: network.vertices[source].voices().unwrap_or(1) };
        let has_delays = arriving.iter().any(|&edge| network.edges[edge].delayed);
        self.peaks[index] = self.peak(index, arriving);
        let work = self.work(index, arriving);
        self.unchecked_work += work;
        let checks_time = self.unchecked_work >= WORK_BETWEEN_CHECKS;
        if checks_time {
            self.unchecked_work = 0;
        }
        let is_mono = vertex.lanes == 1 && self.voices.cut_with[index].is_none();
        Step {
            mono: is_mono.then(|| MonoPorts::new(&feeds, &self.outlets[index])).flatten(),
            is_light: vertex.spec.is_light,
            is_exact: self.is_exact[index],
            checks_time,
            is_essential: vertex.spec.has_voices()
                || vertex.spec.sends.is_some()
                || vertex.spec.is_controller
                || vertex.spec.is_heard()
                || index == SINK,
            is_always_finite: vertex.spec.is_always_finite || self.peaks[index] < f32::MAX / 2.0,
            vertex: index,
            lanes: vertex.lanes,
            follows: vertex.spec.lanes.follows(),
            voice: self.voices.owner[index].map(link),
            cut_with: self.voices.cut_with[index].filter(|&source| source != index).map(link),
            is_heard: self.voices.is_heard[index],
            has_delays,
            has_tables: vertex.spec.all_outputs.iter().any(|output| output.carries == Carries::Table),
            is_plain: work <= GROUP && !checks_time && self.voices.cut_with[index].is_none(),
            first_group: LaneSet::existing(vertex.lanes, 0),
            feeds,
            tables: tables.into(),
            mixes: mixes.into(),
            outlets: self.outlets[index].clone(),
        }
    }

    /// The step that runs these as its lanes. Its buffers are added to `buffers`.
    fn pack(&mut self, members: &[Step], buffers: &mut Vec<Buffer>) -> Step {
        let mut take = || {
            let buffer = self.pool.take(GROUP);
            buffers.push(buffer);
            buffer
        };
        let first = &members[0];
        let feeds = first.feeds.iter().map(|_| Feed::Buffer(take())).collect();
        let outlet = |output: usize| Outlet {
            buffer: take(),
            is_used: members.iter().any(|member| member.outlets[output].is_used),
            is_exit: false,
        };
        Step {
            mono: None,
            lanes: GROUP,
            first_group: LaneSet::ALL,
            checks_time: members.iter().any(|member| member.checks_time),
            feeds,
            outlets: (0..first.outlets.len()).map(outlet).collect(),
            tables: Box::default(),
            mixes: Box::default(),
            ..*first
        }
    }

    /// Infinite where nothing is known.
    fn peak(&self, index: usize, arriving: &[usize]) -> f32 {
        let spec = self.network.vertices[index].spec;
        let mut sum = 0.0;
        for input in (0..spec.inputs.len()).filter(|&input| spec.inputs[input].role == Role::Sound) {
            let mut wires = arriving
                .iter()
                .map(|&edge| &self.network.edges[edge])
                .filter(|edge| edge.input == input)
                .peekable();
            // A knob can have any value.
            sum += if wires.peek().is_none() { f32::INFINITY } else { 0.0 };
            for edge in wires {
                let (low, high) = self.network.vertices[edge.from].spec.all_outputs[edge.output].bounds;
                sum += if is_untouched(edge) {
                    high.max(-low).min(self.peaks[edge.from])
                } else {
                    f32::INFINITY
                };
            }
        }
        if spec.max_gain.is_finite() { spec.max_gain * sum } else { f32::INFINITY }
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
}
