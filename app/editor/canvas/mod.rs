//! The canvas: where the nodes and wires lie, what is selected, and the view onto them.

mod camera;
mod card;
mod draw;
mod field;
mod gesture;
mod marks;
mod picture;
mod scene;
mod sketch;
#[cfg(test)]
mod tests;

pub use card::card_size;

use camera::Camera;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, PatchNode, Wire};
use eigenpatch_graph::spec::NodeSpec;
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

#[derive(Default)]
pub struct Canvas {
    pub selection: Option<Selection>,
    /// The nodes that show every port.
    expanded: BTreeSet<NodeId>,
    scene: Scene,
    camera: Camera,
    gesture: Option<Gesture>,
    hover: Option<Hit>,
    wires: Cache,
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
        *self = Self { camera: self.camera, ..Self::new(patch) };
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
        self.scene = Scene::new(patch, &self.expanded, self.selected_nodes().last());
        self.hover = None;
        self.wires.clear();
    }

    pub fn select(&mut self, selection: Option<Selection>, patch: &Patch) {
        self.selection = selection;
        self.show(patch);
    }

    pub fn selected_nodes(&self) -> &[NodeId] {
        if let Some(Selection::Nodes(ids)) = &self.selection { ids } else { &[] }
    }

    pub fn has_gesture(&self) -> bool {
        self.gesture.is_some()
    }

    pub fn size(&self) -> Size {
        self.camera.size
    }

    pub fn fit(&mut self) {
        self.camera.fit(self.scene.bounds());
        self.wires.clear();
    }

    pub fn zoom_by(&mut self, factor: f32) {
        self.camera.zoom_about(Rectangle::with_size(self.camera.size).center(), factor);
        self.wires.clear();
    }

    pub fn cancel_gesture(&mut self) {
        self.gesture = None;
        self.wires.clear();
    }

    pub fn cursor(&self) -> Interaction {
        match (&self.gesture, &self.hover) {
            (Some(Gesture::Pan { .. } | Gesture::Move { .. }), _) => Interaction::Grabbing,
            (Some(Gesture::Wire { .. }), _) | (_, Some(Hit::Port(..) | Hit::Sketch(..))) => {
                Interaction::Crosshair
            }
            (_, Some(Hit::Slider(..))) => Interaction::ResizingHorizontally,
            (_, Some(Hit::More(_) | Hit::Wire(_))) => Interaction::Pointer,
            _ => Interaction::None,
        }
    }

    /// The empty spot for a new node that is nearest the middle of the view.
    pub fn free_place(&self, spec: &NodeSpec) -> Point {
        let size = size_of(&PatchNode::new(spec.kind));
        self.free_place_near(
            self.camera.view().center() - Vector::new(size.width / 2.0, size.height / 2.0),
            size,
        )
    }

    /// For a node that is to feed `id`.
    pub fn place_before(&self, id: &NodeId, node: &PatchNode) -> Point {
        let (size, corner) =
            (size_of(node), self.scene.card(id).map_or(Point::ORIGIN, |card| card.area.position()));
        self.free_place_near(corner - Vector::new(size.width + 60.0, 0.0), size)
    }

    /// Inside the view if it can be.
    fn free_place_near(&self, middle: Point, size: Size) -> Point {
        const STEP: f32 = 20.0;
        const STEPS: i16 = 40;
        let view = self.camera.view();
        let spots = (-STEPS..=STEPS)
            .flat_map(|x| (-STEPS..=STEPS).map(move |y| middle + Vector::new(x.into(), y.into()) * STEP));
        let is_free = |&spot: &Point| {
            !self
                .scene
                .cards
                .iter()
                .any(|card| card.area.expand(STEP).intersects(&Rectangle::new(spot, size)))
        };
        let cost =
            |&spot: &Point| (!Rectangle::new(spot, size).is_within(&view), spot.distance(middle) as u32);
        spots.filter(is_free).min_by_key(cost).unwrap_or(middle)
    }

    /// Zooms out if a node lies outside the view.
    pub fn reveal(&mut self, id: &NodeId) {
        if self.scene.cards.iter().any(|card| card.id == *id && !card.area.is_within(&self.camera.view())) {
            self.fit();
        }
    }
}

fn size_of(node: &PatchNode) -> Size {
    let mut alone = Patch::default();
    alone.nodes.insert("".into(), node.clone());
    card_size(&alone, &"".into())
}
