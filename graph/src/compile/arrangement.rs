//! The stages in the order in which they run: like nodes packed, and a few branches finished before the next begin.

use super::order::{Order, membership};
use super::packs::find_packs;
use super::voices::VoicePlan;
use crate::patch::network::{Network, SINK};

/// Stages that are sorted together. The signals of so many stay in the first cache.
const WINDOW: usize = 48;

pub(super) struct Arrangement {
    pub order: Order,
    /// By vertex.
    pub is_packed: Vec<bool>,
    /// By vertex: it feeds a chaotic model, which would magnify any change in its rounding.
    pub is_exact: Vec<bool>,
}

impl Arrangement {
    pub fn new(network: &Network, order: &Order, voices: &VoicePlan) -> Self {
        let count = network.vertices.len();
        let is_exact =
            network.upstream_of(|vertex| network.vertices[vertex].spec.is_chaotic && voices.is_heard[vertex]);
        let mut stages = depth_first(network, order.stages.clone());
        let packs = find_packs(network, order, voices, &is_exact, stages.iter().flatten().copied());
        let mut is_packed = vec![false; count];
        if !packs.is_empty() {
            for &vertex in packs.iter().flatten() {
                is_packed[vertex] = true;
            }
            stages.retain(|stage| !is_packed[stage[0]]);
            stages.extend(packs);
            stages = depth_first(network, stages);
        }
        interleave_branches(network, &mut stages);
        Self { order: Order { stage_of: membership(&stages, count), stages }, is_packed, is_exact }
    }
}

/// Each stage comes just before the first that needs it, so that few signals are alive at once. The sink comes last.
fn depth_first(network: &Network, mut stages: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let stage_of = membership(&stages, network.vertices.len());
    let mut sources = vec![Vec::new(); stages.len()];
    for edge in network.edges.iter().rev() {
        sources[stage_of[edge.to]].push(stage_of[edge.from]);
    }
    let mut is_met = vec![false; stages.len()];
    let mut sorted = Vec::with_capacity(stages.len());
    let mut path = Vec::new();
    for root in std::iter::once(stage_of[SINK]).chain(0..stages.len()) {
        path.extend((!std::mem::replace(&mut is_met[root], true)).then_some(root));
        while let Some(&stage) = path.last() {
            match sources[stage].pop() {
                Some(source) if !std::mem::replace(&mut is_met[source], true) => path.push(source),
                Some(_) => {}
                None => sorted.extend(path.pop().filter(|&stage| stage != stage_of[SINK])),
            }
        }
    }
    sorted.push(stage_of[SINK]);
    sorted.into_iter().map(|stage| std::mem::take(&mut stages[stage])).collect()
}

/// Lets neighbouring branches of one lane take turns, so that the processor can begin a node before the last has ended.
fn interleave_branches(network: &Network, stages: &mut [Vec<usize>]) {
    let arriving = network.edges_by(|edge| edge.to);
    let is_narrow = |stage: &Vec<usize>| stage[0] != SINK && network.vertices[stage[0]].lanes == 1;
    // By vertex: its window, and the longest way to it within that.
    let mut places = vec![(usize::MAX, 0); network.vertices.len()];
    let narrow = stages.chunk_by_mut(|a, b| is_narrow(a) && is_narrow(b));
    for (window, stages) in narrow.flat_map(|stages| stages.chunks_mut(WINDOW)).enumerate() {
        for stage in &*stages {
            let sources = stage
                .iter()
                .flat_map(|&vertex| &arriving[vertex])
                .map(|&edge| places[network.edges[edge].from]);
            let depth = sources.filter(|place| place.0 == window).map(|place| place.1 + 1).max().unwrap_or(0);
            for &vertex in stage {
                places[vertex] = (window, depth);
            }
        }
        stages.sort_by_key(|stage| (places[stage[0]].1, network.vertices[stage[0]].spec.kind));
    }
}
