//! Draws the canvas, from the back: grid and wires, the wires' badges, the nodes, and what is being dragged.

use super::cables;
use super::camera::Camera;
use super::gesture::{Gesture, LooseWire, between};
use super::scene::Bezier;
use super::state::Canvas;
use crate::document::Side;
use crate::document::card::{Card, Row};
use crate::monitor::{NodeViews, WireProbe};
use crate::widgets::paint::{Align, Painter, width_of_line};
use crate::widgets::style;
use eigenpatch_graph::Patch;
use iced::{Border, Color, Point, Rectangle, Size, Vector};

const GRID: f32 = 32.0;
/// From a card to the outside of its jacks and its name, in the patch's units.
const OVERHANG: f32 = 15.0;

impl Canvas {
    pub fn draw(&self, painter: &mut Painter, patch: &Patch, views: &NodeViews, probe: Option<&WireProbe>) {
        let bounds = painter.bounds();
        let camera = Camera { offset: self.camera.offset + Vector::new(bounds.x, bounds.y), ..self.camera };
        painter.changing_layer(bounds, &self.revision, |painter| {
            draw_grid(painter, camera);
            painter.curves(&self.wires, bounds, |frame| self.draw_cables(frame, camera, bounds));
            let words =
                if patch.nodes.is_empty() { "Press Tab, or double-click here, to add a node." } else { "" };
            painter.text(words, bounds, Align::Center, 15.0, style::DIM);
        });
        painter.changing_layer(bounds, &self.revision, |painter| self.draw_badges(painter, camera, views));
        for cards in in_layers(
            self.scene
                .cards
                .iter()
                .filter(|card| camera.on_screen(card.area.expand(OVERHANG)).intersects(&bounds)),
        ) {
            let area = cards
                .iter()
                .map(|card| camera.on_screen(card.area.expand(OVERHANG)).expand([6.0, 0.0]))
                .reduce(|a, b| a.union(&b));
            painter.changing_layer(area.unwrap_or_default(), &self.revision, |painter| {
                for card in &cards {
                    self.draw_card(painter, camera, card, views.get(&card.id));
                }
            });
        }
        match (&self.gesture, probe.zip(self.pointer)) {
            (&Some(Gesture::Lasso { from, to }), _) => {
                let area = camera.on_screen(between(from, to));
                let border = Border::default().width(1).color(style::DIM);
                painter.layer(area.expand(2.0), |painter| {
                    painter.outlined(area, border, Color { a: 0.05, ..style::TEXT })
                });
            }
            (Some(Gesture::Wire(loose)), _) => self.draw_loose_wire(painter, camera, loose),
            (None, Some((probe, pointer))) => probe.draw(painter, camera.point_on_screen(pointer)),
            _ => {}
        }
    }

    fn draw_loose_wire(&self, painter: &mut Painter, camera: Camera, loose: &LooseWire) {
        let Some(row) = self.scene.row(&loose.anchor, loose.side) else { return };
        let fitting = self
            .scene
            .drop_target(loose.to, loose.side.other())
            .filter(|drop_target| drop_target.carries == row.carries);
        let end = fitting.map_or(loose.to, Row::jack);
        let curve = if loose.side == Side::Output {
            Bezier::between(row.jack(), end)
        } else {
            Bezier::between(end, row.jack())
        };
        let area = camera.on_screen(curve.bounds()).expand(4.0);
        painter.layer(area, |painter| {
            painter.curves(&self.loose_wire, area, |frame| {
                frame.stroke(&cables::path(curve, camera), cables::stroke(style::TEXT, 2.5, camera))
            })
        });
        if let Some((words, is_refusal)) = &loose.preview {
            let size = Size::new(width_of_line(words, 12.0) + 18.0, 24.0);
            let at = camera.point_on_screen(loose.to);
            let bounds = painter.bounds();
            let area = Rectangle::new(
                Point::new(
                    (at.x + 14.0).min(bounds.x + bounds.width - size.width).max(bounds.x),
                    at.y + 16.0,
                ),
                size,
            );
            let ink = if *is_refusal { style::WARNING } else { style::TEXT };
            painter.layer(area, |painter| {
                painter.outlined(area, Border::default().rounded(5).width(1).color(style::EDGE), style::WELL);
                painter.text(words, area, Align::Center, 12.0, ink);
            });
        }
    }
}

/// In a layer of its own, a card that changes is all that is painted again. But a layer costs as much as
/// several cards, so many cards share layers wherever they do not overlap.
fn in_layers<'a>(cards: impl Iterator<Item = &'a Card> + Clone) -> Vec<Vec<&'a Card>> {
    const MAX_OWN_LAYERS: usize = 24;
    /// Past this many on the screen they have no text that could show through.
    const MAX_SORTED: usize = 400;
    if cards.clone().count() < MAX_OWN_LAYERS {
        return cards.map(|card| vec![card]).collect();
    }
    let mut layers: Vec<Vec<&Card>> = Vec::new();
    for (count, card) in cards.enumerate() {
        let covers = |layer: &Vec<&Card>| {
            count < MAX_SORTED && layer.iter().any(|other| other.area.expand(OVERHANG).intersects(&card.area))
        };
        let depth = layers.iter().rposition(covers).map_or(0, |below| below + 1);
        layers.resize(layers.len().max(depth + 1), Vec::new());
        layers[depth].push(card);
    }
    layers
}

/// Dots that move with the patch, so that a pan over empty canvas can be seen.
fn draw_grid(painter: &mut Painter, camera: Camera) {
    let bounds = painter.bounds();
    let spacing = GRID * camera.zoom * (1.0 / camera.zoom).log2().ceil().max(0.0).exp2();
    let places = |start: f32, length: f32, offset: f32| {
        let first = start + (offset - start).rem_euclid(spacing);
        (0..(length / spacing).ceil() as u16).map(move |index| (first + f32::from(index) * spacing).round())
    };
    for x in places(bounds.x, bounds.width, camera.offset.x) {
        for y in places(bounds.y, bounds.height, camera.offset.y) {
            painter.fill(Rectangle::new(Point::new(x, y), Size::UNIT), 0.0, style::EDGE);
        }
    }
}
