//! Finding a node, and adding it: alone, on a wire's end, or into a wire.

use super::canvas::{Selection, Side};
use super::popup::Choice;
use super::*;
use eigenpatch_graph::patch::PatchNode;
use eigenpatch_graph::spec::{Family, Part};
use eigenpatch_nodes::REGISTRY;

/// Where a new node goes.
#[derive(Clone, Debug)]
pub struct Arrival {
    /// In the patch. With `None`, beside the selection or else in the middle of the view.
    pub at: Option<Point>,
    /// The port whose wire is looking for its other end.
    pub anchor: Option<(Port, Side)>,
}

pub fn blank_node(spec: &NodeSpec) -> PatchNode {
    let mut node = PatchNode::new(spec.kind);
    node.inside = (spec.part == Part::Subpatch).then(Default::default);
    node
}

impl Editor {
    pub fn offer_nodes(&mut self, anchor: Option<(Port, Side)>) {
        let (patch, arrival) = (self.document.patch(), Arrival { at: self.canvas.pointer, anchor });
        let choice = |spec: &'static NodeSpec| {
            let node = blank_node(spec);
            let (rank, aside) = match &arrival.anchor {
                Some((port, side)) => rewiring::best_port(patch, port, *side, &node)
                    .map(|(rank, name)| (rank, words::label(&name)))?,
                None => (0, spec.family.title().to_owned()),
            };
            let mut choice =
                Choice::new(spec.title, Message::Add(spec.kind.into(), node.into(), arrival.clone()))
                    .aside(aside)
                    .help(spec.summary);
            (choice.synonyms, choice.colour) =
                (vec![spec.kind.to_owned(), spec.synonyms.to_owned()], Some(style::family(spec.family)));
            Some((rank, choice))
        };
        let is_at_home = |spec: &&NodeSpec| {
            !matches!(spec.part, Part::Inlet | Part::Outlet) || !self.document.level().is_empty()
        };
        let listed =
            Family::ALL.iter().flat_map(|&family| REGISTRY.iter().filter(move |spec| spec.family == family));
        let mut choices: Vec<_> = listed.filter(is_at_home).filter_map(choice).collect();
        choices.extend(
            self.shelf_choices().into_iter().filter(|_| arrival.anchor.is_none()).map(|choice| (0, choice)),
        );
        choices.sort_by_key(|(rank, _)| *rank);
        let prompt = arrival.anchor.as_ref().map_or_else(
            || "Add a node".to_owned(),
            |(port, _)| format!("Add a node for {}", words::port_label(port)),
        );
        self.popup = Some(Popup::search(
            self.popup_place(),
            prompt,
            choices.into_iter().map(|(_, choice)| choice).collect(),
        ));
    }

    pub fn add(&mut self, name: &str, node: PatchNode, arrival: Arrival) {
        if !self.has_room_for(levels::depth_of_node(&node)) {
            return;
        }
        let beside = arrival.anchor.as_ref().map(|(port, side)| (port.node.clone(), *side));
        let beside = beside.or_else(|| Some((self.canvas.selected_nodes().last()?.clone(), Side::Output)));
        let place = match (arrival.at, beside) {
            (Some(point), _) => {
                self.canvas.place_at(point, &node, arrival.anchor.as_ref().map(|(_, side)| *side))
            }
            (None, Some((id, side))) => self.canvas.place_beside(&id, side, &node),
            (None, None) => self.canvas.free_place(&node),
        };
        let selected_wire = self.selected_wire();
        let id = self.edit_once(|patch| {
            let far_end = arrival
                .anchor
                .as_ref()
                .and_then(|(port, side)| rewiring::best_port(patch, port, *side, &node));
            let id = edits::add_node(patch, name, node, place);
            match (arrival.anchor.zip(far_end), selected_wire) {
                (Some(((anchor, side), (_, name))), _) => {
                    let wire = rewiring::joining(patch, &anchor, side, Port::new(&id, &name));
                    rewiring::connect_pair(patch, wire);
                }
                (None, Some(index)) if rewiring::can_splice(patch, &id, index) => {
                    rewiring::splice(patch, &id, index)
                }
                _ => {}
            }
            id
        });
        self.show_node(id);
    }

    pub fn show_node(&mut self, id: NodeId) {
        self.select(Some(Selection::Nodes(vec![id.clone()])));
        self.canvas.reveal(&id);
    }

    /// Every port that a wire from `anchor` could go to: on one node, or on any. The best come first.
    pub fn offer_far_ends(
        &mut self,
        anchor: &Port,
        side: Side,
        only: Option<&NodeId>,
        lifted: Option<usize>,
    ) {
        let patch = self.document.patch();
        let mut ranked = Vec::new();
        for (id, node) in patch.nodes.iter().filter(|(id, _)| only.is_none_or(|only| only == *id)) {
            let face = node.face(REGISTRY);
            let ends: Vec<(&String, &str)> = match side {
                Side::Output => face.inputs.iter().map(|(name, input)| (name, input.help)).collect(),
                Side::Input => face.outputs.iter().map(|(name, output)| (name, output.help)).collect(),
            };
            for (name, help) in ends {
                let wire = rewiring::joining(patch, anchor, side, Port::new(id, name));
                let ends = patch.nodes[&wire.from.node]
                    .output(REGISTRY, &wire.from.name)
                    .zip(edits::input_of(patch, &wire.to));
                let rank = ends.and_then(|(output, input)| {
                    rewiring::fit((&wire.from.name, &output), (&wire.to.name, &input))
                });
                let label =
                    if only.is_some() { words::label(name) } else { words::port_label(&Port::new(id, name)) };
                ranked.extend(rank.map(|rank| {
                    (
                        (*id == anchor.node, rank),
                        Choice::new(label, Message::Connect(wire, lifted)).help(help),
                    )
                }));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let mut choices: Vec<Choice> = ranked.into_iter().map(|(_, choice)| choice).collect();
        choices.extend(
            only.is_none().then(|| Choice::new("A new node…", Message::AddFor(anchor.clone(), side))),
        );
        if choices.is_empty() {
            return self.complain(format!("That node has no port that fits {}.", words::port_label(anchor)));
        }
        let prompt = format!(
            "Wire {} {}",
            words::port_label(anchor),
            if side == Side::Output { "to" } else { "from" }
        );
        self.popup = Some(Popup::search(self.popup_place(), prompt, choices));
    }

    /// In place of the wire that was `lifted`, if any. Shift leaves out the other half of a stereo pair.
    pub fn connect(&mut self, wire: Wire, lifted: Option<usize>) {
        let is_put_back = lifted
            .and_then(|index| self.document.patch().wires.get(index))
            .is_some_and(|old| (&old.from, &old.to) == (&wire.from, &wire.to));
        if is_put_back {
            return;
        }
        if let Some(refusal) = edits::refusal(self.document.patch(), &wire) {
            return self.complain(refusal);
        }
        let is_single = self.modifiers.shift() || lifted.is_some();
        self.edit_once(|patch| {
            lifted.into_iter().for_each(|index| edits::disconnect(patch, index));
            if is_single { edits::connect(patch, wire) } else { rewiring::connect_pair(patch, wire) }
        });
    }
}
