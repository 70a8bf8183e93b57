//! The canvas: where the nodes and wires lie, what is selected, and the view onto them.

mod cables;
mod camera;
mod card;
mod draw;
mod draw_card;
mod field;
mod gesture;
mod handles;
mod hover;
mod marks;
mod picture;
mod placing;
mod scene;
mod sketch;
mod wiring;

pub use card::{Side, card_sizes};
pub use picture::draw_plot;

use super::paint::Revision;
use camera::Camera;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Wire};
use gesture::Gesture;
use iced::mouse::Interaction;
use iced::widget::canvas::Cache;
use iced::{Point, Rectangle, Size, Vector};
use scene::{Hit, Scene};
use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    /// At least one. The last was picked last.
    Nodes(Vec<NodeId>),
    Wire(Wire),
}

/// The nodes that show more than they must. The patch does not keep this.
#[derive(Default)]
pub struct Looks {
    expanded: BTreeSet<NodeId>,
    enlarged: BTreeSet<NodeId>,
}

#[derive(Default)]
pub struct Canvas {
    pub selection: Option<Selection>,
    /// In the patch, while it is over the canvas and has moved since the arrow keys were used.
    pub pointer: Option<Point>,
    /// Of its top left corner, in the window.
    pub(super) origin: Vector,
    /// The selected nodes again, to be looked up quickly.
    selected: BTreeSet<NodeId>,
    looks: Looks,
    pub(super) scene: Scene,
    pub(super) camera: Camera,
    gesture: Option<Gesture>,
    hover: Option<Hit>,
    wires: Cache,
    /// Changes whenever all of the canvas must be painted again.
    revision: Revision,
    loose_wire: Cache,
}

impl Canvas {
    pub fn new(patch: &Patch) -> Self {
        let mut canvas = Self::default();
        canvas.show(patch);
        canvas
    }

    /// Starts afresh on another patch.
    pub fn open(&mut self, patch: &Patch) {
        *self = Self {
            camera: self.camera,
            origin: self.origin,
            revision: self.revision.clone(),
            ..Self::new(patch)
        };
        self.fit();
    }

    /// Follows an edit.
    pub fn show(&mut self, patch: &Patch) {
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
        let scene = Scene::new(patch, &self.looks, self.selected_nodes().last());
        let old = std::mem::replace(&mut self.scene, scene).cables;
        // Until the engine is next asked.
        self.scene
            .cables
            .iter_mut()
            .zip(&old)
            .filter(|(new, old)| new.source == old.source)
            .for_each(|(new, old)| new.lanes = old.lanes);
        if old != self.scene.cables {
            self.hover = None;
            self.repaint();
        }
    }

    pub fn select(&mut self, selection: Option<Selection>, patch: &Patch) {
        self.selection = selection;
        self.show(patch);
        self.repaint();
    }

    pub fn toggle_enlarged(&mut self, id: &NodeId, patch: &Patch) {
        toggle(&mut self.looks.enlarged, id);
        self.show(patch);
        self.reveal(id);
    }

    /// Gives whether any was enlarged.
    pub fn shrink_pictures(&mut self, patch: &Patch) -> bool {
        let had_any = std::mem::take(&mut self.looks.enlarged).iter().any(|id| patch.nodes.contains_key(id));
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

    pub fn hovered_wire(&self) -> Option<usize> {
        if let (Some(Hit::Wire(index)), None) = (&self.hover, &self.gesture) { Some(*index) } else { None }
    }

    pub fn size(&self) -> Size {
        self.camera.size
    }

    /// The nodes whose pictures and values can be seen, and those that are selected alone.
    pub fn ids_in_sight(&self) -> BTreeSet<&NodeId> {
        let view = self.camera.view();
        let seen = self
            .scene
            .cards
            .iter()
            .filter(|card| self.camera.zoom >= draw_card::PICTURE_ZOOM && card.area.intersects(&view));
        let wire_end =
            if let Some(Selection::Wire(wire)) = &self.selection { Some(&wire.to.node) } else { None };
        seen.map(|card| &card.id).chain(self.selected_nodes().last()).chain(wire_end).collect()
    }

    pub fn centres(&self) -> impl Iterator<Item = (&NodeId, Point)> {
        self.scene.cards.iter().map(|card| (&card.id, card.area.center()))
    }

    /// On the canvas.
    pub fn middle_of_wire(&self, index: usize) -> Option<Point> {
        Some(self.camera.point_on_screen(self.scene.cable(index)?.arc.at(0.5)))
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
        self.scene.card(id).map(|card| card.area).into_iter().for_each(|area| self.camera.reveal(area));
        self.repaint();
    }

    /// Brings a node to the middle, large enough to read.
    pub fn centre_on(&mut self, id: &NodeId) {
        self.scene.card(id).map(|card| card.area).into_iter().for_each(|area| self.camera.fit(area));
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

fn toggle(set: &mut BTreeSet<NodeId>, id: &NodeId) {
    if !set.remove(id) {
        set.insert(id.clone());
    }
}
