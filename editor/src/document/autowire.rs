//! Edits that choose ports for the user: stereo pairs, splicing, healing, and nodes that arrive wired.

use super::edits::{connect, disconnect, refusal, remove_nodes, wire_between};
use super::selection::Side;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, PatchNode, Port, Wire};
use eigenpatch_graph::spec::{Input, Output, Role};
use eigenpatch_nodes::REGISTRY;

/// The wire between the two right sides, if this one joins two left sides, or the other way round.
pub fn twin(patch: &Patch, wire: &Wire) -> Option<Wire> {
    let other = match (wire.from.name.as_str(), wire.to.name.as_str()) {
        ("left", "left") => "right",
        ("right", "right") => "left",
        _ => return None,
    };
    let mut twin = wire.clone();
    twin.from.name = other.to_owned();
    twin.to.name = other.to_owned();
    refusal(patch, &twin).is_none().then_some(twin)
}

/// The rest of a note: a pitch brings its gate and its velocity, and a row's gate its velocity. Where both nodes
/// have rows, one brings them all. An input that has a wire already is left alone.
pub fn rest_of_note(patch: &Patch, wire: &Wire) -> Vec<Wire> {
    let row_of =
        |name: &'_ str| name.strip_prefix("gate").filter(|row| row.parse::<u8>().is_ok()).map(str::to_owned);
    let is_of_a_row = |name: &String| ["gate", "velocity"].iter().any(|start| name.starts_with(start));
    let (from, to) = (wire.from.name.as_str(), wire.to.name.as_str());
    let names: Vec<(String, String)> = match row_of(from) {
        None if (from, to) == ("freq", "freq") => {
            ["gate", "velocity"].map(|name| (name.into(), name.into())).into()
        }
        Some(_) if from == to => {
            let outputs =
                patch.nodes.get(&wire.from.node).map(|node| node.face(REGISTRY).outputs).unwrap_or_default();
            outputs
                .into_iter()
                .map(|(name, _)| name)
                .filter(is_of_a_row)
                .map(|name| (name.clone(), name))
                .collect()
        }
        Some(row) => vec![(format!("velocity{row}"), format!("velocity{}", row_of(to).unwrap_or_default()))],
        None => Vec::new(),
    };
    let is_free = |other: &Wire| {
        other.to != wire.to
            && patch.wires.iter().all(|old| old.to != other.to)
            && refusal(patch, other).is_none()
    };
    let wires = names
        .into_iter()
        .map(|(from, to)| Wire::new(Port::new(&wire.from.node, &from), Port::new(&wire.to.node, &to)));
    wires.filter(is_free).collect()
}

/// Copies for the right side of the wires at a node's left side. They play on both only until the right has a wire.
fn mono_twins(patch: &Patch, pair: &Wire) -> Vec<Wire> {
    let [left, right] = ["left", "right"].map(|side| Port::new(&pair.to.node, side));
    if patch.wires.iter().any(|wire| wire.to == right) {
        return Vec::new();
    }
    let mono = patch.wires.iter().filter(|wire| wire.to == left && wire.from.node != pair.from.node);
    let copies = mono.cloned().map(|mut wire| {
        wire.to = right.clone();
        wire
    });
    copies.collect()
}

/// With its twin, or with the rest of its note.
pub fn connect_pair(patch: &mut Patch, wire: Wire) {
    let companions = match twin(patch, &wire) {
        Some(twin) => [vec![twin], mono_twins(patch, &wire)].concat(),
        None => rest_of_note(patch, &wire),
    };
    for wire in [wire].into_iter().chain(companions) {
        connect(patch, wire);
    }
}

/// Lower is better, and `None` cannot be wired.
pub fn fit((from, output): (&str, &Output), (to, input): (&str, &Input)) -> Option<usize> {
    let is_sound = output.keeps_to_span && output.span.0 < 0.0;
    let reasons = [
        from == to,
        matches!(from.trim_end_matches(|letter: char| letter.is_ascii_digit()), "gate" | "trigger")
            && input.role == Role::Gate,
        is_sound && input.role == Role::Sound,
        output.keeps_to_span && !is_sound && input.role == Role::Level,
        input.is_main && input.role != Role::Gate,
        true,
    ];
    reasons.iter().position(|&holds| holds).filter(|_| output.carries == input.carries())
}

