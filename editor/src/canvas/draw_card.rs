//! Draws one node.

use super::camera::{Camera, PICTURE_ZOOM};
use super::gesture::Gesture;
use super::scene::Hit;
use super::state::Canvas;
use crate::document::Side;
use crate::document::card::{Card, HEADER, PADDING, Row, TEXT_SIZE};
use crate::monitor::{CachedView, NOTABLE_LOAD, draw_picture};
use crate::widgets::paint::{Align, Painter, width_of_line};
use crate::widgets::pictures::Look;
use crate::widgets::style;
use eigenpatch_graph::patch::NodeId;
use eigenpatch_graph::spec::{Carries, Part};
use iced::{Border, Color, Point, Rectangle, Size};

/// Below this zoom a node is only its box, its name and its picture.
const DETAIL_ZOOM: f32 = 0.5;
const JACK_RADIUS: f32 = 4.5;

/// On the screen, as `card` is.
fn flag_above(card: Rectangle) -> Rectangle {
    Rectangle { y: card.y - 20.0, height: 18.0, ..card }
}

impl Canvas {
    /// `at` is from the canvas's corner.
    pub fn is_on_flag(&self, id: &NodeId, at: Point) -> bool {
        self.scene.card(id).is_some_and(|card| flag_above(self.camera.on_screen(card.area)).contains(at))
    }

    pub(super) fn draw_card(
        &self,
        painter: &mut Painter,
        camera: Camera,
        card: &Card,
        cached: Option<&CachedView>,
    ) {
        let zoom = camera.zoom;
        let warning = cached.and_then(CachedView::warning).or(card.is_unknown.then_some("Unknown node"));
        let colour = if card.is_bypassed { style::DIM } else { style::family(card.spec.family) };
        let is_selected = self.selected.contains(&card.id);
        let edge = if warning.is_some() {
            style::WARNING
        } else if is_selected {
            style::TEXT
        } else {
            style::EDGE
        };
        let area = camera.on_screen(card.area);
        let face = if card.is_bypassed { style::PANEL } else { style::CARD };
        if zoom < PICTURE_ZOOM {
            // Square and with no border, it costs a fraction.
            painter.fill(area.expand(if edge == style::EDGE { 0.0 } else { 1.0 }), 0.0, edge);
            painter.fill(
                Rectangle { height: (HEADER * zoom / 2.0).max(1.0), ..area },
                0.0,
                style::blend(face, colour, 0.7),
            );
            return;
        }
        painter.outlined(
            area,
            Border::default().rounded(8.0 * zoom).width(if is_selected { 1.5 } else { 1.0 }).color(edge),
            face,
        );
        draw_header(painter, camera, card, cached, colour);
        if let Some(well) = card.picture.map(|area| camera.on_screen(area)) {
            painter.fill(well, 5.0 * zoom, style::WELL);
            let pointer =
                self.pointer.map(|pointer| camera.point_on_screen(pointer)).filter(|&at| well.contains(at));
            let look = Look { colour, background: style::WELL, weight: zoom, pointer };
            draw_picture(painter, cached, well, &look, if zoom < DETAIL_ZOOM { &[] } else { &card.handles });
        }
        if let Some(warning) = warning {
            let flag = Rectangle {
                width: (width_of_line(warning, 11.0) + 14.0).min(area.width),
                ..flag_above(area)
            };
            painter.fill(flag, 4.0, style::WARNING);
            painter.text(warning, flag, Align::Center, 11.0, style::WELL);
        }
        if zoom < DETAIL_ZOOM {
            return;
        }

        if let Some((words, area)) = &card.words {
            painter.paragraph(
                words,
                camera.on_screen(Rectangle { height: area.height + 8.0, ..*area }),
                TEXT_SIZE * zoom,
                style::IVORY,
            );
        }
        for row in &card.rows {
            let inside = camera.on_screen(row.inside());
            match &row.slider {
                Some(slider) => {
                    slider.draw(painter, inside, zoom, slider.live(cached.map(|cached| &cached.view)))
                }
                None => {
                    let align = if row.side == Side::Input { Align::Left } else { Align::Right };
                    painter.text(
                        &row.label(),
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

    /// Round for a signal and square for a table; hollow until it is wired. It grows if the dragged wire fits.
    fn draw_jack(&self, painter: &mut Painter, camera: Camera, row: &Row) {
        let (size, round) = match &self.gesture {
            Some(Gesture::Wire(loose)) if loose.side != row.side && loose.carries == row.carries => {
                (1.4, style::GOOD)
            }
            Some(Gesture::Wire(loose)) if loose.anchor != row.port => (0.7, style::EDGE),
            _ if matches!(&self.hover, Some(Hit::Port(port, side)) if *port == row.port && *side == row.side) => {
                (1.35, style::IVORY)
            }
            _ => (1.0, if row.is_wired { style::IVORY } else { style::DIM }),
        };
        let radius = camera.zoom * size * JACK_RADIUS;
        let (colour, corner) = match row.carries {
            Carries::Table => (if size < 1.0 { round } else { style::TABLE }, 1.5 * camera.zoom),
            Carries::Signal => (round, radius),
        };
        let area = Rectangle::new(camera.point_on_screen(row.jack()), Size::ZERO).expand(radius);
        if row.is_wired {
            painter.fill(area, corner, colour);
        } else {
            painter.outlined(
                area,
                Border::default().rounded(corner).width(1.5 * camera.zoom).color(colour),
                style::CANVAS,
            );
        }
    }
}

fn draw_header(
    painter: &mut Painter,
    camera: Camera,
    card: &Card,
    cached: Option<&CachedView>,
    colour: Color,
) {
    let zoom = camera.zoom;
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
    let title_size = (13.0 * zoom).max(8.0);
    if let Some(name) = card
        .name
        .as_ref()
        .filter(|_| zoom >= DETAIL_ZOOM && !card.is_unknown && cached.and_then(CachedView::warning).is_none())
    {
        painter.text(
            name,
            camera.on_screen(Rectangle { x: x + 10.0, y: y - 15.0, width: width - 20.0, height: 14.0 }),
            Align::Left,
            10.5 * zoom,
            style::DIM,
        );
    }
    painter.bold(
        &card.title,
        header,
        Align::Left,
        title_size,
        if card.is_bypassed { style::DIM } else { style::TEXT },
    );

    let kind = match cached.map(|cached| (cached.view.voices_awake, cached.view.lanes)) {
        _ if card.is_bypassed => Some("bypassed".to_owned()),
        _ if card.spec.part != Part::Ordinary => Some(card.spec.title.to_lowercase()),
        Some((Some(awake), voices)) => Some(format!("{awake} of {voices}")),
        Some((None, lanes @ 2..)) => Some(format!("×{lanes}")),
        _ => card.preset.map(str::to_owned),
    };
    let load = cached.map_or(0.0, |cached| cached.load);
    let share = (load >= NOTABLE_LOAD).then(|| format!("{:.*}%", usize::from(load < 0.0995), 100.0 * load));
    let both = [kind.clone(), share.clone()].into_iter().flatten().collect::<Vec<_>>().join(" · ");
    // As much of it as fits beside the title.
    let room = header.width - 1.06 * width_of_line(&card.title, title_size) - 6.0 * zoom;
    let badge = [Some(both), kind, share]
        .into_iter()
        .flatten()
        .find(|badge| zoom >= DETAIL_ZOOM && width_of_line(badge, 11.0 * zoom) < room);
    painter.text(
        &badge.unwrap_or_default(),
        header,
        Align::Right,
        11.0 * zoom,
        if load > 0.9 { style::WARNING } else { style::DIM },
    );
}
