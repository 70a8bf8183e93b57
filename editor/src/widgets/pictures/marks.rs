//! Draws the pictures that are made of separate marks.

use crate::widgets::style;
use eigenpatch_graph::node::{MarkStyle, Marks};
use iced::widget::canvas::{Frame, Path, Stroke};
use iced::{Color, Point, Rectangle};

/// Of the dimmest and the brightest dot, in the patch's units.
const RADII: [f32; 2] = [1.6, 3.8];

pub fn draw(frame: &mut Frame, marks: &Marks, mut area: Rectangle, colour: Color, zoom: f32) {
    let faint = Stroke::default().with_color(style::blend(style::WELL, style::GUIDE, 0.6)).with_width(zoom);
    if marks.style == MarkStyle::Ring {
        area = Rectangle { x: area.center_x() - area.height / 2.0, width: area.height, ..area }
            .shrink(2.0 * zoom);
        frame.stroke(&Path::circle(area.center(), area.height / 2.0), faint);
    }
    let place = |x: f32, y: f32| Point::new(area.x + x * area.width, area.y + (1.0 - y) * area.height);
    if let Some(ground) = &marks.ground {
        let mut points =
            ground.iter().enumerate().map(|(index, &y)| place(index as f32 / (ground.len() - 1) as f32, y));
        let line = Path::new(|path| {
            if let Some(first) = points.next() {
                path.move_to(first);
            }
            for point in points {
                path.line_to(point);
            }
        });
        frame.stroke(&line, faint);
    }
    for mark in marks.iter() {
        let at = place(mark.x, mark.y);
        let shade = style::blend(style::WELL, colour, 0.5 + 0.5 * mark.glow);
        if marks.style == MarkStyle::Panel {
            let ring = Path::circle(at, mark.radius * area.height);
            frame.fill(&ring, style::blend(style::WELL, colour, mark.glow));
            frame.stroke(
                &ring,
                Stroke::default().with_color(style::blend(style::WELL, style::DIM, 0.6)).with_width(zoom),
            );
        } else if marks.style == MarkStyle::Stems {
            frame.stroke(
                &Path::line(place(mark.x, 0.5), at),
                Stroke::default().with_color(shade).with_width(zoom),
            );
        } else {
            frame.fill(&Path::circle(at, (RADII[0] + (RADII[1] - RADII[0]) * mark.glow) * zoom), shade);
        }
    }
}
