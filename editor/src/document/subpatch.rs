//! Edits that reach across the edge of a subpatch.

use super::auto_layout::bounds;
use super::edits::{free_id, spec_of};
use super::references;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, PatchNode, Port, Wire, check_wire};
use eigenpatch_graph::spec::{Carries, NodeSpec, Part};
use eigenpatch_nodes::REGISTRY;
use std::collections::BTreeMap;

/// Room for an inlet's card beside the nodes, and from one port to the next.
const PORT_MARGIN: f32 = 230.0;
const PORT_SPACING: f32 = 90.0;

/// Makes one subpatch of these nodes, which sounds as they did. `level` is the path of `patch` itself.
/// `pinned` inputs follow their nodes.
pub fn fold(
    patch: &mut Patch,
    level: Option<&NodeId>,
    ids: &[NodeId],
    pinned: &mut [Port],
) -> Option<NodeId> {
    // This level's own ports must stay where they are.
    let is_port =
        |id: &NodeId| spec_of(patch, id).is_none_or(|spec| matches!(spec.part, Part::Inlet | Part::Outlet));
    let mut ids: Vec<NodeId> = ids.iter().filter(|id| !is_port(id)).cloned().collect();
    keep_controls_with_their_knobs(patch, &mut ids);
    let area = Some(bounds(patch, ids.iter())).filter(|_| !ids.is_empty())?;
    let left = area.x;
    let top = area.y;
    let right = area.x + area.width;
    let kind = REGISTRY.part(Part::Subpatch, None)?.kind;
    let id = free_id(patch, kind);

    let mut inside = Patch::default();
    inside.nodes.extend(ids.iter().map(|id| (id.clone(), patch.nodes[id].clone())));
    for (id, node) in &mut inside.nodes {
        pin_seeds(node, &id.within(level));
    }
    // One port for each output whose wires cross the edge. A wire's mode stays at the end that it acts on.
    let mut ports: BTreeMap<Port, (NodeId, &NodeSpec)> = BTreeMap::new();
    let mut outside = Vec::new();
    for mut wire in patch.wires.clone() {
        let starts_inside = ids.contains(&wire.from.node);
        let ends_inside = ids.contains(&wire.to.node);
        if starts_inside != ends_inside {
            let (part, name, x) = if ends_inside {
                (Part::Inlet, &wire.to.name, left - PORT_MARGIN)
            } else {
                (Part::Outlet, &wire.from.name, right + 70.0)
            };
            if !ports.contains_key(&wire.from) {
                let spec = REGISTRY.part(part, Some(carried(patch, &wire)))?;
                let port_id = free_id(&inside, name);
                let mut node = PatchNode::new(spec.kind);
                node.at = Some((
                    x,
                    top + PORT_SPACING * ports.values().filter(|(_, spec)| spec.part == part).count() as f32,
                ));
                inside.nodes.insert(port_id.clone(), node);
                let (wires, to) = if ends_inside {
                    (&mut outside, Port::new(&id, port_id.as_str()))
                } else {
                    (&mut inside.wires, Port::new(&port_id, spec.inputs[0].name))
                };
                wires.push(Wire::new(wire.from.clone(), to));
                ports.insert(wire.from.clone(), (port_id, spec));
            }
            let (port_id, spec) = &ports[&wire.from];
            wire.from = if ends_inside {
                Port::new(port_id, spec.outputs()[0].name)
            } else {
                Port::new(&id, port_id.as_str())
            };
        }
        if ends_inside { &mut inside.wires } else { &mut outside }.push(wire);
    }

    let mut node = PatchNode::new(kind);
    node.at = Some((left, top));
    node.inside = Some(inside.into());
    patch.wires = outside;
    patch.nodes.retain(|id, _| !ids.contains(id));
    patch.nodes.insert(id.clone(), node);
    for inner in &ids {
        move_ports(pinned.iter_mut(), inner, &id.join(inner));
    }
    Some(id)
}

