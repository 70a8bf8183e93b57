//! Paints a figure's lines, areas and labels.

use crate::widgets::paint::{self, Painter, width_of_line};
use crate::widgets::pictures::Look;
use crate::widgets::style;
use eigenpatch_graph::node::figure::{Align, Colour, Ink, Point, Shape};
use iced::widget::canvas::{Frame, LineJoin, Path, Stroke, fill};
use iced::{Color, Rectangle};

const LABEL_SIZE: f32 = 11.0;
/// A path may hold no NaN, and one that is far too large is slow to paint.
const MAX_LENGTH: f32 = 20_000.0;

fn colour_of(ink: Ink, look: &Look) -> Color {
    let colour = match ink.colour {
        Colour::Main => look.colour,
        Colour::Guide => style::GUIDE,
        Colour::Text => style::TEXT,
        Colour::Dim => style::DIM,
        Colour::Background => look.background,
    };
    Color { a: bounded(ink.opacity).clamp(0.0, 1.0), ..colour }
}

fn bounded(length: f32) -> f32 {
    if length.is_nan() { 0.0 } else { length.clamp(-MAX_LENGTH, MAX_LENGTH) }
}

fn in_window([x, y]: Point, sheet: Rectangle) -> iced::Point {
    iced::Point::new(sheet.x + bounded(x), sheet.y + bounded(y))
}

fn through(points: &[Point], sheet: Rectangle) -> Path {
    Path::new(|path| {
        for (index, &point) in points.iter().enumerate() {
            let point = in_window(point, sheet);
            if index == 0 { path.move_to(point) } else { path.line_to(point) }
        }
    })
}

pub fn draw_curves(frame: &mut Frame, shapes: &[Shape], sheet: Rectangle, look: &Look) {
    let stroke = |width: f32, ink: Ink| {
        Stroke::default()
            .with_color(colour_of(ink, look))
            .with_width(bounded(width).max(0.1))
            .with_line_join(LineJoin::Bevel)
    };
    let circle = |centre, radius: f32| Path::circle(in_window(centre, sheet), bounded(radius).max(0.1));
    for shape in shapes {
        match *shape {
            Shape::Line { ref points, width, ink } if points.len() > 1 => {
                frame.stroke(&through(points, sheet), stroke(width, ink))
            }
            Shape::Segments { ref ends, width, ink } if !ends.is_empty() => {
                let path = Path::new(|path| {
                    for &[from, to] in ends {
                        path.move_to(in_window(from, sheet));
                        path.line_to(in_window(to, sheet));
                    }
                });
                frame.stroke(&path, stroke(width, ink));
            }
            Shape::Polygon { ref points, ink } if points.len() > 2 && ink.opacity > 0.0 => {
                frame.fill(&through(points, sheet), fill::Fill::from(colour_of(ink, look)))
            }
            Shape::Disc { centre, radius, ink } => frame.fill(&circle(centre, radius), colour_of(ink, look)),
            Shape::Circle { centre, radius, width, ink } => {
                frame.stroke(&circle(centre, radius), stroke(width, ink))
            }
            _ => {}
        }
    }
}

pub fn draw_labels(painter: &mut Painter, shapes: &[Shape], sheet: Rectangle, look: &Look) {
    for shape in shapes {
        let Shape::Label { text, at, align, ink } = shape else { continue };
        let at = in_window(*at, sheet);
        let width = width_of_line(text, LABEL_SIZE);
        let x = match align {
            Align::Left => at.x,
            Align::Centre => at.x - width / 2.0,
            Align::Right => at.x - width,
        };
        let area = Rectangle { x, y: at.y - LABEL_SIZE, width: width + 1.0, height: 2.0 * LABEL_SIZE };
        painter.text(text, area, paint::Align::Left, LABEL_SIZE, colour_of(*ink, look));
    }
}
