//! Loops, and an order in which every node runs after what feeds it.

use crate::patch::network::{Edge, Network, SINK};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, EdgeFiltered, EdgeRef};

pub(super) struct Order {
    /// Each is one vertex, or all the vertices of a strongly connected component. The sink comes last.
    pub stages: Vec<Vec<usize>>,
    pub stage_of: Vec<usize>,
}

/// Also delays one edge of each loop that has none delayed.
///
/// The rule looks at nothing outside the loop but its inlets: enter at the first node, by id, that is
/// fed from outside, follow the wires depth first, and delay each one that leads back.
pub(super) fn order(network: &mut Network) -> Order {
    let count = network.vertices.len();
    let graph = graph_of(network, |_| true);
    let mut stages = components(&graph);
    stages.sort_by_key(|stage| stage[0] == SINK);
    let stage_of = membership(&stages, count);

    let mut is_inlet = vec![false; count];
    for edge in &network.edges {
        is_inlet[edge.to] |= stage_of[edge.from] != stage_of[edge.to];
    }
    let undelayed_inside = EdgeFiltered::from_fn(&graph, |edge| {
        !edge.weight() && stage_of[edge.source().index()] == stage_of[edge.target().index()]
    });
    let mut search = DfsPostOrder::empty(&undelayed_inside);
    let mut place = vec![0; count];
    for stage in stages.iter_mut().filter(|stage| stage.len() > 1) {
        let mut starts = std::mem::take(stage);
        starts.sort_by_key(|&vertex| (!is_inlet[vertex], vertex));
        for start in starts {
            search.move_to(start.into());
            stage.extend(std::iter::from_fn(|| search.next(&undelayed_inside)).map(NodeIndex::index));
        }
        stage.reverse();
        for (index, &vertex) in stage.iter().enumerate() {
            place[vertex] = index;
        }
    }

    for edge in &mut network.edges {
        edge.delayed |= stage_of[edge.from] == stage_of[edge.to] && place[edge.from] >= place[edge.to];
    }
    Order { stages, stage_of }
}

/// For each vertex, the number of its strongly connected component over these edges.
pub(super) fn cycles(network: &Network, is_counted: impl Fn(&Edge) -> bool) -> Vec<usize> {
    membership(&components(&graph_of(network, is_counted)), network.vertices.len())
}

/// Moves the delay of each loop to an input that makes up for it, where the loop has one.
pub(super) fn absorb_delays(network: &mut Network) {
    let arrives_late = |edge: &Edge| network.vertices[edge.to].spec.inputs[edge.input].arrives_late;
    if !network.edges.iter().any(arrives_late) {
        return;
    }
    let cycle_of = cycles(network, |_| true);
    let cycle_without = cycles(network, |edge| !arrives_late(edge));
    let is_absorbed = |edge: &Edge| {
        cycle_of[edge.from] == cycle_of[edge.to] && cycle_without[edge.from] != cycle_without[edge.to]
    };
    let delayed: Vec<bool> =
        network.edges.iter().map(|edge| arrives_late(edge) || edge.delayed && !is_absorbed(edge)).collect();
    for (edge, delayed) in network.edges.iter_mut().zip(delayed) {
        edge.delayed = delayed;
    }
}

/// Each edge's weight is whether it is delayed.
fn graph_of(network: &Network, is_counted: impl Fn(&Edge) -> bool) -> DiGraph<(), bool, usize> {
    let mut graph = DiGraph::with_capacity(network.vertices.len(), network.edges.len());
    for _ in &network.vertices {
        graph.add_node(());
    }
    graph.extend_with_edges(
        network.edges.iter().filter(|edge| is_counted(edge)).map(|edge| (edge.from, edge.to, edge.delayed)),
    );
    graph
}

/// In running order. Kosaraju's method does not recurse, so a long chain cannot overflow the stack.
fn components(graph: &DiGraph<(), bool, usize>) -> Vec<Vec<usize>> {
    let components = petgraph::algo::kosaraju_scc(graph).into_iter().rev();
    components.map(|nodes| nodes.into_iter().map(NodeIndex::index).collect()).collect()
}

pub(super) fn membership(groups: &[Vec<usize>], count: usize) -> Vec<usize> {
    let mut group_of = vec![0; count];
    for (index, group) in groups.iter().enumerate() {
        for &vertex in group {
            group_of[vertex] = index;
        }
    }
    group_of
}