/// The port of `node` that best suits a wire from `anchor`, which lies on that `side` of its own node.
pub fn best_port(patch: &Patch, anchor: &Port, side: Side, node: &PatchNode) -> Option<(usize, String)> {
    let face = node.face(REGISTRY);
    let held = patch.nodes.get(&anchor.node)?;
    let ranked: Vec<(usize, &String)> = if side == Side::Output {
        let output = held.output(REGISTRY, &anchor.name)?;
        face.inputs
            .iter()
            .filter_map(|(name, input)| Some((fit((&anchor.name, &output), (name, input))?, name)))
            .collect()
    } else {
        let input = held.input(REGISTRY, &anchor.name)?;
        let outputs = face.outputs.iter().filter(|(name, output)| {
            output.is_main
                || *name == anchor.name
                || output.carries != eigenpatch_graph::spec::Carries::Signal
        });
        outputs
            .filter_map(|(name, output)| Some((fit((name, output), (&anchor.name, &input))?, name)))
            .collect()
    };
    ranked.into_iter().min_by_key(|(rank, _)| *rank).map(|(rank, name)| (rank, name.clone()))
}

/// Whether the node, which must have no wires yet, has a way through it for what this wire carries.
pub fn can_splice(patch: &Patch, id: &NodeId, index: usize) -> bool {
    let is_loose = !patch.wires.iter().any(|wire| wire.from.node == *id || wire.to.node == *id);
    let fits = |(input, output): &(String, String)| {
        let Wire { from, to, .. } = patch.wires[index].clone();
        [Wire::new(from, Port::new(id, input)), Wire::new(Port::new(id, output), to)]
            .iter()
            .all(|wire| refusal(patch, wire).is_none())
    };
    is_loose && !patch.wires[index].moves_knob && patch.nodes[id].through(REGISTRY).first().is_some_and(fits)
}

/// A stereo node goes into both wires of a stereo pair. A wire's mode stays at the input that it acts on.
pub fn splice(patch: &mut Patch, id: &NodeId, index: usize) {
    let ways = patch.nodes[id].through(REGISTRY);
    let first = patch.wires[index].clone();
    let is_beside = |wire: &&Wire, side: &str| {
        wire.from == Port::new(&first.from.node, side)
            && wire.to == Port::new(&first.to.node, side)
            && ways.contains(&(side.into(), side.into()))
    };
    let pair: Vec<Wire> = ["left", "right"]
        .iter()
        .filter_map(|side| patch.wires.iter().find(|wire| is_beside(wire, side)))
        .cloned()
        .collect();
    let ends = (first.from.node.clone(), first.to.node.clone());
    let is_stereo = pair.len() == 2 && pair.contains(&first);
    for old in if is_stereo { pair } else { vec![first] } {
        let (input, output) =
            if is_stereo { (&old.from.name, &old.from.name) } else { (&ways[0].0, &ways[0].1) };
        if let Some(index) = patch.wires.iter().position(|wire| *wire == old) {
            disconnect(patch, index);
        }
        let into = Wire::new(old.from.clone(), Port::new(id, input));
        let mut onward = old.clone();
        onward.from = Port::new(id, output);
        connect(patch, into);
        // One wire into a stereo node comes out as a pair.
        if is_stereo { connect(patch, onward) } else { connect_pair(patch, onward) }
    }
    super::auto_layout::make_room(patch, id, &ends.0, &ends.1);
}

/// Whatever passed through a node is wired straight on.
pub fn remove_and_heal(patch: &mut Patch, ids: &[NodeId]) {
    for id in ids {
        let mut bridges = Vec::new();
        for (input, output) in patch.nodes.get(id).map(|node| node.through(REGISTRY)).unwrap_or_default() {
            let input = Port::new(id, &input);
            let output = Port::new(id, &output);
            for into in patch.wires.iter().filter(|wire| wire.to == input && wire.from.node != *id) {
                for onward in patch.wires.iter().filter(|wire| wire.from == output && wire.to.node != *id) {
                    let mut bridge =
                        if onward.mode == eigenpatch_graph::patch::Mode::Plain { into } else { onward }
                            .clone();
                    bridge.from = into.from.clone();
                    bridge.to = onward.to.clone();
                    bridges.push(bridge);
                }
            }
        }
        remove_nodes(patch, std::slice::from_ref(id));
        // A node that fed itself by way of the removed one would howl without it.
        for bridge in bridges.into_iter().filter(|bridge| bridge.from.node != bridge.to.node) {
            if refusal(patch, &bridge).is_none() {
                connect(patch, bridge);
            }
        }
    }
}

/// The wire from `anchor` to `other`, whichever of them is the output.
pub fn joining(patch: &Patch, anchor: &Port, side: Side, other: Port) -> Wire {
    if side == Side::Output {
        wire_between(patch, anchor.clone(), other)
    } else {
        wire_between(patch, other, anchor.clone())
    }
}
