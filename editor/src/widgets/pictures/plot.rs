//! Curves over a baseline.

use crate::widgets::style;
use eigenpatch_graph::node::{Curve, Plot};
use iced::widget::canvas::{Frame, LineJoin, Path, Stroke, path::Builder};
use iced::{Color, Point, Rectangle};

pub fn draw_plot(frame: &mut Frame, plot: &Plot, area: Rectangle, colour: Color, zoom: f32) {
    // A path may hold no NaN, and `max` leaves none.
    let unit = |value: f32| value.max(0.0).clamp(0.0, 1.0);
    let place = |x: f32, height: f32| {
        Point::new(area.x + unit(x) * area.width, area.y + (1.0 - unit(height)) * area.height)
    };
    let trace = |path: &mut Builder, curve: &Curve| {
        path.move_to(place(0.0, curve[0]));
        for (index, &height) in curve.iter().enumerate().skip(1) {
            path.line_to(place(index as f32 / (curve.len() - 1) as f32, height))
        }
    };
    frame.fill(
        &Path::new(|path| {
            trace(path, &plot.main);
            for x in [1.0, 0.0] {
                path.line_to(place(x, plot.baseline));
            }
            path.close();
        }),
        style::blend(style::WELL, colour, 0.14),
    );
    let lines = [
        (plot.ghost, style::blend(style::WELL, colour, 0.35), 1.2),
        (plot.guide, style::blend(style::WELL, style::GUIDE, 0.75), 1.2),
        (Some(plot.main), colour, 1.6),
    ];
    for (curve, colour, width) in lines {
        if let Some(curve) = curve {
            frame.stroke(
                &Path::new(|path| trace(path, &curve)),
                Stroke::default().with_color(colour).with_width(width * zoom).with_line_join(LineJoin::Round),
            );
        }
    }
    if let Some((x, height)) = plot.dot {
        frame.fill(&Path::circle(place(x, height), 3.2 * zoom), style::TEXT);
    }
}
