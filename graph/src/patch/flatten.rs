//! Opens out every subpatch, and then takes away the inlets and outlets, so that none costs anything.

use super::snapshot_columns::SnapshotColumns;
use crate::patch::{KnobRange, Mode, NodeId, PatchNode, Port, Slot, Value, Wire};
use crate::spec::{Carries, Input, Part};
use crate::{Patch, Registry};
use std::collections::{BTreeMap, BTreeSet};

/// Joining wires end to end multiplies them. Past this many, the inlet or outlet stays as a node.
const MAX_JOINED: usize = 64;

/// Where the knobs of a flattened patch come from, when that is not their own node.
#[derive(Debug, Default)]
pub(crate) struct KnobRoutes {
    /// By the flat patch's input.
    pub aliases: BTreeMap<Port, KnobAlias>,
    /// Knobs inside a subpatch that act only as the default of one of the subpatch's own.
    pub defaults: BTreeSet<Port>,
    pub panel: Vec<(Slot, Port, KnobRange)>,
    pub knob_wires: Vec<KnobWire>,
    pub snapshots: SnapshotColumns,
}

/// A wire that moves a knob. Its nodes are named by their paths.
#[derive(Debug)]
pub(crate) struct KnobWire {
    pub source: NodeId,
    pub target: Port,
    pub range: KnobRange,
    pub curve: f32,
}

/// The knob of a subpatch, or of one of its ports, that an input takes its value from.
#[derive(Clone, Debug)]
pub(crate) struct KnobAlias {
    pub port: Port,
    pub input: Input,
}

/// The same nodes under their paths. The patch's own wires come first, in their order.
pub(crate) fn open_out(patch: &Patch, registry: Registry) -> (Patch, KnobRoutes) {
    let mut routes = KnobRoutes { snapshots: SnapshotColumns::new(patch, registry), ..KnobRoutes::default() };
    for entry in &patch.panel {
        if let Some((input, _)) = patch.knob_at(registry, &entry.port) {
            routes.panel.push((entry.slot, entry.port.clone(), entry.knob_range(&input)));
        }
    }
    let mut flat = Patch { seed: patch.seed, ..Patch::default() };
    let mut levels: Vec<(Option<NodeId>, &Patch, Option<&PatchNode>)> = vec![(None, patch, None)];
    while let Some((prefix, level, outside)) = levels.pop() {
        let path = |id: &NodeId| id.within(prefix.as_ref());
        let end = |port: &Port, part| {
            let inner = level.inner_end(registry, port, part).unwrap_or_else(|| port.clone());
            Port { node: path(&inner.node), ..inner }
        };
        flat.wires.extend(level.wires.iter().map(|wire| Wire {
            from: end(&wire.from, Part::Outlet),
            to: end(&wire.to, Part::Inlet),
            ..wire.clone()
        }));
        for wire in level.wires.iter().filter(|wire| wire.moves_knob) {
            if let (Mode::Range(start, end), Some((input, _))) =
                (wire.mode, level.knob_at(registry, &wire.to))
            {
                routes.knob_wires.push(KnobWire {
                    source: path(&wire.from.node),
                    target: Port::new(&path(&wire.to.node), &wire.to.name),
                    range: KnobRange::new(&input, (start, end)),
                    curve: wire.curve,
                });
            }
        }
        for (id, node) in &level.nodes {
            if let Some(inside) = &node.inside {
                levels.push((Some(path(id)), inside, Some(node)));
                continue;
            }
            let mut node = node.clone();
            if let Some((outside, subpatch)) = outside.zip(prefix.as_ref())
                && let Some((name, input)) = take_knob_from(outside, registry, id, &mut node)
            {
                let alias = KnobAlias { port: Port::new(subpatch, id.as_str()), input };
                routes.aliases.insert(Port::new(&path(id), name), alias);
                routes.defaults.insert(Port::new(&path(id), name));
                let fed = level.wires.iter().filter(|wire| wire.from.node == *id && wire.mode == Mode::Plain);
                routes.defaults.extend(fed.map(|wire| Port::new(&path(&wire.to.node), &wire.to.name)));
            }
            flat.nodes.insert(path(id), node);
        }
    }
    (flat, routes)
}

/// An inlet takes the knob that its subpatch has for it. Gives the inlet's input, and that knob as it is declared.
pub(super) fn take_knob_from(
    outside: &PatchNode,
    registry: Registry,
    id: &NodeId,
    node: &mut PatchNode,
) -> Option<(&'static str, Input)> {
    let name = registry.get(&node.kind).filter(|spec| spec.part == Part::Inlet)?.inputs[0].name;
    let input = outside.input(registry, id.as_str()).filter(|input| input.carries() == Carries::Signal)?;
    node.set.insert(name.to_owned(), outside.knob(id.as_str(), &input).into());
    Some((name, input))
}

