//! Draws the pictures that nodes make of themselves.

mod field;
mod marks;
mod plot;

pub use plot::draw_plot;

use super::paint::{Painter, Revision};
use super::style;
use eigenpatch_graph::node::Picture;
use iced::widget::canvas::Cache;
use iced::{Color, Rectangle};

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

/// From a picture's edge to its curves.
pub const MARGIN: f32 = 4.0;
/// The bottom of a meter.
const QUIETEST_DECIBELS: f32 = -60.0;

pub fn draw(
    painter: &mut Painter,
    picture: &Picture,
    cache: &PictureCache,
    area: Rectangle,
    colour: Color,
    zoom: f32,
) {
    let inside = area.shrink(MARGIN * zoom);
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
