//! Draws the wires, and over them each node in a layer of its own.

use super::super::dial::{Control, Dial, label};
use super::super::paint::{Align, Painter};
use super::super::sights::{Sight, Sights};
use super::super::style;
use super::camera::Camera;
use super::card::{Card, HEADER, PADDING, Row, Side, WORDS_SIZE};
use super::gesture::{Gesture, between};
use super::scene::{Arc, Hit};
use super::{Canvas, Selection, picture};
use eigenpatch_graph::Patch;
use eigenpatch_graph::spec::{Carries, Family, Part};
use iced::widget::canvas::{Frame, LineCap, LineDash, Path, Stroke};
use iced::{Border, Color, Point, Rectangle, Size, Vector};

/// Below this zoom a node is only its box, its name and its picture's well.
const DETAIL_ZOOM: f32 = 0.35;
/// A node that takes less of a core does not say so.
const NOTABLE_LOAD: f32 = 0.02;
const JACK_RADIUS: f32 = 4.5;
const GRID: f32 = 32.0;

impl Canvas {
    pub fn draw(&self, painter: &mut Painter, patch: &Patch, sights: &Sights) {
        let bounds = painter.bounds();
        let camera = Camera { offset: self.camera.offset + Vector::new(bounds.x, bounds.y), ..self.camera };
        painter.layer(bounds, |painter| {
            draw_grid(painter, camera);
            painter.curves(&self.wires, bounds, |frame| self.draw_wires(frame, camera, bounds, patch));
            let words = if patch.nodes.is_empty() {
                "Click a node in the list on the left to add it."
            } else {
                &patch.about
            };
            painter.paragraph(
                words,
                Rectangle {
                    x: bounds.x + 24.0,
                    y: bounds.y + 16.0,
                    width: bounds.width - 48.0,
                    height: 40.0,
                },
                14.0,
                style::IVORY,
            );
        });
        for card in &self.scene.cards {
            let area = camera.on_screen(card.area).expand(2.0 * JACK_RADIUS * camera.zoom);
            painter.layer(area, |painter| self.draw_card(painter, camera, card, patch, sights));
        }
        if let Some(Gesture::Lasso { from, to }) = self.gesture {
            let (area, border) =
                (camera.on_screen(between(from, to)), Border::default().width(1).color(style::DIM));
            painter.layer(area.expand(2.0), |painter| {
                painter.outlined(area, border, Color { a: 0.05, ..style::TEXT })
            });
        }
        if let Some(Gesture::Wire { anchor, side, to, .. }) = &self.gesture
            && let Some(row) = self.scene.row(anchor, *side)
        {
            let fitting =
                self.scene.landing(*to, side.other()).filter(|landing| landing.carries == row.carries);
            let end = fitting.map_or(*to, Row::jack);
            let arc = if *side == Side::Output {
                Arc::between(row.jack(), end)
            } else {
                Arc::between(end, row.jack())
            };
            let area = camera.on_screen(arc.bounds()).expand(4.0);
            painter.layer(area, |painter| {
                painter.curves(&self.loose_wire, area, |frame| {
                    frame.stroke(&path(arc, camera), stroke(style::TEXT, camera))
                })
            });
        }
    }

    fn draw_wires(&self, frame: &mut Frame, camera: Camera, bounds: Rectangle, patch: &Patch) {
        let lifted = if let Some(Gesture::Wire { lifted, .. }) = self.gesture { lifted } else { None };
        for cable in self.scene.cables.iter().filter(|cable| {
            Some(cable.wire) != lifted && camera.on_screen(cable.arc.bounds()).expand(2.0).intersects(&bounds)
        }) {
            let wire = &patch.wires[cable.wire];
            let colour = match (cable.carries, cable.family) {
                _ if matches!(&self.selection, Some(Selection::Wire(selected)) if selected == wire) => {
                    Color::WHITE
                }
                (Carries::Table, _) => style::blend(style::CANVAS, style::TABLE, 0.75),
                (_, Family::Control) => style::blend(style::CANVAS, style::IVORY, 0.6),
                (_, family) => style::blend(style::CANVAS, style::family(family), 0.7),
            };
            let dashes = [7.0 * camera.zoom, 6.0 * camera.zoom];
            let line_dash = LineDash { segments: if wire.feedback { &dashes } else { &[] }, offset: 0 };
            frame.stroke(&path(cable.arc, camera), Stroke { line_dash, ..stroke(colour, camera) });
        }
    }

