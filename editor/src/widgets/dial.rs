//! A slider drawn as a rotary knob, or as a track with a thumb.

use super::paint::{Align, Painter, width_of_line};
use super::slider::{Slider, position_of};
use super::style;
use iced::widget::canvas::{Cache, Frame, Path, Stroke};
use iced::{Color, Point, Rectangle, Size, Vector};
use std::cell::Cell;

/// In turns, from the lowest value to the highest.
const SWEEP: f32 = 0.75;
const THUMB_RADIUS: f32 = 8.0;

/// Shares of the travel.
#[derive(Clone, Copy, PartialEq)]
struct Arcs {
    zero: f32,
    value: f32,
    live: Option<f32>,
    colour: Color,
}

/// What is kept from one drawing to the next.
#[derive(Default)]
pub struct Dial {
    curves: Cache,
    drawn: Cell<Option<Arcs>>,
}

/// The value that counts: the knob's, unless a wire has taken its place.
fn value_of(slider: &Slider, live: Option<f32>) -> f32 {
    live.filter(|_| slider.is_replaced).unwrap_or(slider.value)
}

impl Dial {
    /// `area` is square. `live` is what the knob comes to with its wires.
    pub fn draw(&self, painter: &mut Painter, slider: &Slider, area: Rectangle, live: Option<f32>) {
        // A step that cannot be seen is not worth a new drawing.
        let share = |value| (position_of(&slider.input, value).max(0.0) * 500.0).round() / 500.0;
        let value = value_of(slider, live);
        let (start, end) = slider.input.travel;
        let arcs = Arcs {
            zero: if start * end < 0.0 { share(0.0) } else { 0.0 },
            value: share(value),
            live: live.filter(|_| !slider.is_replaced).map(share),
            colour: if slider.is_replaced || slider.idle_output.is_some() {
                style::DIM
            } else {
                style::ACCENT
            },
        };
        if self.drawn.replace(Some(arcs)) != Some(arcs) {
            self.curves.clear();
        }
        painter.curves(&self.curves, area, |frame| draw_arcs(frame, arcs, area));
        // A pitch is a note and a frequency, which take a line each.
        let words = slider.text_of(value);
        let lines = Vec::from_iter(words.split(" · "));
        for (index, line) in lines.iter().enumerate() {
            let size =
                (area.width / 6.2).min(0.58 * area.width * 100.0 / width_of_line(line, 100.0)).max(8.5);
            let down = (index as f32 - (lines.len() - 1) as f32 / 2.0) * area.width / 5.2;
            painter.text(line, area + Vector::new(0.0, down), Align::Center, size, style::TEXT);
        }
    }
}

fn draw_arcs(frame: &mut Frame, Arcs { zero, value, live, colour }: Arcs, area: Rectangle) {
    let width = area.width / 13.0;
    let outer = area.width / 2.0 - 0.5 * width;
    let inner = outer - 1.1 * width;
    let point = |share: f32, radius: f32| {
        let (sine, cosine) = ((share - 0.5) * SWEEP * std::f32::consts::TAU).sin_cos();
        area.center() + Vector::new(sine, -cosine) * radius
    };
    let mut arc = |from: f32, to: f32, radius: f32, width: f32, colour: Color| {
        let steps = ((to - from).abs() * 64.0).ceil() as u8;
        let path = Path::new(|path| {
            path.move_to(point(from, radius));
            for step in 1..=steps {
                path.line_to(point(from + (to - from) * f32::from(step) / f32::from(steps), radius));
            }
        });
        if steps > 0 {
            frame.stroke(&path, Stroke::default().with_color(colour).with_width(width));
        }
    };
    arc(0.0, 1.0, inner, width, style::EDGE);
    arc(zero.min(value - 0.006), zero.max(value + 0.006), inner, width, colour);
    if let Some(live) = live {
        arc(value, live, outer, 0.35 * width, style::GUIDE);
        frame.fill(&Path::circle(point(live, outer), 0.5 * width), style::GUIDE);
    }
}

/// The length that a thumb travels on a track of this width.
pub fn thumb_travel(width: f32) -> f32 {
    width - 2.0 * THUMB_RADIUS
}

/// With a mark at each of so many even `stops`.
pub fn draw_track(painter: &mut Painter, slider: &Slider, live: Option<f32>, stops: usize) {
    let area = painter.bounds();
    let dot = |share: f32, radius: f32| {
        let x = area.x + THUMB_RADIUS + share * thumb_travel(area.width);
        Rectangle::new(Point::new(x, area.center_y()), Size::ZERO).expand(radius)
    };
    painter.fill(dot(0.0, 2.0).union(&dot(1.0, 2.0)), 2.0, style::EDGE);
    for stop in (0..stops).filter(|_| stops <= 16) {
        painter.fill(dot(stop as f32 / (stops.max(2) - 1) as f32, 3.0), 3.0, style::DIM);
    }
    let thumb = dot(position_of(&slider.input, value_of(slider, live)), THUMB_RADIUS);
    painter.fill(thumb, THUMB_RADIUS, if slider.is_replaced { style::DIM } else { style::TEXT });
    if let Some(live) = live.filter(|_| !slider.is_replaced) {
        painter.fill(dot(position_of(&slider.input, live), 4.0), 4.0, style::GUIDE);
    }
}
