//! What the wire under the pointer carries.

use crate::widgets::paint::{Align, Painter};
use crate::widgets::pictures::draw_plot;
use crate::widgets::style;
use eigenpatch_graph::Controller;
use eigenpatch_graph::node::{CURVE_POINTS, Curve, Plot};
use eigenpatch_graph::patch::Port;
use eigenpatch_graph::spec::{Carries, Unit};
use eigenpatch_runtime::units::format_value;
use iced::widget::canvas::Cache;
use iced::{Border, Point, Rectangle, Size};
use std::collections::VecDeque;

const SIZE: Size = Size::new(250.0, 122.0);
const SAMPLES: usize = 4096;
const CYCLES_SHOWN: usize = 3;

pub struct WireProbe {
    /// The output, by its path.
    pub source: Port,
    title: String,
    carries: Carries,
    /// A value a frame, for signals that are too slow to show as a wave.
    history: VecDeque<f32>,
    trace: Vec<f32>,
    drawing: Cache,
}

impl WireProbe {
    pub fn new(source: Port, title: String, carries: Carries) -> Self {
        Self { source, title, carries, history: VecDeque::new(), trace: Vec::new(), drawing: Cache::new() }
    }

    /// Whether the picture has changed.
    pub fn refresh(&mut self, controller: &Controller) -> bool {
        let samples = controller.watched(if self.carries == Carries::Table { CURVE_POINTS } else { SAMPLES });
        let Some(&now) = samples.last() else { return false };
        self.history.push_back(now);
        self.history.drain(..self.history.len().saturating_sub(CURVE_POINTS));
        let mean = samples.iter().sum::<f32>() / samples.len() as f32;
        let rises: Vec<usize> =
            (1..samples.len()).filter(|&index| samples[index - 1] < mean && samples[index] >= mean).collect();
        let trace = match rises[..] {
            _ if self.carries == Carries::Table => samples,
            // From a rise, so that a steady wave stands still.
            [first, _, _, ..] => samples[first
                ..rises[CYCLES_SHOWN.min(rises.len() - 1)].max(first + CURVE_POINTS).min(samples.len())]
                .to_vec(),
            _ => self.history.iter().copied().collect(),
        };
        // A flat line looks the same at any length.
        let is_flat = !self.trace.is_empty() && trace.iter().chain(&self.trace).all(|&value| value == now);
        let has_moved = !is_flat && trace != self.trace;
        if has_moved {
            self.trace = trace;
            self.drawing.clear();
        }
        has_moved
    }

    /// The lowest and the highest of what is shown.
    pub fn span(&self) -> (f32, f32) {
        self.trace.iter().fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)))
    }

    pub fn draw(&self, painter: &mut Painter, pointer: Point) {
        let bounds = painter.bounds();
        let corner =
            Point::new((pointer.x + 14.0).min(bounds.x + bounds.width - SIZE.width - 4.0), pointer.y + 16.0);
        let corner = if corner.y + SIZE.height > bounds.y + bounds.height {
            Point::new(corner.x, pointer.y - 16.0 - SIZE.height)
        } else {
            corner
        };
        let area = Rectangle::new(corner, SIZE);
        let line =
            |y: f32| Rectangle { x: area.x + 10.0, y: area.y + y, width: area.width - 20.0, height: 20.0 };
        painter.layer(area, |painter| {
            painter.outlined(area, Border::default().rounded(7).width(1).color(style::EDGE), style::CARD);
            painter.text(&self.title, line(5.0), Align::Left, 12.0, style::TEXT);
            let well = Rectangle { height: 66.0, ..line(28.0) };
            painter.fill(well, 5.0, style::WELL);
            let Some(&now) = self.history.back() else {
                return painter.text("Not running: nothing hears it.", well, Align::Center, 12.0, style::DIM);
            };
            let (low, high) = self.span();
            let words = |value| format_value(Unit::None, value);
            painter.text(
                &format!("{} to {}", words(low), words(high)),
                line(97.0),
                Align::Left,
                12.0,
                style::DIM,
            );
            let aside = if self.carries == Carries::Table {
                "table".to_owned()
            } else {
                format!("now {}", words(now))
            };
            painter.text(&aside, line(97.0), Align::Right, 12.0, style::TEXT);

            let bottom = low.min(0.0);
            let top = high.max(0.0);
            let height = |value: f32| if top > bottom { (value - bottom) / (top - bottom) } else { 0.5 };
            let curve: Curve = Plot::curve(|x| height(self.trace[(x * self.trace.len() as f32) as usize]));
            let mut plot = Plot::new(curve);
            plot.baseline = height(0.0);
            painter.curves(&self.drawing, well, |frame| {
                draw_plot(frame, &plot, well.shrink(5.0), style::GUIDE, 1.0)
            });
        });
    }
}
