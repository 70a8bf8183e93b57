//! The network that plays during an edit: the old one and the new one together.
//!
//! Every change is wires fading. A node that is removed or rebuilt runs on while its wires
//! fade out, and a new one is faded in by its own wires.

use crate::patch::network::{Edge, Network, SINK};
use crate::schedule::Fade;
use std::collections::HashMap;

pub(crate) struct Transition {
    /// The new network's vertices and edges in their own places, then those that fade out.
    pub network: Network,
    /// For each of those vertices, the old one that goes on as it.
    pub old_vertex: Vec<Option<usize>>,
    pub old_edge: Vec<Option<usize>>,
    /// The vertices that go on with no fade, but with a new node that inherits from the old.
    pub replacements: Vec<usize>,
}

impl Transition {
    /// `old_vertex` has, for each new vertex, the old one that goes on as it.
    pub fn new(old: &Network, new: &Network, mut old_vertex: Vec<Option<usize>>) -> Self {
        let mut network = new.clone();
        network.vertices[SINK] = old.vertices[SINK].clone();
        old_vertex[SINK] = Some(SINK);
        let is_replaced = |&index: &usize| {
            index != SINK
                && old_vertex[index].is_some_and(|was| !old.vertices[was].is_built_like(&new.vertices[index]))
        };
        let replacements = (0..new.vertices.len()).filter(is_replaced).collect();
        let survives: Vec<bool> = old_vertex.iter().map(Option::is_some).collect();

        let mut new_index = vec![None; old.vertices.len()];
        for (index, old_index) in old_vertex.iter().enumerate() {
            if let Some(old_index) = *old_index {
                new_index[old_index] = Some(index);
            }
        }
        let new_index: Vec<usize> = (new_index.into_iter().enumerate())
            .map(|(old_index, index)| {
                index.unwrap_or_else(|| {
                    network.vertices.push(old.vertices[old_index].clone());
                    old_vertex.push(Some(old_index));
                    network.vertices.len() - 1
                })
            })
            .collect();

        let moved = |edge: &Edge| Edge { from: new_index[edge.from], to: new_index[edge.to], ..*edge };
        let identity = |edge: &Edge| {
            (
                edge.from,
                edge.output,
                edge.to,
                edge.input,
                edge.mode.bits(),
                edge.curve.to_bits(),
                edge.delayed,
            )
        };
        let mut unmatched: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, edge) in old.edges.iter().enumerate() {
            unmatched.entry(identity(&moved(edge))).or_default().push(index);
        }
        let mut old_edge: Vec<Option<usize>> =
            new.edges.iter().map(|edge| unmatched.get_mut(&identity(edge))?.pop()).collect();

        let edited = |edge: Edge, fade| {
            let fade = if survives.get(edge.to) == Some(&true) { fade } else { Fade::Full };
            Edge { fade, is_edited: true, ..edge }
        };
        for (edge, _) in network.edges.iter_mut().zip(&old_edge).filter(|(_, old)| old.is_none()) {
            *edge = edited(*edge, Fade::In);
        }
        let mut removed: Vec<usize> = unmatched.into_values().flatten().collect();
        removed.sort_unstable();
        network.edges.extend(removed.iter().map(|&index| edited(moved(&old.edges[index]), Fade::Out)));
        old_edge.extend(removed.into_iter().map(Some));
        Self { network, old_vertex, old_edge, replacements }
    }

    /// Whether any vertex has another place.
    pub fn reorders(&self) -> bool {
        self.old_vertex.iter().enumerate().any(|(index, &was)| was != Some(index))
    }

    /// Whether anything but knobs and ids differs.
    pub fn changes_structure(&self, new: &Network) -> bool {
        self.network.vertices.len() != new.vertices.len()
            || self.old_vertex.contains(&None)
            || !self.replacements.is_empty()
            || self.network.edges.iter().any(|edge| edge.is_edited)
    }
}
