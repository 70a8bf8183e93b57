//! A wire with one end on a port and the other at the pointer.

use super::super::{Editor, edits, rewiring, words};
use super::card::Side;
use super::scene::Cable;
use eigenpatch_graph::patch::{Port, Wire};
use eigenpatch_graph::spec::Carries;
use iced::Point;

pub struct LooseWire {
    pub anchor: Port,
    pub side: Side,
    pub carries: Carries,
    pub to: Point,
    /// The wire that it was, before one of its ends was picked up.
    pub lifted: Option<usize>,
    /// What a drop here would do, and whether that is a refusal.
    pub verdict: Option<(String, bool)>,
}

impl Editor {
    /// From an input that is wired, the newest wire comes off. With Ctrl, or anywhere else, a new one starts.
    pub(super) fn take_wire(&self, port: Port, side: Side, to: Point) -> LooseWire {
        let wires = &self.document.patch().wires;
        let lifted = wires
            .iter()
            .rposition(|wire| side == Side::Input && wire.to == port && !self.modifiers.command());
        let (anchor, side) = lifted.map_or((port, side), |index| (wires[index].from.clone(), Side::Output));
        let carries = self.canvas.scene.row(&anchor, side).map_or(Carries::Signal, |row| row.carries);
        LooseWire { anchor, side, carries, to, lifted, verdict: None }
    }

    /// A wire that is pulled by its middle comes off at the nearer end.
    pub(super) fn loosen(&self, index: usize, to: Point) -> Option<LooseWire> {
        let (wire, &Cable { arc, carries, .. }) =
            (&self.document.patch().wires[index], self.canvas.scene.cable(index)?);
        let (anchor, side) = if arc.at(0.0).distance(to) < arc.at(1.0).distance(to) {
            (&wire.to, Side::Input)
        } else {
            (&wire.from, Side::Output)
        };
        Some(LooseWire { anchor: anchor.clone(), side, carries, to, lifted: Some(index), verdict: None })
    }

    pub(super) fn drag_wire(&mut self, loose: &mut LooseWire, point: Point) {
        let patch = self.document.patch();
        let is_put_back = |wire: &Wire| {
            loose.lifted.is_some_and(|index| {
                (&patch.wires[index].from, &patch.wires[index].to) == (&wire.from, &wire.to)
            })
        };
        let verdict = match self.wire_if_dropped(loose, point) {
            Some(wire) => match edits::refusal(patch, &wire).filter(|_| !is_put_back(&wire)) {
                Some(refusal) => Some((refusal, true)),
                None => rewiring::twin(patch, &wire)
                    .filter(|_| loose.lifted.is_none() && !self.modifiers.shift())
                    .map(|_| ("Both sides. Shift wires only this one.".to_owned(), false)),
            },
            None if self.canvas.scene.card_at(point).is_some() => Some(("Choose a port…".to_owned(), false)),
            None => Some((
                if loose.lifted.is_some() { "Remove the wire" } else { "Add a node…" }.to_owned(),
                false,
            )),
        };
        self.hint = format!(
            "Wiring {}. Drop it on a port, on a node, or on nothing.",
            words::port_label(&loose.anchor)
        );
        (loose.to, loose.verdict) = (point, verdict);
        self.canvas.loose_wire.clear();
    }

    pub(super) fn drop_wire(&mut self, loose: LooseWire, point: Point) {
        let body = self.canvas.scene.card_at(point).map(|card| card.id.clone());
        match (self.wire_if_dropped(&loose, point), body, loose.lifted) {
            (Some(wire), ..) => self.connect(wire, loose.lifted),
            // Back where it came from, which is how a drag is given up.
            (None, Some(id), None) if id == loose.anchor.node => {}
            (None, Some(id), lifted) => self.offer_far_ends(&loose.anchor, loose.side, Some(&id), lifted),
            (None, None, Some(index)) => self.edit_once(|patch| edits::disconnect(patch, index)),
            (None, None, None) if self.canvas.camera.view().contains(point) => {
                self.offer_nodes(Some((loose.anchor, loose.side)))
            }
            (None, None, None) => {}
        }
    }

    /// `None` where there is no port. A wire whose source is moved keeps its mode.
    fn wire_if_dropped(&self, loose: &LooseWire, point: Point) -> Option<Wire> {
        let (patch, other) =
            (self.document.patch(), self.canvas.scene.landing(point, loose.side.other())?.port.clone());
        let mut wire = rewiring::joining(patch, &loose.anchor, loose.side, other);
        if let Some(old) = loose.lifted.map(|index| &patch.wires[index]).filter(|old| old.to == wire.to) {
            (wire.mode, wire.curve) = (old.mode, old.curve);
        }
        Some(wire)
    }
}