    fn draw_card(&self, painter: &mut Painter, camera: Camera, card: &Card, patch: &Patch, sights: &Sights) {
        let (zoom, sight, colour) = (camera.zoom, sights.get(&card.id), style::family(card.spec.family));
        let has_failed = sight.is_some_and(Sight::has_failed);
        let edge = match &self.selection {
            _ if has_failed => style::TROUBLE,
            Some(Selection::Nodes(ids)) if ids.contains(&card.id) => style::TEXT,
            _ => style::EDGE,
        };
        painter.outlined(
            camera.on_screen(card.area),
            Border::default().rounded(8.0 * zoom).width(1).color(edge),
            style::CARD,
        );
        let Rectangle { x, y, width, .. } = card.area;
        painter.fill(
            camera.on_screen(Rectangle { x: x + 10.0, y: y + 9.0, width: 4.0, height: 13.0 }),
            2.0 * zoom,
            colour,
        );
        let header = camera.on_screen(Rectangle {
            x: x + 21.0,
            y: y + 1.0,
            width: width - 23.0 - PADDING,
            height: HEADER - 1.0,
        });
        painter.bold(&card.title, header, Align::Left, 13.0 * zoom, style::TEXT);
        let (badge, ink) = match sight.map(|sight| (sight.view.voices_awake, sight.view.lanes)) {
            _ if has_failed => ("failed".to_owned(), style::TROUBLE),
            _ if card.spec.part != Part::Ordinary => (card.spec.title.to_lowercase(), style::DIM),
            Some((Some(awake), voices)) => (format!("{awake} of {voices}"), style::DIM),
            Some((None, lanes @ 2..)) => (format!("×{lanes}"), style::DIM),
            _ => (String::new(), style::DIM),
        };
        let load = sight.map(|sight| sight.load).filter(|&load| load >= NOTABLE_LOAD);
        let (badge, ink) = match load {
            Some(load) => (
                format!("{badge}{}{:.0}%", if badge.is_empty() { "" } else { " · " }, 100.0 * load),
                if load > 0.9 { style::TROUBLE } else { ink },
            ),
            None => (badge, ink),
        };
        painter.text(&badge, header, Align::Right, 11.0 * zoom, ink);
        if let Some(area) = card.picture.map(|area| camera.on_screen(area)) {
            painter.fill(area, 5.0 * zoom, style::WELL);
            sight
                .filter(|_| zoom >= DETAIL_ZOOM)
                .into_iter()
                .for_each(|sight| picture::draw(painter, sight, area, colour, zoom));
        }
        if zoom < DETAIL_ZOOM {
            return;
        }

        if let Some((words, area)) = &card.words {
            painter.paragraph(
                words,
                camera.on_screen(Rectangle { height: area.height + 8.0, ..*area }),
                WORDS_SIZE * zoom,
                style::IVORY,
            );
        }
        for row in &card.rows {
            let (control, inside) = (Control::Knob(row.port.clone()), camera.on_screen(row.inside()));
            match Dial::of(&control, patch).filter(|_| row.has_slider) {
                Some(dial) => dial.with_live(&control, patch, sights).draw(painter, inside, zoom),
                None => {
                    let align = if row.side == Side::Input { Align::Left } else { Align::Right };
                    painter.text(
                        &label(&row.port.name),
                        inside.shrink([0.0, 2.0 * zoom]),
                        align,
                        12.0 * zoom,
                        style::TEXT,
                    );
                }
            }
            self.draw_jack(painter, camera, row);
        }
        if let Some((area, hidden)) = card.more {
            let ink = if self.hover == Some(Hit::More(card.id.clone())) { style::TEXT } else { style::DIM };
            let words = if hidden > 0 { format!("{hidden} more") } else { "less".to_owned() };
            painter.text(
                &words,
                camera.on_screen(area).shrink([0.0, 2.0 * zoom]),
                Align::Left,
                11.0 * zoom,
                ink,
            );
        }
    }

    /// Round for a signal and square for a table; hollow until it is wired.
    fn draw_jack(&self, painter: &mut Painter, camera: Camera, row: &Row) {
        let fits = match &self.gesture {
            Some(Gesture::Wire { anchor, side, .. }) => self
                .scene
                .row(anchor, *side)
                .is_some_and(|held| held.side != row.side && held.carries == row.carries),
            _ => matches!(&self.hover, Some(Hit::Port(port, side)) if *port == row.port && *side == row.side),
        };
        let radius = camera.zoom * if fits { 1.35 * JACK_RADIUS } else { JACK_RADIUS };
        let (colour, corner) = match row.carries {
            Carries::Table => (style::TABLE, 1.5 * camera.zoom),
            Carries::Signal => (if row.is_wired || fits { style::IVORY } else { style::DIM }, radius),
        };
        let area = Rectangle::new(camera.point_on_screen(row.jack()), Size::ZERO).expand(radius);
        let border = Border::default().rounded(corner).width(1.5 * camera.zoom).color(colour);
        painter.outlined(area, border, if row.is_wired { colour } else { style::CANVAS });
    }
}

/// Dots that move with the patch, so that a pan over empty canvas can be seen.
fn draw_grid(painter: &mut Painter, camera: Camera) {
    let bounds = painter.bounds();
    let spacing = GRID * camera.zoom * (1.0 / camera.zoom).log2().round().max(0.0).exp2();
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

fn path(arc: Arc, camera: Camera) -> Path {
    let [start, first, second, end] = arc.0.map(|point| camera.point_on_screen(point));
    Path::new(|path| {
        path.move_to(start);
        path.bezier_curve_to(first, second, end);
    })
}

fn stroke<'a>(colour: Color, camera: Camera) -> Stroke<'a> {
    Stroke::default()
        .with_color(colour)
        .with_width((2.5 * camera.zoom).max(1.0))
        .with_line_cap(LineCap::Round)
}
