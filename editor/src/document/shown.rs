//! Which pictures the Perform view shows. Nodes are named by their paths.

use super::{edits, subpatch};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, PatchNode};
use eigenpatch_graph::spec::{Family, NodeSpec};
use eigenpatch_nodes::REGISTRY;

pub const MAX_SHOWN: usize = 9;
/// With so many on show, no more are added unasked.
const MAX_UNASKED: usize = 4;
const HIDDEN: u8 = 0;

pub struct Pictured<'a> {
    pub path: NodeId,
    pub node: &'a PatchNode,
    pub spec: &'static NodeSpec,
}

/// Every node that has a picture, in the order of the list of nodes, which has the models first.
pub fn candidates(root: &Patch) -> Vec<Pictured<'_>> {
    let pictured = subpatch::all_nodes(root).into_iter().filter_map(|(path, level, id)| {
        let spec = edits::spec_of(level, id).filter(|spec| spec.picture.is_some() || spec.has_figure())?;
        Some(Pictured { path, node: &level.nodes[id], spec })
    });
    let mut pictured = Vec::from_iter(pictured);
    pictured.sort_by_key(|Pictured { spec, .. }| {
        (spec.family != Family::Physics, REGISTRY.iter().position(|other| other == *spec))
    });
    pictured
}

/// Those that the patch asks for, and then its models and its scopes. Failing those, the sound at its output.
pub fn shown(root: &Patch) -> Vec<Pictured<'_>> {
    let (mut shown, mut others): (Vec<_>, Vec<_>) = candidates(root)
        .into_iter()
        .partition(|pictured| pictured.node.perform.is_some_and(|place| place != HIDDEN));
    shown.sort_by_key(|pictured| pictured.node.perform);
    shown.truncate(MAX_SHOWN);
    others.retain(|Pictured { node, spec, .. }| {
        node.perform.is_none() && !node.is_bypassed && spec.has_figure()
    });
    let (outputs, models): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|other| other.spec.family == Family::Control);
    shown.extend(models.into_iter().take(MAX_UNASKED.saturating_sub(shown.len())));
    shown.extend(outputs.into_iter().take(usize::from(shown.is_empty())));
    shown
}

pub fn paths(root: &Patch) -> Vec<NodeId> {
    shown(root).into_iter().map(|pictured| pictured.path).collect()
}

pub fn with_first(root: &Patch, first: &NodeId) -> Vec<NodeId> {
    std::iter::once(first.clone()).chain(paths(root).into_iter().filter(|path| path != first)).collect()
}

/// With the node if it is hidden now, and without it if it is shown.
pub fn toggled(root: &Patch, path: &NodeId) -> Vec<NodeId> {
    let mut paths = paths(root);
    match paths.iter().position(|shown| shown == path) {
        Some(place) => drop(paths.remove(place)),
        None => paths.push(path.clone()),
    }
    paths
}

/// Makes the patch show just these, in this order.
pub fn show(root: &mut Patch, paths: &[NodeId]) {
    for path in Vec::from_iter(candidates(root).into_iter().map(|pictured| pictured.path)) {
        if let Some(node) = root.node_at_mut(&path) {
            let place = paths.iter().position(|shown| *shown == path).map(|place| place as u8 + 1);
            node.perform = place.or(node.perform.filter(|&place| place == HIDDEN));
        }
    }
    while let Some(path) = self::paths(root).into_iter().find(|path| !paths.contains(path))
        && let Some(node) = root.node_at_mut(&path)
    {
        node.perform = Some(HIDDEN);
    }
}