/// A wire that moves a knob cannot pass through an inlet. Its control joins the knob, or else a copy of it does.
fn keep_controls_with_their_knobs(patch: &mut Patch, ids: &mut Vec<NodeId>) {
    let crosses = |ids: &[NodeId], wire: &Wire| {
        wire.moves_knob && ids.contains(&wire.from.node) != ids.contains(&wire.to.node)
    };
    while let Some(source) =
        patch.wires.iter().find(|wire| crosses(ids, wire)).map(|wire| wire.from.node.clone())
    {
        let is_outside = !ids.contains(&source);
        let mut own_wires =
            patch.wires.iter().filter(|wire| wire.from.node == source || wire.to.node == source);
        if is_outside && own_wires.all(|wire| wire.from.node == source && crosses(ids, wire)) {
            ids.push(source);
            continue;
        }
        let copy = free_id(patch, source.as_str());
        patch.nodes.insert(copy.clone(), patch.nodes[&source].clone());
        for wire in patch.wires.iter_mut().filter(|wire| wire.from.node == source && crosses(ids, wire)) {
            wire.from.node = copy.clone();
        }
        ids.extend(is_outside.then_some(copy));
    }
}

/// Renames the inputs of the node at `old`, and of any inside it.
fn move_ports<'a>(ports: impl Iterator<Item = &'a mut Port>, old: &NodeId, new: &NodeId) {
    for port in ports {
        let rest = port
            .node
            .as_str()
            .strip_prefix(old.as_str())
            .filter(|rest| rest.is_empty() || rest.starts_with('/'));
        if let Some(rest) = rest {
            port.node = format!("{new}{rest}").as_str().into();
        }
    }
}

/// Either end may be a port that this build does not know.
fn carried(patch: &Patch, wire: &Wire) -> Carries {
    let from = patch.nodes[&wire.from.node].output(REGISTRY, &wire.from.name).map(|output| output.carries);
    from.or_else(|| Some(super::edits::input_of(patch, &wire.to)?.carries())).unwrap_or(Carries::Signal)
}

/// Puts a subpatch's nodes where it stood, and gives their ids. They sound as they did, and `pinned` inputs follow them.
pub fn unfold(patch: &mut Patch, level: Option<&NodeId>, id: &NodeId, pinned: &mut [Port]) -> Vec<NodeId> {
    let Some(node) = patch.nodes.get_mut(id).filter(|node| node.inside.is_some()) else { return Vec::new() };
    pin_seeds(node, &id.within(level));
    let corner = iced::Point::from(node.at.unwrap_or_default());
    let mut moves = Vec::new();
    let rename = |patch: &Patch, inner: &NodeId| {
        let new = free_id(patch, inner.as_str());
        moves.push((id.join(inner), new.clone()));
        new
    };
    eigenpatch_graph::unfold_keeping_knobs(patch, REGISTRY, id, rename, pinned);
    for (old, new) in &moves {
        move_ports(pinned.iter_mut(), old, new);
    }
    let mut ids: Vec<NodeId> = moves.into_iter().map(|(_, new)| new).collect();
    ids.retain(|id| patch.nodes.contains_key(id));
    super::edits::shift_nodes(patch, &ids, corner - bounds(patch, ids.iter()).position());
    ids
}

/// Why `name` cannot be a node's id here.
pub fn name_refusal(patch: &Patch, name: &str) -> Option<String> {
    if name.len() > 200 {
        return Some("That id is too long.".to_owned());
    }
    if name.is_empty() || name.contains(['.', '/']) {
        return Some("An id needs at least one letter, and can hold no dot or slash.".to_owned());
    }
    patch.nodes.contains_key(&name.into()).then(|| format!("Another node here is called {name:?}."))
}

/// Renames a node within the subpatch at `level`. The panel and the snapshots follow, and if it is
/// a port, so do the wires outside.
pub fn rename(root: &mut Patch, level: &[NodeId], old: &NodeId, new: &NodeId) {
    let Some(patch) = level_mut(root, level) else { return };
    let Some(mut node) = patch.nodes.remove(old) else { return };
    pin_seeds(&mut node, &old.within(path_of(level).as_ref()));
    patch.nodes.insert(new.clone(), node);
    for port in ends(patch).filter(|port| port.node == *old) {
        port.node = new.clone();
    }
    let path = path_of(level);
    let renamed = |before: &Port| {
        let mut port = before.clone();
        move_ports(std::iter::once(&mut port), &old.within(path.as_ref()), &new.within(path.as_ref()));
        if Some(&port.node) == path.as_ref() && port.name == old.as_str() {
            port.name = new.to_string();
        }
        (port != *before).then(|| (before.clone(), Some(port)))
    };
    let moves = references::all(root).into_iter().filter_map(renamed).collect();
    references::replace(root, &moves);
    if let Some((subpatch, outside)) =
        level.split_last().and_then(|(last, above)| Some((last, level_mut(root, above)?)))
    {
        for port in ends(outside).filter(|port| port.node == *subpatch && port.name == old.as_str()) {
            port.name = new.to_string();
        }
        outside.nodes.entry(subpatch.clone()).and_modify(|node| {
            let knob = node.set.remove(old.as_str());
            node.set.extend(knob.map(|knob| (new.to_string(), knob)));
        });
    }
}

