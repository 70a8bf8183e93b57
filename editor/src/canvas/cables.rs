//! Draws the wires. One with lanes is thick, one that closes a loop is dashed, and a badge says so in words.

use super::camera::Camera;
use super::gesture::Gesture;
use super::scene::{Bezier, Cable};
use super::state::Canvas;
use crate::document::Selection;
use crate::monitor::NodeViews;
use crate::widgets::paint::{Align, Painter, width_of_line};
use crate::widgets::style;
use eigenpatch_graph::spec::{Carries, Family};
use iced::widget::canvas::{Frame, LineDash, Path, Stroke};
use iced::{Border, Color, Rectangle, Size};

/// Below this zoom the badges are left out.
const BADGE_ZOOM: f32 = 0.55;
const BADGE_TEXT: f32 = 10.0;

impl Cable {
    fn colour(&self) -> Color {
        match (self.carries, self.family) {
            (Carries::Table, _) => style::TABLE,
            (_, Family::Control) if !self.is_mapping => style::IVORY,
            (_, family) => style::family(family),
        }
    }
}

impl Canvas {
    /// Only the engine knows how many lanes a wire has.
    pub fn follow_lanes(&mut self, views: &NodeViews) {
        let mut has_changed = false;
        for cable in &mut self.scene.cables {
            let lanes = views.output(&cable.source).map_or(cable.lanes, |output| output.lanes);
            has_changed |= std::mem::replace(&mut cable.lanes, lanes) != lanes;
        }
        if has_changed {
            self.repaint();
        }
    }

    fn shown_cables(&self) -> impl Iterator<Item = &Cable> {
        let lifted = if let Some(Gesture::Wire(loose)) = &self.gesture { loose.lifted } else { None };
        self.scene.cables.iter().filter(move |cable| Some(cable.wire) != lifted)
    }

    pub(super) fn draw_cables(&self, frame: &mut Frame, camera: Camera, bounds: Rectangle) {
        let spliced = if let Some(Gesture::Move { over, .. }) = self.gesture { over } else { None };
        for cable in self
            .shown_cables()
            .filter(|cable| camera.on_screen(cable.curve.bounds()).expand(2.0).intersects(&bounds))
        {
            let is_picked = matches!(&self.selection, Some(Selection::Wire(wire)) if wire.from == cable.source && wire.to == cable.target);
            let (colour, extra) = match is_picked || spliced == Some(cable.wire) {
                true => (Color::WHITE, 1.0),
                false => (style::blend(style::CANVAS, cable.colour(), 0.66), 0.0),
            };
            let dashes = [7.0 * camera.zoom, 5.0 * camera.zoom].map(|length| length.max(3.0));
            let line_dash = LineDash { segments: if cable.closes_loop { &dashes } else { &[] }, offset: 0 };
            let width = extra + if cable.lanes > 1 { 3.4 } else { 1.8 };
            frame.stroke(&path(cable.curve, camera), Stroke { line_dash, ..stroke(colour, width, camera) });
        }
    }

    /// A bead that swells with the signal, or a label that lights up with it.
    pub(super) fn draw_badges(&self, painter: &mut Painter, camera: Camera, views: &NodeViews) {
        let zoom = camera.zoom;
        let bounds = painter.bounds();
        let mut labels: Vec<Rectangle> = Vec::new();
        for cable in self.shown_cables().filter(|_| zoom >= BADGE_ZOOM) {
            let middle = Rectangle::new(camera.point_on_screen(cable.curve.at(0.5)), Size::ZERO);
            if !bounds.contains(middle.position()) {
                continue;
            }
            let activity = views.output(&cable.source).map_or(0.0, |output| output.peak);
            let lanes = (cable.lanes > 1).then(|| format!("×{}", cable.lanes));
            let words = cable
                .closes_loop
                .then(|| "loop".to_owned())
                .into_iter()
                .chain(lanes)
                .collect::<Vec<_>>()
                .join(" ");
            let corner = if cable.carries == Carries::Table { zoom } else { 8.0 * zoom };
            if words.is_empty() || cable.curve.at(0.0).distance(cable.curve.at(1.0)) < 60.0 {
                let radius = if activity > 0.0 { 1.6 + 1.6 * activity } else { 0.5 };
                painter.fill(middle.expand((radius * zoom).round().max(0.5)), corner, cable.colour());
            } else {
                let area =
                    middle.expand([7.0 * zoom, width_of_line(&words, BADGE_TEXT * zoom) / 2.0 + 5.0 * zoom]);
                // Wires that run together come one after another, and share a label.
                if !cable.closes_loop && labels.iter().rev().take(8).any(|other| other.intersects(&area)) {
                    continue;
                }
                labels.push(area);
                let (face, ink) = if activity > 0.0 {
                    (style::blend(style::CANVAS, cable.colour(), 0.6 + 0.4 * activity), style::WELL)
                } else {
                    (style::PANEL, style::DIM)
                };
                painter.outlined(area, Border::default().rounded(corner), face);
                painter.text(&words, area, Align::Center, BADGE_TEXT * zoom, ink);
            }
        }
    }
}

pub fn path(curve: Bezier, camera: Camera) -> Path {
    let [start, first, second, end] = curve.0.map(|point| camera.point_on_screen(point));
    Path::new(|path| {
        path.move_to(start);
        path.bezier_curve_to(first, second, end);
    })
}

/// The software renderer draws a line of one pixel many times as fast as a wider one.
pub fn stroke<'a>(colour: Color, width: f32, camera: Camera) -> Stroke<'a> {
    Stroke::default().with_color(colour).with_width(if camera.zoom < BADGE_ZOOM {
        1.0
    } else {
        (width * camera.zoom).max(1.0)
    })
}
