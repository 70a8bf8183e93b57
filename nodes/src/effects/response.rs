//! The figure of a filter's gain against frequency.

use crate::dsp::svf::MAX_CUTOFF;
use crate::figures::{labels, shares};
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::{InputId, Node, View};
use num_complex::Complex32;

/// The ends of the picture in Hz. A slider that has the same travel lines its handle up with the curve.
pub const HERTZ: [f32; 2] = [20.0, 20_000.0];

/// A filter that is the bilinear transform of an analogue one.
pub trait Response: Clone + Send + 'static {
    type Node: Node;
    const CUTOFF: InputId;
    /// At the bottom of the picture and at its top.
    const DECIBELS: [f32; 2];

    /// With the rate at which it runs.
    fn of(node: &Self::Node) -> (Self, f32);

    /// The analogue filter's, where s is i at the cutoff.
    fn transfer(&self, s: Complex32, inputs: Inputs) -> Complex32;
}

pub struct ResponseVisualizer<R>(R, f32);

impl<R: Response> Visualizer for ResponseVisualizer<R> {
    type Node = R::Node;
    type Setup = (R, f32);
    type State = ();

    fn setup(node: &R::Node) -> (R, f32) {
        R::of(node)
    }

    fn new((response, rate): (R, f32)) -> (Self, ()) {
        (Self(response, rate), ())
    }

    fn capture(_: &mut R::Node, _: &View, (): &mut ()) {}

    fn observe(&mut self, (): &(), _: Inputs, _: f32) -> bool {
        false
    }

    fn draw(&mut self, (): &(), inputs: Inputs, sheet: &Sheet) -> Figure {
        let Self(response, rate) = self;
        let area = sheet.area();
        let warped = |hertz: f32| (std::f32::consts::PI * (hertz / *rate).min(MAX_CUTOFF)).tan();
        let hertz_at = |x: f32| HERTZ[0] * (HERTZ[1] / HERTZ[0]).powf(x);
        let gain_at = |x| {
            response
                .transfer(Complex32::I * warped(hertz_at(x)) / warped(inputs.get(R::CUTOFF)), inputs)
                .norm()
        };
        let [bottom, top] = R::DECIBELS;
        let height = |decibels: f32| ((decibels - bottom) / (top - bottom)).clamp(0.0, 1.0);
        let point = |x: f32| area.point([x, height(20.0 * gain_at(x).log10())]);

        let mut figure = Figure { caption: "dB against Hz".to_owned(), ..Figure::default() };
        let across = [(100.0, "100 Hz"), (1000.0, "1 kHz"), (10_000.0, "10 kHz")]
            .map(|(hertz, words): (f32, _)| ((hertz / HERTZ[0]).log(HERTZ[1] / HERTZ[0]), words.to_owned()));
        let levels = (-4..=4)
            .map(|step| 12.0 * step as f32)
            .filter(|&level| bottom + 1.0 < level && level < top - 1.0);
        let up = Vec::from_iter(levels.map(|level| (height(level), labels::number(level))));
        // The labels lie inside, so that the curve spans the sheet as the handle does.
        labels::axes(&mut figure, &Sheet { is_large: false, ..sheet.clone() }, area, &across, &up);
        let curve = Vec::from_iter(shares((area.width as usize).clamp(64, 600)).map(point));
        let baseline = if bottom == -top { 0.5 } else { 0.0 };
        figure.fill_to(&curve, area.point([0.0, baseline])[1], Colour::Main.at(0.2));
        figure.line(curve, 1.5 * sheet.weight, Colour::Main.at(1.0));
        if sheet.is_large {
            for (x, words) in across {
                figure.label(
                    words,
                    [area.point([x, 0.0])[0] - 4.0, area.height - 8.0],
                    Align::Right,
                    Colour::Dim.at(1.0),
                );
            }
            for (y, words) in up {
                figure.label(words, [2.0, area.point([0.0, y])[1] - 8.0], Align::Left, Colour::Dim.at(1.0));
            }
        }
        if let Some([x, _]) = labels::pointed_place(sheet, area) {
            labels::readout(
                &mut figure,
                area,
                point(x),
                format!("{:.0} Hz · {}", hertz_at(x), labels::decibels(gain_at(x))),
            );
        }
        figure
    }
}