/// Replaces each inlet and outlet that `may_go` by direct wires wherever those mean the same.
/// Wires that move knobs are left as they are.
pub(crate) fn dissolve_ports(
    flat: &mut Patch,
    routes: &mut KnobRoutes,
    registry: Registry,
    may_go: impl Fn(&NodeId) -> bool,
) {
    let is_port = |node: &PatchNode| {
        registry.get(&node.kind).is_some_and(|spec| matches!(spec.part, Part::Inlet | Part::Outlet))
    };
    let ports: Vec<NodeId> = flat
        .nodes
        .iter()
        .filter(|(id, node)| is_port(node) && may_go(id))
        .map(|(id, _)| id.clone())
        .collect();
    if ports.is_empty() {
        return;
    }
    let mut wiring = Wiring::default();
    for wire in flat.wires.extract_if(.., |wire| !wire.moves_knob) {
        wiring.add(wire);
    }
    // Dissolving one port can free its neighbour, as where an inlet leads to a deeper one.
    let mut waiting = ports;
    loop {
        let before = waiting.len();
        waiting.retain(|id| !dissolve(&mut flat.nodes, &mut wiring, routes, registry, id));
        if waiting.len() == before {
            break;
        }
    }
    flat.wires.extend(wiring.wires.into_iter().flatten());
}

fn dissolve(
    nodes: &mut BTreeMap<NodeId, PatchNode>,
    wiring: &mut Wiring,
    routes: &mut KnobRoutes,
    registry: Registry,
    id: &NodeId,
) -> bool {
    let Some(value) = registry.get(&nodes[id].kind).map(|spec| &spec.inputs[0]) else { return false };
    let arriving = wiring.at(id, |wire| &wire.to);
    let leaving = wiring.at(id, |wire| &wire.from);
    let is_plain = |wire: &Wire| wire.mode == Mode::Plain && wire.curve == 0.0;
    let is_sole_feed = |wire: &Wire| {
        wiring
            .at(&wire.to.node, |wire| &wire.to)
            .iter()
            .filter(|other| other.to == wire.to && other.mode.replaces_knob())
            .count()
            == 1
    };
    let is_replaced =
        value.carries() == Carries::Table || arriving.iter().any(|wire| wire.mode.replaces_knob());

    // The port is another name for the inputs that it leads to, knob and all.
    let is_alias =
        leaving.iter().all(|wire| is_plain(wire) && (is_replaced || !wire.feedback && is_sole_feed(wire)));
    let keeps_order = is_replaced && arriving.iter().all(|wire| wire.mode.replaces_knob())
        || leaving.iter().all(is_sole_feed);
    // Or it is another name for the one output that leads to it.
    let is_extension = matches!(&arriving[..], [wire] if is_plain(wire));
    let delays_twice = arriving.iter().any(|wire| wire.feedback) && leaving.iter().any(|wire| wire.feedback);
    let feeds_itself = leaving.iter().any(|wire| wire.to.node == *id);
    let multiplies = arriving.len().min(leaving.len()) > 1 && arriving.len() * leaving.len() > MAX_JOINED;
    if !(is_alias && keeps_order || is_extension) || delays_twice || feeds_itself || multiplies {
        return false;
    }

    let knob = Value::from(nodes[id].knob(value.name, value));
    let own = Port::new(id, value.name);
    let alias = routes.aliases.remove(&own).unwrap_or(KnobAlias { port: own, input: *value });
    wiring.remove_all_at(id);
    nodes.remove(id);
    for out in leaving {
        if let Some(target) = nodes.get_mut(&out.to.node).filter(|_| !is_replaced) {
            target.set.insert(out.to.name.clone(), knob.clone());
            routes.aliases.insert(out.to.clone(), alias.clone());
        }
        for into in &arriving {
            let &Wire { mode, curve, .. } = if is_extension { &out } else { into };
            wiring.add(Wire {
                from: into.from.clone(),
                to: out.to.clone(),
                mode,
                curve,
                feedback: into.feedback || out.feedback,
                ..out.clone()
            });
        }
    }
    true
}

/// Wires that can be found by the nodes at their ends.
#[derive(Default)]
struct Wiring {
    wires: Vec<Option<Wire>>,
    touching: BTreeMap<NodeId, BTreeSet<usize>>,
}

impl Wiring {
    fn add(&mut self, wire: Wire) {
        for node in [&wire.from.node, &wire.to.node] {
            self.touching.entry(node.clone()).or_default().insert(self.wires.len());
        }
        self.wires.push(Some(wire));
    }

    /// The wires whose `end` is on the node.
    fn at(&self, id: &NodeId, end: fn(&Wire) -> &Port) -> Vec<Wire> {
        let touching =
            self.touching.get(id).into_iter().flatten().filter_map(|&index| self.wires[index].as_ref());
        touching.filter(|wire| end(wire).node == *id).cloned().collect()
    }

    fn remove_all_at(&mut self, id: &NodeId) {
        for index in self.touching.remove(id).into_iter().flatten() {
            self.wires[index] = None;
        }
    }
}
