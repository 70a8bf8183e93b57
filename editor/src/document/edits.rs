//! The changes that gestures make to a patch.

use eigenpatch_graph::node::Inert;
use eigenpatch_graph::patch::{Mode, NodeId, PatchNode, Port, Wire, check_wire};
use eigenpatch_graph::spec::{Family, Input, NodeSpec, Ports, Resolution, Scale};
use eigenpatch_graph::{Patch, loop_closers, on_unmarked_loops};
use eigenpatch_nodes::REGISTRY;
use iced::{Point, Vector};

/// Stands in for a kind of node that this build does not know.
pub static PLACEHOLDER: NodeSpec = NodeSpec::new::<Inert>(
    "",
    "Unknown node",
    Family::Structure,
    Ports { inputs: &[], settings: &[], outputs: &[] },
)
.summary(
    "This Eigenpatch has no such kind of node, so it is silent. It is saved back as it came, with its wires.",
)
.explanation(
    "Its name may be misspelt, or it may come from a later Eigenpatch. `eigenpatch check` says more.",
);

pub fn spec_of(patch: &Patch, id: &NodeId) -> Option<&'static NodeSpec> {
    Some(REGISTRY.get(&patch.nodes.get(id)?.kind).unwrap_or(&PLACEHOLDER))
}

pub fn input_of(patch: &Patch, port: &Port) -> Option<Input> {
    patch.nodes.get(&port.node)?.input(REGISTRY, &port.name)
}

/// `name`, with a number after it if it is taken.
pub fn free_id(patch: &Patch, name: &str) -> NodeId {
    let stem = name
        .rsplit_once('_')
        .filter(|(_, count)| count.parse::<u32>().is_ok())
        .map_or(name, |(stem, _)| stem);
    let mut id = NodeId::from(name);
    let mut count = 1;
    while patch.nodes.contains_key(&id) {
        count += 1;
        id = format!("{stem}_{count}").as_str().into();
    }
    id
}

pub fn add_node(patch: &mut Patch, name: &str, node: PatchNode, at: Point) -> NodeId {
    let id = free_id(patch, name);
    patch.nodes.insert(id.clone(), node);
    move_node(patch, &id, at);
    id
}

pub fn shift_nodes(patch: &mut Patch, ids: &[NodeId], by: Vector) {
    for id in ids {
        if let Some(at) = patch.nodes.get(id).and_then(|node| node.at) {
            move_node(patch, id, Point::from(at) + by);
        }
    }
}

/// Bypasses them all, unless they all are already.
pub fn toggle_bypass(patch: &mut Patch, ids: &[NodeId]) {
    let is_wanted = ids.iter().filter_map(|id| patch.nodes.get(id)).any(|node| !node.is_bypassed);
    for id in ids {
        if let Some(node) = patch.nodes.get_mut(id) {
            node.is_bypassed = is_wanted;
        }
    }
}

pub fn move_node(patch: &mut Patch, id: &NodeId, to: Point) {
    if let Some(node) = patch.nodes.get_mut(id) {
        node.at = Some((to.x.round(), to.y.round()));
    }
}

pub fn remove_nodes(patch: &mut Patch, ids: &[NodeId]) {
    let ids: std::collections::BTreeSet<&NodeId> = ids.iter().collect();
    remove_wires(patch, |_, wire| ids.contains(&wire.from.node) || ids.contains(&wire.to.node));
    patch.nodes.retain(|id, _| !ids.contains(id));
}

pub fn choose_preset(patch: &mut Patch, id: &NodeId, preset: &eigenpatch_graph::spec::Preset) {
    if let Some((spec, node)) = spec_of(patch, id).zip(patch.nodes.get_mut(id)) {
        node.choose(spec, preset);
    }
}

/// The wire that a player means: 0 to 1 is no use as a frequency or a time, so there it modulates.
/// A count or a key gets a range.
pub fn wire_between(patch: &Patch, from: Port, to: Port) -> Wire {
    let span = patch
        .nodes
        .get(&from.node)
        .and_then(|node| node.output(REGISTRY, &from.name))
        .filter(|output| output.keeps_to_span)
        .map(|output| output.span);
    let mode = match (span, input_of(patch, &to).map(|input| (input.scale, input.resolution, input.travel))) {
        (Some((0.0, 1.0)), Some((Scale::Geometric, ..))) => Mode::Depth(2.0),
        (Some((-1.0, 1.0)), Some((Scale::Geometric, ..))) => Mode::Depth(1.0),
        (Some(_), Some((_, Resolution::Whole, (low, high @ 2.0..)))) => Mode::Range(low, high),
        (Some(_), Some((_, Resolution::Keys, _))) => Mode::Range(48.0, 72.0),
        _ => Mode::Plain,
    };
    let mut wire = Wire::new(from, to);
    wire.mode = mode;
    wire
}

