//! The outline of a whole sound, for the figures.

use crate::figures::labels;
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Sheet};
use eigenpatch_graph::sound::Sound;
use std::ops::Range;

const MAX_COLUMNS: usize = 2048;

/// The lowest and the highest sample of each column.
#[derive(Clone, Default, PartialEq)]
pub struct Waveform(pub Vec<[f32; 2]>);

fn extremes(samples: &[f32]) -> [f32; 2] {
    // Sixteen running values, since a single one cannot be vectorised.
    let (runs, rest) = samples.as_chunks::<16>();
    let [mut lows, mut highs] = [[0f32; 16]; 2];
    for run in runs {
        for lane in 0..16 {
            lows[lane] = if run[lane] < lows[lane] { run[lane] } else { lows[lane] };
            highs[lane] = if run[lane] > highs[lane] { run[lane] } else { highs[lane] };
        }
    }
    lows.iter()
        .chain(&highs)
        .chain(rest)
        .fold([0.0; 2], |[low, high], &value| [value.min(low), value.max(high)])
}

impl Waveform {
    pub fn of(sound: &Sound) -> Self {
        let frames = sound.format().frames;
        let columns = frames.min(MAX_COLUMNS);
        let edge = |column: usize| (column as u64 * frames as u64 / columns as u64) as usize;
        let column = |column| {
            let [left, right] = sound.sides().map(|side| extremes(&side[edge(column)..edge(column + 1)]));
            [left[0].min(right[0]), left[1].max(right[1])]
        };
        Self((0..columns).map(column).collect())
    }

    /// Across the whole sheet, and brightest over the shares that are `lit`. A quiet sound is enlarged.
    pub fn draw(&self, figure: &mut Figure, sheet: &Sheet, lit: Range<f32>) {
        let area = sheet.area();
        figure.line([area.point([0.0, 0.5]), area.point([1.0, 0.5])], 1.0, Colour::Dim.at(0.3));
        let peak = self.0.iter().fold(0.1f32, |peak, [low, high]| peak.max(*high).max(-low));
        let count = self.0.len().min(area.width as usize);
        let column = |index: usize| {
            let part = &self.0[index * self.0.len() / count..(index + 1) * self.0.len() / count];
            let [low, high] =
                part.iter().fold([0f32; 2], |[low, high], item| [low.min(item[0]), high.max(item[1])]);
            ((index as f32 + 0.5) / count as f32, [low, high].map(|value| 0.5 + 0.46 * value / peak))
        };
        let columns = Vec::from_iter((0..count).map(column));
        for (shares, opacity) in [(0.0..lit.start, 0.22), (lit.end..1.0, 0.22), (lit, 0.75)] {
            let edge = |side: usize| {
                columns
                    .iter()
                    .filter(|(x, _)| shares.contains(x))
                    .map(move |(x, heights)| area.point([*x, heights[side]]))
            };
            figure.polygon(edge(1).chain(edge(0).rev()), Colour::Main.at(opacity));
        }
    }
}

pub fn caption(sound: &Sound) -> String {
    format!("{} · {}", sound.name(), labels::seconds(sound.format().seconds() as f32))
}

/// For a node with nothing to show yet.
pub fn invitation(sheet: &Sheet, words: &str) -> Figure {
    let mut figure = Figure::default();
    figure.label(words, sheet.area().point([0.5, 0.5]), Align::Centre, Colour::Dim.at(1.0));
    figure
}

pub const DROP_A_SOUND: &str = "Drop a sound here";

/// From the bottom of the sheet to its top.
pub fn upright(figure: &mut Figure, sheet: &Sheet, share: f32, colour: Colour, opacity: f32) {
    figure.line([0.0, 1.0].map(|y| sheet.area().point([share, y])), sheet.weight, colour.at(opacity));
}
