//! Finding room for a new node.

use super::state::Canvas;
use crate::document::Side;
use crate::document::card::card_sizes;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, PatchNode};
use iced::{Point, Rectangle, Size, Vector};

const STEP: f32 = 20.0;
const STEPS: i16 = 40;
/// Room for the wires between two nodes.
const GAP: f32 = 60.0;

impl Canvas {
    /// Nearest the middle of the view.
    pub fn free_place(&self, node: &PatchNode) -> Point {
        self.free_place_for(size_of(node))
    }

    pub fn free_place_for(&self, size: Size) -> Point {
        self.free_place_near(
            self.camera.view().center() - Vector::new(size.width / 2.0, size.height / 2.0),
            size,
        )
    }

    /// For a node on that `side` of `id`.
    pub fn place_beside(&self, id: &NodeId, side: Side, node: &PatchNode) -> Point {
        let size = size_of(node);
        let area = self.scene.card(id).map(|card| card.area).unwrap_or_default();
        let x = if side == Side::Input { area.x - GAP - size.width } else { area.x + area.width + GAP };
        self.free_place_near(Point::new(x, area.y), size)
    }

    /// At `point`, or as near as there is room. A wire that comes from an input gets the node's right edge.
    pub fn place_at(&self, point: Point, node: &PatchNode, wire_from: Option<Side>) -> Point {
        let size = size_of(node);
        self.free_place_near(
            point - Vector::new(if wire_from == Some(Side::Input) { size.width } else { 0.0 }, 15.0),
            size,
        )
    }

    fn free_place_near(&self, preferred: Point, size: Size) -> Point {
        let reach = Rectangle::new(preferred, size).expand(STEP * f32::from(STEPS) + GAP);
        let near: Vec<Rectangle> = self
            .scene
            .cards
            .iter()
            .map(|card| card.area.expand([STEP, 2.0 * STEP]))
            .filter(|area| area.intersects(&reach))
            .collect();
        let spots = (-STEPS..=STEPS)
            .flat_map(|x| (-STEPS..=STEPS).map(move |y| preferred + Vector::new(x.into(), y.into()) * STEP));
        let is_free = |&spot: &Point| !near.iter().any(|area| area.intersects(&Rectangle::new(spot, size)));
        spots.filter(is_free).min_by_key(|spot| spot.distance(preferred) as u32).unwrap_or(preferred)
    }
}

fn size_of(node: &PatchNode) -> Size {
    let mut alone = Patch::default();
    alone.nodes.insert("".into(), node.clone());
    card_sizes(&alone).into_values().next().unwrap_or_default()
}