/// Why the wire cannot be made.
pub fn refusal(patch: &Patch, wire: &Wire) -> Option<String> {
    let is_repeat = patch.wires.iter().any(|other| (&other.from, &other.to) == (&wire.from, &wire.to));
    let repeat = || is_repeat.then(|| format!("{} is already wired to {}", wire.from, wire.to));
    let is_unknown =
        [&wire.from.node, &wire.to.node].into_iter().any(|id| spec_of(patch, id) == Some(&PLACEHOLDER));
    let unknown = || is_unknown.then(|| "an unknown node takes no new wires".to_owned());
    check_wire(patch, REGISTRY, wire).map(|problem| problem.cause).or_else(repeat).or_else(unknown)
}

/// Marks the wire as feedback if it is the one that closes a loop.
pub fn connect(patch: &mut Patch, mut wire: Wire) {
    wire.feedback = false;
    patch.wires.push(wire);
    let is_loop_open = on_unmarked_loops(patch, REGISTRY).last() == Some(&true);
    if let Some(wire) = patch.wires.last_mut() {
        wire.feedback = is_loop_open;
    }
}

pub fn disconnect(patch: &mut Patch, index: usize) {
    remove_wires(patch, |other, _| other == index);
}

/// Also unmarks each wire whose loop this opens.
fn remove_wires(patch: &mut Patch, is_removed: impl Fn(usize, &Wire) -> bool) {
    let closed_before = loop_closers(patch, REGISTRY);
    let all = std::mem::take(&mut patch.wires).into_iter().zip(closed_before).enumerate();
    let closed_before: Vec<bool>;
    (patch.wires, closed_before) =
        all.filter(|(index, (wire, _))| !is_removed(*index, wire)).map(|(_, kept)| kept).unzip();
    let closes_now = loop_closers(patch, REGISTRY);
    for (wire, (before, now)) in patch.wires.iter_mut().zip(closed_before.into_iter().zip(closes_now)) {
        wire.feedback &= now || !before;
    }
}

pub fn set_mode(patch: &mut Patch, index: usize, mode: Mode) {
    if let Some(wire) = patch.wires.get_mut(index) {
        wire.mode = mode;
        wire.moves_knob = false;
    }
}

pub fn invert(patch: &mut Patch, index: usize) {
    if let Some(wire) = patch.wires.get_mut(index) {
        wire.mode = inverted(wire.mode).unwrap_or(wire.mode);
    }
}

/// Over its range, or else over the slider's travel.
pub fn make_move_knob(patch: &mut Patch, index: usize) {
    let input = patch.wires.get(index).and_then(|wire| input_of(patch, &wire.to));
    if let Some((wire, input)) = patch.wires.get_mut(index).zip(input) {
        if !matches!(wire.mode, Mode::Range(..)) {
            let (low, high) = if input.has_slider() { input.travel } else { (-1.0, 1.0) };
            wire.mode = Mode::Range(low, high);
        }
        wire.moves_knob = true;
    }
}

/// The modes that the wire can have, by name: its own as it is, and the others audible but not wild.
pub fn modes(patch: &Patch, wire: &Wire) -> Vec<(&'static str, Mode)> {
    let Some(input) = input_of(patch, &wire.to) else { return Vec::new() };
    let knob = patch.nodes[&wire.to.node].knob(&wire.to.name, &input);
    let is_geometric = input.scale == Scale::Geometric;
    let depth = if is_geometric {
        1.0
    } else if input.default == 0.0 {
        0.5
    } else {
        input.default.abs() / 2.0
    };
    let (low, high) =
        if is_geometric && knob > 0.0 { (knob / 2.0, (knob * 2.0).min(input.max)) } else { input.travel };
    let range = input.has_slider().then_some(("range", Mode::Range(low, high)));
    let own = |(name, mode)| {
        (
            name,
            if std::mem::discriminant(&mode) == std::mem::discriminant(&wire.mode) {
                wire.mode
            } else {
                mode
            },
        )
    };
    [("plain", Mode::Plain), ("depth", Mode::Depth(depth))].into_iter().chain(range).map(own).collect()
}

pub fn inverted(mode: Mode) -> Option<Mode> {
    match mode {
        Mode::Plain => None,
        Mode::Depth(depth) => Some(Mode::Depth(-depth)),
        Mode::Range(low, high) => Some(Mode::Range(high, low)),
    }
}
