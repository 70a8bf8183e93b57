//! The canvas's state, and how it follows the document.

use super::camera::{Camera, PICTURE_ZOOM};
use super::gesture::Gesture;
use super::room;
use super::scene::{Hit, Scene};
use crate::document::card::{Card, CardOptions};
use crate::document::{DocumentHandle, Revisions, Selection};
use crate::monitor::Touch;
use crate::widgets::paint::Revision;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::NodeId;
use iced::mouse::Interaction;
use iced::widget::canvas::Cache;
use iced::{Point, Rectangle, Size, Vector};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Canvas {
    pub(super) scroll_source: crate::widgets::scroll::ScrollSource,
    pub(super) selection: Option<Selection>,
    /// In the patch, while it is over the canvas and has moved since the arrow keys were used.
    pub pointer: Option<Point>,
    /// Of its top left corner, in the window.
    pub origin: Vector,
    /// The selected nodes again, to be looked up quickly.
    pub(super) selected: BTreeSet<NodeId>,
    pub(super) card_options: CardOptions,
    pub scene: Scene,
    pub camera: Camera,
    pub(super) gesture: Option<Gesture>,
    pub(super) hover: Option<Hit>,
    pub(super) wires: Cache,
    /// Changes whenever all of the canvas must be painted again.
    pub(super) revision: Revision,
    pub(super) loose_wire: Cache,
    /// The revision of the document that it shows.
    shown: u64,
}

impl Canvas {
    /// Where only knobs have moved, only their cards are laid out again.
    pub fn follow(&mut self, document: &DocumentHandle) {
        let Revisions { latest, level, patch, knobs } = document.revisions();
        let shown = std::mem::replace(&mut self.shown, *latest);
        if *level > shown {
            *self = Self {
                camera: self.camera,
                origin: self.origin,
                revision: self.revision.clone(),
                shown: *latest,
                ..Self::default()
            };
            self.card_options.pinned = document.pinned();
            self.card_options.snapshot_count = document.root().snapshots.len();
            self.show(document.patch());
            self.fit();
        } else if *patch > shown {
            self.card_options.pinned = document.pinned();
            self.card_options.snapshot_count = document.root().snapshots.len();
            self.show(document.patch());
        } else {
            for (id, _) in knobs.iter().filter(|&(_, &revision)| revision > shown) {
                let wires: Vec<_> = document.wires_of(id).map(|(_, wire)| wire).collect();
                if let Some(card) = Card::new(document.patch(), id, &wires, &self.card_options) {
                    self.scene.replace_card(card);
                }
            }
        }
    }

    /// Drops from the selection whatever the patch no longer has.
    fn check_selection(&mut self, patch: &Patch) {
        self.selection.take_if(|selection| match selection {
            Selection::Nodes(ids) => {
                ids.retain(|id| patch.nodes.contains_key(id));
                ids.is_empty()
            }
            // It stays selected while its mode is edited.
            Selection::Wire(wire) => {
                match patch.wires.iter().find(|other| (&other.from, &other.to) == (&wire.from, &wire.to)) {
                    Some(edited) if !patch.wires.contains(wire) => {
                        *wire = edited.clone();
                        false
                    }
                    found => found.is_none(),
                }
            }
        });
        self.selected = self.selected_nodes().iter().cloned().collect();
    }

    pub(super) fn show(&mut self, patch: &Patch) {
        self.check_selection(patch);
        let scene = Scene::new(patch, &self.card_options, self.selected_nodes().last());
        let old = std::mem::replace(&mut self.scene, scene).cables;
        // The lanes are kept until the engine is next asked.
        for (new, old) in self.scene.cables.iter_mut().zip(&old).filter(|(new, old)| new.source == old.source)
        {
            new.lanes = old.lanes;
        }
        if old != self.scene.cables {
            self.hover = None;
            self.repaint();
        }
    }

    pub fn select(&mut self, selection: Option<Selection>, document: &DocumentHandle) {
        self.follow(document);
        self.selection = selection;
        self.check_selection(document.patch());
        let on_top = self.selected_nodes().last().cloned();
        self.scene.restack(&self.card_options, on_top.as_ref());
        self.repaint();
    }

    pub fn select_nodes(&mut self, ids: Vec<NodeId>, document: &DocumentHandle) {
        self.select(Some(Selection::Nodes(ids)), document);
    }

    /// Its place in the list.
    pub fn selected_wire(&self, document: &DocumentHandle) -> Option<usize> {
        let Some(Selection::Wire(wire)) = &self.selection else { return None };
        document.wires_of(&wire.to.node).find(|(_, other)| *other == wire).map(|(index, _)| index)
    }

