//! A ring of speakers seen from above, with the sounds that are placed round it.

use crate::dsp::math::phasor;
use crate::figures::on_decibel_scale;
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Sheet};

const RANGE_DECIBELS: f32 = 60.0;
/// In seconds. Each capture has only one sample of each sound, so their peaks are held.
const RELEASE: f32 = 0.25;

#[derive(Clone, PartialEq)]
pub struct RingState {
    /// A sample of each.
    pub speakers: Vec<f32>,
    pub sources: Vec<f32>,
    /// Of the sources, in turns clockwise from the front.
    pub places: Vec<f32>,
}

/// With peaks in place of the samples.
pub struct RingFigure(pub RingState);

impl RingFigure {
    pub fn observe(&mut self, state: &RingState, seconds: f32) -> bool {
        let before = self.0.clone();
        let RingState { speakers, sources, places } = &mut self.0;
        places.clone_from(&state.places);
        for (peak, sample) in
            speakers.iter_mut().chain(sources).zip(state.speakers.iter().chain(&state.sources))
        {
            *peak = sample.abs().max(if *peak < 1e-4 { 0.0 } else { *peak * (-seconds / RELEASE).exp() });
        }
        before != self.0
    }

    pub fn draw(&self, sheet: &Sheet) -> Figure {
        let RingState { speakers, sources, places } = &self.0;
        let mut figure = Figure {
            caption: format!("{} speakers · the front is at the top", speakers.len()),
            ..Figure::default()
        };
        let size = sheet.width.min(sheet.height) / 2.0;
        let point = |turns: f32, radius: f32| {
            let round = phasor(turns) * (radius * size);
            [sheet.width / 2.0 + round.im, sheet.height / 2.0 - round.re]
        };
        figure.circle(point(0.0, 0.0), 0.56 * size, sheet.weight, Colour::Guide.at(0.3));
        let arc = (0.36 / speakers.len() as f32).min(0.035);
        for (index, &peak) in speakers.iter().enumerate() {
            let turns = index as f32 / speakers.len() as f32;
            let glow = on_decibel_scale(peak, RANGE_DECIBELS);
            let wedge = |spread: f32, inner: f32| {
                [(-0.55 * arc, 0.97), (0.55 * arc, 0.97), (spread * arc, inner), (-spread * arc, inner)]
                    .map(|(aside, radius)| point(turns + aside, radius))
            };
            figure.polygon(wedge(1.0 + 0.4 * glow, 0.84 - 0.26 * glow), Colour::Main.at(0.3 * glow));
            figure.polygon(wedge(1.0, 0.84), Colour::Dim.at(0.35));
            figure.polygon(wedge(1.0, 0.84), Colour::Main.at(glow));
            if sheet.is_large && speakers.len() <= 16 {
                figure.label(
                    (index + 1).to_string(),
                    point(turns, 0.895),
                    Align::Centre,
                    Colour::Text.at(0.9),
                );
            }
        }
        for (&place, &peak) in places.iter().zip(sources) {
            let glow = on_decibel_scale(peak, RANGE_DECIBELS);
            if glow > 0.0 {
                figure.disc(point(place, 0.56), size * 0.14 * glow, Colour::Main.at(0.2));
            }
            figure.disc(
                point(place, 0.56),
                sheet.weight * (1.2 + 2.0 * glow),
                Colour::Text.at(0.3 + 0.7 * glow),
            );
        }
        figure
    }
}
