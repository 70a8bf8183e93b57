//! Puts a subpatch's nodes in its place.

use super::flatten::{KnobRoutes, dissolve_ports, take_knob_from};
use super::{Mode, NodeId, Patch, Port, Wire};
use crate::Registry;
use crate::spec::Part;
use std::collections::BTreeMap;

/// Puts the nodes of the subpatch `id` in its place, under the ids that `rename` gives them.
/// It sounds as before, if the random ones among them have seeds of their own.
pub fn unfold(
    patch: &mut Patch,
    registry: Registry,
    id: &NodeId,
    rename: impl FnMut(&Patch, &NodeId) -> NodeId,
) {
    unfold_keeping_knobs(patch, registry, id, rename, &mut []);
}

/// The same, and each of `knobs`, which are the subpatch's own, becomes the input that takes its place.
pub fn unfold_keeping_knobs(
    patch: &mut Patch,
    registry: Registry,
    id: &NodeId,
    mut rename: impl FnMut(&Patch, &NodeId) -> NodeId,
    knobs: &mut [Port],
) {
    let Some((outside, inside)) =
        patch.nodes.get(id).and_then(|node| Some((node.clone(), node.inside.clone()?)))
    else {
        return;
    };
    let mut new_ids = BTreeMap::new();
    for (inner, node) in &inside.nodes {
        let new_id = rename(patch, inner);
        let mut node = node.clone();
        take_knob_from(&outside, registry, inner, &mut node);
        patch.nodes.insert(new_id.clone(), node);
        new_ids.insert(inner.clone(), new_id);
    }
    let moved = |port: &Port| Some(Port::new(new_ids.get(&port.node)?, &port.name));
    let end = |port: &Port, part| match patch.inner_end(registry, port, part) {
        Some(inner) if port.node == *id => {
            Some(Port::new(new_ids.get(&port.name.as_str().into())?, &inner.name))
        }
        _ => (port.node != *id).then(|| port.clone()),
    };
    for knob in knobs.iter_mut() {
        *knob = end(knob, Part::Inlet).unwrap_or_else(|| knob.clone());
    }
    let outer = patch.wires.iter().filter_map(|wire| {
        Some(Wire { from: end(&wire.from, Part::Outlet)?, to: end(&wire.to, Part::Inlet)?, ..wire.clone() })
    });
    let inner = inside
        .wires
        .iter()
        .filter_map(|wire| Some(Wire { from: moved(&wire.from)?, to: moved(&wire.to)?, ..wire.clone() }));
    patch.wires = outer.chain(inner).collect();
    patch.nodes.remove(id);

    // An inlet whose knob is in use stays, unless one input can take its place.
    let moved_by_wires = patch.wires.iter().filter(|wire| wire.moves_knob).map(|wire| &wire.to);
    let in_use: BTreeMap<NodeId, Option<Port>> = (knobs.iter().chain(moved_by_wires))
        .map(|knob| (knob.node.clone(), sole_target(patch, &knob.node)))
        .collect();
    dissolve_ports(patch, &mut KnobRoutes::default(), registry, |port| {
        new_ids.values().any(|new| new == port) && in_use.get(port).is_none_or(Option::is_some)
    });
    let moved_by_wires = patch.wires.iter_mut().filter(|wire| wire.moves_knob).map(|wire| &mut wire.to);
    for knob in knobs.iter_mut().chain(moved_by_wires).filter(|knob| !patch.nodes.contains_key(&knob.node)) {
        if let Some(Some(target)) = in_use.get(&knob.node) {
            knob.clone_from(target);
        }
    }
    patch.wires.retain(|wire| patch.nodes.contains_key(&wire.to.node));
}

fn sole_target(patch: &Patch, id: &NodeId) -> Option<Port> {
    let mut leaving = patch.wires.iter().filter(|wire| wire.from.node == *id);
    leaving
        .next()
        .filter(|wire| wire.mode == Mode::Plain && leaving.next().is_none())
        .map(|wire| wire.to.clone())
}
