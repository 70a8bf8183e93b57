//! A part of a patch, as it is copied and pasted.

use super::edits;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, NodeId, Wire};
use iced::{Point, Vector};
use std::collections::BTreeMap;

/// The nodes, and the wires among them.
pub fn extract(patch: &Patch, ids: &[NodeId]) -> Patch {
    let mut part = Patch::default();
    part.nodes.extend(ids.iter().filter_map(|id| Some((id.clone(), patch.nodes.get(id)?.clone()))));
    let is_inside =
        |wire: &&Wire| part.nodes.contains_key(&wire.from.node) && part.nodes.contains_key(&wire.to.node);
    part.wires = patch.wires.iter().filter(is_inside).cloned().collect();
    part
}

/// Gives each node's new id.
pub fn insert(patch: &mut Patch, part: Patch, shift: Vector) -> BTreeMap<NodeId, NodeId> {
    let add = |(id, node): (NodeId, patch::PatchNode)| {
        let place = Point::from(node.at.unwrap_or_default()) + shift;
        let new_id = edits::add_node(patch, id.as_str(), node, place);
        (id, new_id)
    };
    let ids: BTreeMap<NodeId, NodeId> = part.nodes.into_iter().map(add).collect();
    for mut wire in part.wires {
        for id in [&mut wire.from.node, &mut wire.to.node] {
            *id = ids.get(id).unwrap_or(id).clone();
        }
        patch.wires.push(wire);
    }
    ids
}