    pub fn touch(&self) -> Option<Touch> {
        if let Some(Gesture::Picture(drag)) = &self.gesture { drag.touch() } else { None }
    }

    pub fn toggle_enlarged(&mut self, id: &NodeId, patch: &Patch) {
        toggle(&mut self.card_options.enlarged, id);
        self.card_options.shifts = room::shifts(patch, &self.card_options);
        self.show(patch);
        self.reveal(id);
    }

    /// Gives whether any was enlarged.
    pub fn shrink_pictures(&mut self, patch: &Patch) -> bool {
        let had_any =
            std::mem::take(&mut self.card_options.enlarged).iter().any(|id| patch.nodes.contains_key(id));
        self.card_options.shifts.clear();
        self.show(patch);
        self.repaint();
        had_any
    }

    pub fn selected_nodes(&self) -> &[NodeId] {
        if let Some(Selection::Nodes(ids)) = &self.selection { ids } else { &[] }
    }

    pub fn has_gesture(&self) -> bool {
        self.gesture.is_some()
    }

    pub fn pointed_node(&self) -> Option<&NodeId> {
        let pointer = self.pointer?;
        self.scene.cards.iter().rfind(|card| card.area.contains(pointer)).map(|card| &card.id)
    }

    pub fn hovered_wire(&self) -> Option<usize> {
        if let (Some(Hit::Wire(index)), None) = (&self.hover, &self.gesture) { Some(*index) } else { None }
    }

    pub fn size(&self) -> Size {
        self.camera.size
    }

    /// The nodes whose pictures and values can be seen, and those that are selected alone.
    pub fn visible_nodes(&self) -> BTreeSet<&NodeId> {
        let view = self.camera.view();
        let seen = self
            .scene
            .cards
            .iter()
            .filter(|card| self.camera.zoom >= PICTURE_ZOOM && card.area.intersects(&view));
        let wire_end =
            if let Some(Selection::Wire(wire)) = &self.selection { Some(&wire.to.node) } else { None };
        seen.map(|card| &card.id).chain(self.selected_nodes().last()).chain(wire_end).collect()
    }

    pub fn centres(&self) -> impl Iterator<Item = (&NodeId, Point)> {
        self.scene.cards.iter().map(|card| (&card.id, card.area.center()))
    }

    /// On the canvas.
    pub fn middle_of_wire(&self, index: usize) -> Option<Point> {
        Some(self.camera.point_on_screen(self.scene.cable(index)?.curve.at(0.5)))
    }

    /// Just right of the node that was picked last, or else near the middle.
    pub fn selection_in_window(&self) -> Point {
        let card = self
            .selected_nodes()
            .last()
            .and_then(|id| self.scene.card(id))
            .map(|card| self.camera.on_screen(card.area));
        let middle = Point::new(self.size().width / 2.0 - 160.0, self.size().height / 4.0);
        card.map_or(middle, |area| Point::new(area.x + area.width + 12.0, area.y.max(0.0))) + self.origin
    }

    pub fn fit(&mut self) {
        self.camera.fit(self.scene.bounds());
        self.repaint();
    }

    pub fn zoom_by(&mut self, factor: f32) {
        self.camera.zoom_about(Rectangle::with_size(self.camera.size).center(), factor);
        self.repaint();
    }

    /// Pans just far enough to show a node.
    pub fn reveal(&mut self, id: &NodeId) {
        if let Some(area) = self.scene.card(id).map(|card| card.area) {
            self.camera.reveal(area);
        }
        self.repaint();
    }

    /// Brings a node to the middle, large enough to read.
    pub fn centre_on(&mut self, id: &NodeId) {
        if let Some(area) = self.scene.card(id).map(|card| card.area) {
            self.camera.fit(area);
        }
        self.repaint();
    }

    pub fn cancel_gesture(&mut self) {
        if self.gesture.take().is_some() {
            self.repaint();
        }
    }

    pub fn cursor(&self) -> Interaction {
        match (&self.gesture, &self.hover) {
            (Some(Gesture::Pan { .. } | Gesture::Move { .. }), _) => Interaction::Grabbing,
            (Some(Gesture::Wire(_)), _) | (_, Some(Hit::Port(..) | Hit::Picture(..))) => {
                Interaction::Crosshair
            }
            (_, Some(Hit::Slider(..))) => Interaction::ResizingHorizontally,
            (_, Some(Hit::More(_) | Hit::Wire(_))) => Interaction::Pointer,
            _ => Interaction::None,
        }
    }

    pub fn repaint(&mut self) {
        self.wires.clear();
        self.revision.change();
    }
}

pub(super) fn toggle(set: &mut BTreeSet<NodeId>, id: &NodeId) {
    if !set.remove(id) {
        set.insert(id.clone());
    }
}
