//! Picking up, dragging and dropping a wire.

use super::gesture::LooseWire;
use super::scene::Cable;
use super::state::Canvas;
use crate::document::{Edit, Side, autowire, edits};
use crate::request::{PopupKind, Request};
use crate::widgets::format;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{Port, Wire};
use eigenpatch_graph::spec::Carries;
use eigenpatch_nodes::REGISTRY;
use iced::Point;
use iced::keyboard::Modifiers;

impl Canvas {
    /// From an input that is wired, the newest wire comes off. With Ctrl, or anywhere else, a new one starts.
    pub(super) fn take_wire(
        &self,
        port: Port,
        side: Side,
        to: Point,
        patch: &Patch,
        modifiers: Modifiers,
    ) -> LooseWire {
        let wires = &patch.wires;
        let lifted =
            wires.iter().rposition(|wire| side == Side::Input && wire.to == port && !modifiers.command());
        let (anchor, side) = lifted.map_or((port, side), |index| (wires[index].from.clone(), Side::Output));
        let carries = self.scene.row(&anchor, side).map_or(Carries::Signal, |row| row.carries);
        LooseWire { anchor, side, carries, to, lifted, preview: None }
    }

    /// A wire that is pulled by its middle comes off at the nearer end.
    pub(super) fn lift_wire(&self, index: usize, to: Point, patch: &Patch) -> Option<LooseWire> {
        let wire = &patch.wires[index];
        let &Cable { curve, carries, .. } = self.scene.cable(index)?;
        let (anchor, side) = if curve.at(0.0).distance(to) < curve.at(1.0).distance(to) {
            (&wire.to, Side::Input)
        } else {
            (&wire.from, Side::Output)
        };
        Some(LooseWire { anchor: anchor.clone(), side, carries, to, lifted: Some(index), preview: None })
    }

    pub(super) fn drag_wire(
        &mut self,
        loose: &mut LooseWire,
        point: Point,
        patch: &Patch,
        modifiers: Modifiers,
    ) -> Request {
        let is_put_back = |wire: &Wire| {
            loose.lifted.is_some_and(|index| {
                (&patch.wires[index].from, &patch.wires[index].to) == (&wire.from, &wire.to)
            })
        };
        let preview = match self.wire_if_dropped(loose, point, patch) {
            Some(wire) => match edits::refusal(patch, &wire).filter(|_| !is_put_back(&wire)) {
                Some(refusal) => Some((refusal, true)),
                None if loose.lifted.is_some() || modifiers.shift() => None,
                None => {
                    let rest = autowire::rest_of_note(patch, &wire);
                    let names = Vec::from_iter(rest.iter().map(|wire| wire.to.name.as_str()));
                    let brought = match names.len() {
                        0 => autowire::twin(patch, &wire).map(|_| "Both sides".to_owned()),
                        1 | 2 => Some(format!("With {}", names.join(" and "))),
                        _ => Some("Every row".to_owned()),
                    };
                    brought.map(|brought| (format!("{brought}. Shift wires only this one."), false))
                }
            },
            None if self.scene.card_at(point).is_some() => Some(("Choose a port…".to_owned(), false)),
            None => Some((
                if loose.lifted.is_some() { "Remove the wire" } else { "Add a node…" }.to_owned(),
                false,
            )),
        };
        let hint = format!(
            "Wiring {}. Drop it on a port, on a node, or on nothing.",
            format::port_label(&loose.anchor)
        );
        loose.to = point;
        loose.preview = preview;
        self.loose_wire.clear();
        Request::Hint(hint)
    }

    pub(super) fn drop_wire(&self, loose: LooseWire, point: Point, patch: &Patch) -> Option<Request> {
        let body = self.scene.card_at(point).map(|card| card.id.clone());
        let wire = self.wire_if_dropped(&loose, point, patch);
        let LooseWire { anchor, side, lifted, .. } = loose;
        match (wire, body, lifted) {
            (Some(wire), ..) => Some(Request::Connect(wire, lifted)),
            // Back where it came from, which is how a drag is given up.
            (None, Some(id), None) if id == anchor.node => None,
            (None, only @ Some(_), _) => {
                Some(Request::Popup(PopupKind::FarEnds { anchor, side, only, lifted }))
            }
            (None, None, Some(index)) => Some(Request::Edit(Edit::Disconnect(index))),
            (None, None, None) => self
                .camera
                .view()
                .contains(point)
                .then(|| Request::Popup(PopupKind::Nodes(Some((anchor, side))))),
        }
    }

    /// `None` where there is no port. A wire whose source is moved keeps its mode.
    fn wire_if_dropped(&self, loose: &LooseWire, point: Point, patch: &Patch) -> Option<Wire> {
        let other = self.scene.drop_target(point, loose.side.other())?.port.clone();
        let mut wire = autowire::joining(patch, &loose.anchor, loose.side, other);
        if let Some(old) = loose.lifted.map(|index| &patch.wires[index]).filter(|old| old.to == wire.to) {
            wire.mode = old.mode;
            wire.curve = old.curve;
            wire.moves_knob = old.moves_knob && patch.nodes[&wire.from.node].can_move_knobs(REGISTRY);
        }
        Some(wire)
    }
}
