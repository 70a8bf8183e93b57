//! Copying, pasting and duplicating. What is copied is a patch, as RON text.

use super::canvas::Selection;
use super::*;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, Problem};
use eigenpatch_nodes::REGISTRY;
use iced::{Task, Vector};
use std::collections::BTreeMap;

const DUPLICATE_SHIFT: Vector = Vector::new(30.0, 30.0);

/// The nodes, and the wires among them.
pub fn fragment(patch: &Patch, ids: &[NodeId]) -> Patch {
    let mut part = Patch::default();
    part.nodes.extend(ids.iter().filter_map(|id| Some((id.clone(), patch.nodes.get(id)?.clone()))));
    let is_inside =
        |wire: &&Wire| part.nodes.contains_key(&wire.from.node) && part.nodes.contains_key(&wire.to.node);
    part.wires = patch.wires.iter().filter(is_inside).cloned().collect();
    part
}

/// Gives each node's new id.
fn insert(patch: &mut Patch, part: Patch, shift: Vector) -> BTreeMap<NodeId, NodeId> {
    let add = |(id, node): (NodeId, patch::PatchNode)| {
        let place = Point::from(node.at.unwrap_or_default()) + shift;
        let new_id = edits::add_node(patch, id.as_str(), node, place);
        (id, new_id)
    };
    let ids: BTreeMap<NodeId, NodeId> = part.nodes.into_iter().map(add).collect();
    for mut wire in part.wires {
        [&mut wire.from.node, &mut wire.to.node]
            .into_iter()
            .for_each(|id| *id = ids.get(id).unwrap_or(id).clone());
        patch.wires.push(wire);
    }
    ids
}

impl Editor {
    pub fn copy(&mut self, ids: &[NodeId]) -> Task<Message> {
        self.absorb_played_values();
        self.tell("Copied as text, which can be pasted into a message too.".to_owned());
        iced::clipboard::write(fragment(self.document.patch(), ids).to_string())
    }

    pub fn paste(&mut self, text: &str) {
        let mut reading = patch::read(text, REGISTRY);
        let problems = std::mem::take(&mut reading.problems);
        match reading.kept() {
            Some(part) => {
                self.place_fragment(part, self.canvas.pointer);
                problems.first().into_iter().for_each(|problem| self.complain(problem.to_string()));
            }
            None => {
                let problems: Vec<String> =
                    problems.iter().filter(|problem| problem.is_fatal()).map(Problem::to_string).collect();
                self.dialog = Some(Dialog::Trouble("The clipboard holds no patch", problems.join("\n")));
            }
        }
    }

    /// With its top left corner at `at`, or else where there is room.
    pub fn place_fragment(&mut self, mut part: Patch, at: Option<Point>) {
        arrange::place_unplaced(&mut part);
        let area = arrange::bounds(&part, part.nodes.keys());
        let corner = at.unwrap_or_else(|| self.canvas.free_place_for(area.size()));
        // Into an empty patch it comes whole, with the seed that its sound depends on.
        if self.document.root() == &Patch::default() {
            self.edit_once(|patch| *patch = part);
            return self.canvas.fit();
        }
        self.insert_and_select(part, corner - area.position());
    }

    /// The copies are fed by whatever feeds the originals.
    pub fn duplicate(&mut self, ids: &[NodeId]) {
        let mut part = fragment(self.document.patch(), ids);
        let feeds = self
            .document
            .patch()
            .wires
            .iter()
            .filter(|wire| ids.contains(&wire.to.node) && !ids.contains(&wire.from.node));
        part.wires.extend(feeds.cloned());
        self.insert_and_select(part, DUPLICATE_SHIFT);
    }

    fn insert_and_select(&mut self, part: Patch, shift: Vector) {
        if self.has_room_for(levels::depth_of(&part)) {
            let ids: Vec<NodeId> = self.edit_once(|patch| insert(patch, part, shift)).into_values().collect();
            self.select(Some(Selection::Nodes(ids.clone())));
            ids.last().into_iter().for_each(|id| self.canvas.reveal(id));
        }
    }
}
