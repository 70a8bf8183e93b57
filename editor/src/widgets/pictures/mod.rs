//! Draws the pictures that nodes make of themselves.

mod field;
mod map;
mod marks;
mod plot;
mod steps;

pub use map::PictureMap;
pub use plot::draw_plot;
pub use steps::draw_steps;

use super::paint::{Painter, Revision};
use super::style;
use eigenpatch_graph::node::Picture;
use iced::widget::canvas::Cache;
use iced::{Border, Color, Point, Rectangle, Size};

/// What is kept from one drawing of a picture to the next.
#[derive(Default)]
pub struct PictureCache {
    curves: Cache,
    revision: Revision,
}

impl PictureCache {
    pub fn clear(&mut self) {
        self.curves.clear();
        self.revision.change();
    }
}

/// How a picture is to be drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub colour: Color,
    pub background: Color,
    /// What margins, the widths of lines and the sizes of marks are multiplied by.
    pub weight: f32,
    /// In the window, while it is over the picture.
    pub pointer: Option<Point>,
}

/// From a picture's edge to its curves.
const MARGIN: f32 = 4.0;
/// How near a press must come to a point.
pub const REACH: f32 = 9.0;

/// The part of a picture's well that its curves cover.
pub fn sheet_in(well: Rectangle, weight: f32) -> Rectangle {
    well.shrink(MARGIN * weight)
}

/// `places` run from (0, 0) at the bottom left to (1, 1).
pub fn draw_handles(painter: &mut Painter, places: &[Point], well: Rectangle, look: &Look) {
    let map = PictureMap::flat(sheet_in(well, look.weight), 0.0);
    let ink = if look.pointer.is_some() { style::TEXT } else { style::IVORY };
    let radius = MARGIN * look.weight;
    let border = Border::default().rounded(radius).width(1.2 * look.weight).color(ink);
    let rings = places.iter().map(|&place| Rectangle::new(map.point(place), Size::ZERO).expand(radius));
    if let Some(area) = rings.clone().reduce(|a, b| a.union(&b)) {
        painter.layer(area.expand(1.0), |painter| {
            for ring in rings {
                painter.outlined(ring, border, Color { a: 0.5, ..look.background });
            }
        });
    }
}

/// The bottom of a meter.
const QUIETEST_DECIBELS: f32 = -60.0;

pub fn draw(painter: &mut Painter, picture: &Picture, cache: &PictureCache, area: Rectangle, look: &Look) {
    let Look { colour, weight: zoom, .. } = *look;
    let inside = sheet_in(area, zoom);
    match picture {
        Picture::Plot(plot) => {
            painter.curves(&cache.curves, area, |frame| draw_plot(frame, plot, inside, colour, zoom))
        }
        Picture::Marks(marks) => {
            painter.curves(&cache.curves, area, |frame| marks::draw(frame, marks, inside, colour, zoom))
        }
        Picture::Field(field) => {
            painter.changing_layer(area.expand(7.0 * zoom), &cache.revision, |painter| {
                field::draw(painter, field, inside, zoom)
            })
        }
        Picture::Meter(peaks) => {
            for (index, &peak) in peaks.iter().enumerate() {
                let bar = Rectangle {
                    y: inside.y + index as f32 * 0.55 * inside.height,
                    height: 0.45 * inside.height,
                    ..inside
                };
                let part = (1.0 - 20.0 * peak.log10() / QUIETEST_DECIBELS).clamp(0.0, 1.0);
                painter.fill(bar, 2.0 * zoom, style::blend(style::WELL, colour, 0.08));
                painter.fill(
                    Rectangle { width: (bar.width * part).max(1.0), ..bar },
                    2.0 * zoom,
                    if peak > 1.0 { style::WARNING } else { colour },
                );
            }
        }
        _ => {}
    }
}
