//! What a value that leaves a node has become at the input that it drives.

use crate::patch::network::{Edge, Network, Vertex};
use crate::patch::{KnobRange, Mode, NodeId, Port};
use crate::schedule::Bend;
use crate::spec::{Input, Part, Scale};
use crate::{Config, Patch, Registry};

const MAX_HOPS: usize = 8;
const MAX_DESTINATIONS: usize = 16;

/// An input at the end of a chain of wires, and of nodes that only pass a value on or bend it.
#[derive(Clone, Debug)]
pub struct Destination {
    /// Its node is named by its path.
    pub port: Port,
    pub input: Input,
    /// The last wire modulates what another wire sets. A value is then a ratio on a geometric scale, and else an offset.
    pub is_relative: bool,
    /// Each wire, with its source's span and the node that it enters.
    hops: Vec<(Edge, (f32, f32), Vertex)>,
}

impl Destination {
    pub fn value_of(&self, mut value: f32) -> f32 {
        for (index, (edge, span, vertex)) in self.hops.iter().enumerate() {
            let input = &vertex.spec.inputs[edge.input];
            let is_last = index + 1 == self.hops.len();
            let bent = Bend::new(edge.curve, *span).map_or(value, |bend| bend.of(value));
            let knob = vertex.knobs[edge.input];
            value = match (edge.mode, input.scale) {
                (Mode::Depth(depth), Scale::Geometric) if self.is_relative && is_last => {
                    return (depth * bent).exp2();
                }
                (Mode::Depth(depth), Scale::Linear) if self.is_relative && is_last => return depth * bent,
                (Mode::Depth(depth), Scale::Geometric) => knob * (depth * bent).exp2(),
                (Mode::Depth(depth), Scale::Linear) => knob + depth * bent,
                (Mode::Range(low, high), _) => {
                    KnobRange::new(input, (low, high)).value_at(((bent - span.0) / (span.1 - span.0)).into())
                }
                (Mode::Plain, _) => bent,
            };
            value = value.clamp(input.min, input.max);
            if let Some(transfer) = vertex.spec.transfer.filter(|_| !is_last) {
                let mut inputs = vertex.knobs.clone();
                inputs[edge.input] = value;
                value = transfer(&vertex.settings, &inputs);
            }
        }
        value
    }
}

/// Of the first output of the node at `path`.
pub fn destinations_of(patch: &Patch, registry: Registry, path: &NodeId) -> Vec<Destination> {
    let network = Network::whole(patch, registry, &Config::default());
    let leaving =
        |vertex: usize| network.edges.iter().filter(move |edge| (edge.from, edge.output) == (vertex, 0));
    let mut chains =
        Vec::from_iter(network.index_of(path).into_iter().flat_map(leaving).map(|&edge| vec![edge]));
    let mut found = Vec::new();
    while let Some(chain) = chains.pop().filter(|_| found.len() < MAX_DESTINATIONS) {
        let last = chain[chain.len() - 1];
        let vertex = &network.vertices[last.to];
        let sets_it =
            |edge: &Edge| (edge.to, edge.input) == (last.to, last.input) && edge.mode.replaces_knob();
        let is_relative = !last.mode.replaces_knob() && network.edges.iter().any(sets_it);
        let passes_on =
            last.input == 0 && (vertex.spec.transfer.is_some() || vertex.spec.part != Part::Ordinary);
        if passes_on && !is_relative && chain.len() < MAX_HOPS && leaving(last.to).next().is_some() {
            chains.extend(leaving(last.to).map(|&edge| [&chain[..], &[edge]].concat()));
            continue;
        }
        let hop = |&edge: &Edge| {
            let source = &network.vertices[edge.from];
            (edge, source.spec.all_outputs[0].span_with(&source.settings), network.vertices[edge.to].clone())
        };
        let input = vertex.spec.inputs[last.input];
        found.push(Destination {
            port: Port::new(&vertex.id, input.name),
            input,
            is_relative,
            hops: chain.iter().map(hop).collect(),
        });
    }
    found.reverse();
    found
}
