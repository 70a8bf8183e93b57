//! What the editor and the nodes ask about a patch without running it.

use super::order;
use crate::patch::network::{Edge, Network};
use crate::patch::{flatten, memory};
use crate::spec::NodeSpec;
use crate::{Config, Patch, Registry};

/// The most lanes that a wire takes into this input of any node of this kind, or 0 if none does.
pub fn lanes_into(patch: &Patch, registry: Registry, spec: &NodeSpec, input: &str) -> usize {
    let network = Network::whole(patch, registry, &Config::default());
    let arriving = network
        .edges
        .iter()
        .filter(|edge| network.vertices[edge.to].spec == spec && spec.inputs[edge.input].name == input);
    arriving.map(|edge| network.lanes_of(edge)).max().unwrap_or(0)
}

/// The bytes that the patch counts as towards its limit, at 48 kHz.
pub fn memory_of(patch: &Patch, registry: Registry) -> f64 {
    let config = Config::default();
    Network::whole(patch, registry, &config).vertices.iter().flat_map(memory::bytes_of).sum()
}

/// For each of the patch's own wires, whether it closes a loop: it lies on one and is marked
/// `feedback`, or the compiler would pick it.
pub fn loop_closers(patch: &Patch, registry: Registry) -> Vec<bool> {
    let mut network = as_wired(patch, registry);
    let order = order::order(&mut network);
    by_wire(patch, &network, |edge| edge.delayed && order.stage_of[edge.from] == order.stage_of[edge.to])
}

/// For each of the patch's own wires, whether it lies on a loop in which no wire is marked `feedback`.
pub fn on_unmarked_loops(patch: &Patch, registry: Registry) -> Vec<bool> {
    let network = as_wired(patch, registry);
    let cycle_of = order::cycles(&network, |edge| !edge.delayed);
    by_wire(patch, &network, |edge| !edge.delayed && cycle_of[edge.from] == cycle_of[edge.to])
}

fn as_wired(patch: &Patch, registry: Registry) -> Network {
    Network::of_flat(&flatten::open_out(patch, registry).0, registry, &Config::default())
}

fn by_wire(patch: &Patch, network: &Network, is_it: impl Fn(&Edge) -> bool) -> Vec<bool> {
    let mut answers = vec![false; patch.wires.len()];
    for edge in &network.edges {
        if let Some(answer) = edge.wire.and_then(|wire| answers.get_mut(wire)) {
            *answer = is_it(edge);
        }
    }
    answers
}