/// Drops the wires and knobs of the subpatch at `level` whose ports are no longer inside it.
pub fn drop_dangling_wires(root: &mut Patch, level: &[NodeId]) {
    let Some((id, outside)) =
        level.split_last().and_then(|(last, above)| Some((last, level_mut(root, above)?)))
    else {
        return;
    };
    let Some(face) = outside.nodes.get(id).map(|node| node.face(REGISTRY)) else { return };
    let is_valid = |wire: &&Wire| {
        let has_ends = (wire.from.node != *id
            || face.outputs.iter().any(|(name, _)| *name == wire.from.name))
            && (wire.to.node != *id || face.inputs.iter().any(|(name, _)| *name == wire.to.name));
        has_ends
            && (wire.from.node != *id && wire.to.node != *id
                || check_wire(outside, REGISTRY, wire).is_none_or(|problem| !problem.is_fatal()))
    };
    outside.wires = outside.wires.iter().filter(is_valid).cloned().collect();
    outside.nodes.entry(id.clone()).and_modify(|node| {
        node.set.retain(|name, value| {
            matches!(value, eigenpatch_graph::patch::Value::Verbatim(_))
                || face.inputs.iter().any(|(port, input)| port == name && input.carries() == Carries::Signal)
        });
    });
}

pub fn level_mut<'a>(root: &'a mut Patch, level: &[NodeId]) -> Option<&'a mut Patch> {
    level.iter().try_fold(root, |patch, id| patch.nodes.get_mut(id)?.inside.as_deref_mut())
}

pub fn path_of(level: &[NodeId]) -> Option<NodeId> {
    level.iter().cloned().reduce(|path, id| path.join(&id))
}

/// As it is named in the subpatch at `path`, if it lies in there at any depth.
pub fn port_inside(port: &Port, path: Option<&NodeId>) -> Option<Port> {
    let Some(path) = path else { return Some(port.clone()) };
    let rest = port.node.as_str().strip_prefix(path.as_str())?.strip_prefix('/')?;
    Some(Port::new(&rest.into(), &port.name))
}

/// The subpatches that hold the node at `path`, from the outermost in.
pub fn level_of(root: &Patch, path: &NodeId) -> Vec<NodeId> {
    let holder = root.locate(path).0;
    let step = |(id, node): (&NodeId, &PatchNode)| {
        let rest = path.as_str().strip_prefix(id.as_str())?.strip_prefix('/')?.into();
        let inside = node.inside.as_deref().filter(|inside| std::ptr::eq(inside.locate(&rest).0, holder))?;
        Some([vec![id.clone()], level_of(inside, &rest)].concat())
    };
    root.nodes.iter().find_map(step).unwrap_or_default()
}

/// Every node at every level, with its path and the patch that holds it.
pub fn all_nodes(patch: &Patch) -> Vec<(NodeId, &Patch, &NodeId)> {
    let mut all = Vec::new();
    for (id, node) in &patch.nodes {
        all.push((id.clone(), patch, id));
        let inner = node.inside.as_deref().map(all_nodes).unwrap_or_default();
        all.extend(inner.into_iter().map(|(path, level, inner)| (id.join(&path), level, inner)));
    }
    all
}

fn ends(patch: &mut Patch) -> impl Iterator<Item = &mut Port> {
    patch.wires.iter_mut().flat_map(|wire| [&mut wire.from, &mut wire.to])
}

/// A node's randomness comes from its path, so one that is about to move writes it down.
fn pin_seeds(node: &mut PatchNode, path: &NodeId) {
    if REGISTRY.get(&node.kind).is_some_and(|spec| spec.is_random) {
        node.seed.get_or_insert(path.seed());
    }
    for (id, node) in node.inside.iter_mut().flat_map(|inside| &mut inside.nodes) {
        pin_seeds(node, &path.join(id));
    }
}

pub fn depth_of(patch: &Patch) -> usize {
    patch.nodes.values().map(depth_of_node).max().unwrap_or(0)
}

pub fn depth_of_node(node: &PatchNode) -> usize {
    node.inside.as_deref().map_or(0, |inside| 1 + depth_of(inside))
}
