//! The figure of a sound's spectrum, now or over time.

use super::recent::Recent;
use crate::dsp::fft::Fft;
use crate::figures::history::History;
use crate::figures::{labels, on_decibel_scale, shares};
use eigenpatch_graph::node::figure::{
    Colour, Figure, Inputs, Palette, Raster, Sheet, Texture, ViewOption, Visualizer,
};
use eigenpatch_graph::node::{Node, View};
use num_complex::Complex32;
use std::marker::PhantomData;

const MIN_HZ: f32 = 20.0;
const MAX_HZ: f32 = 20_000.0;
const RANGE_DECIBELS: f32 = 90.0;
/// The shortest stretch that is analysed.
const WINDOW_SECONDS: f32 = 0.08;
const BANDS: usize = 600;
const HISTORY_COLUMNS: usize = 240;
const HISTORY_SECONDS: f32 = 8.0;
/// The share of the height by which a held peak falls in a second.
const PEAK_FALL: f32 = 0.3;

pub fn recent_samples(rate: f32) -> Recent<f32> {
    Recent::new((WINDOW_SECONDS * rate) as usize, rate)
}

/// What [`recent_samples`] takes from the heap.
pub fn recent_bytes(rate: f32) -> f64 {
    (((WINDOW_SECONDS * rate) as usize).next_power_of_two() * size_of::<f32>()) as f64
}

fn hertz_at(share: f32) -> f32 {
    MIN_HZ * (MAX_HZ / MIN_HZ).powf(share)
}

pub struct Bins {
    /// Hann's, scaled so that a sine's bin is its amplitude.
    window: Vec<f32>,
    bins: Vec<Complex32>,
    fft: Fft,
    bins_per_hertz: f32,
}

impl Bins {
    /// With `padding` times as many bins as samples.
    pub fn new(length: usize, padding: usize, rate: f32) -> Self {
        let window = |index: usize| {
            4.0 / length as f32 * (std::f32::consts::PI * index as f32 / length as f32).sin().powi(2)
        };
        Self {
            window: (0..length).map(window).collect(),
            bins: vec![Complex32::ZERO; padding * length],
            fft: Fft::forward(padding * length),
            bins_per_hertz: (padding * length) as f32 / rate,
        }
    }

    pub fn analyse(&mut self, samples: &[f32]) {
        self.bins.fill(Complex32::ZERO);
        for ((bin, sample), weight) in self.bins.iter_mut().zip(samples).zip(&self.window) {
            *bin = (sample * weight).into();
        }
        self.fft.run(&mut self.bins);
    }

    /// Of the loudest partial in a band, from 0 to 1. Its `centre` and its `width` are shares of the axis.
    pub fn height(&self, centre: f32, width: f32) -> f32 {
        let [from, to] = [-0.5, 0.5].map(|side| hertz_at(centre + side * width) * self.bins_per_hertz);
        let heard = &self.bins[..self.bins.len() / 2];
        let power = |bin: usize| heard.get(bin).map_or(0.0, Complex32::norm_sqr);
        let middle = (from + to) / 2.0;
        let between =
            power(middle as usize) + (power(middle as usize + 1) - power(middle as usize)) * middle.fract();
        on_decibel_scale(
            (from.ceil() as usize..=to as usize).map(power).fold(between, f32::max).sqrt(),
            RANGE_DECIBELS,
        )
    }
}

/// A node that keeps its last samples.
pub trait Recording: Node {
    /// How many, and at what rate.
    fn recording(&self) -> (usize, f32);
    fn recent(&mut self) -> &mut Recent<f32>;
}

pub struct Analyser<N> {
    bins: Bins,
    /// By band: the height now, and the peak that is held.
    heights: Vec<[f32; 2]>,
    history: History,
    node: PhantomData<fn(N)>,
}

impl<N: Recording> Visualizer for Analyser<N> {
    type Node = N;
    type Setup = (usize, f32);
    type State = Vec<f32>;

    fn setup(node: &N) -> Self::Setup {
        node.recording()
    }

    fn new((length, rate): Self::Setup) -> (Self, Vec<f32>) {
        let history = History::new(BANDS, HISTORY_COLUMNS, HISTORY_SECONDS);
        (
            Self {
                bins: Bins::new(length, 4, rate),
                heights: vec![[0.0; 2]; BANDS],
                history,
                node: PhantomData,
            },
            vec![0.0; length],
        )
    }

    fn capture(node: &mut N, _: &View, samples: &mut Vec<f32>) {
        samples.copy_from_slice(node.recent().look());
    }

    fn observe(&mut self, samples: &Vec<f32>, _: Inputs, seconds: f32) -> bool {
        self.bins.analyse(samples);
        for (centre, [height, held]) in shares(BANDS).zip(&mut self.heights) {
            *height = self.bins.height(centre, (BANDS as f32).recip());
            *held = height.max(*held - PEAK_FALL * seconds);
        }
        self.history.push(&self.heights, seconds)
    }

    fn options(&self) -> Vec<ViewOption> {
        vec![ViewOption { name: "show", choices: ["spectrum", "spectrogram"].map(str::to_owned).into() }]
    }

    fn draw(&mut self, _: &Vec<f32>, _: Inputs, sheet: &Sheet) -> Figure {
        if sheet.choice(0) == 0 { self.spectrum(sheet) } else { self.spectrogram(sheet) }
    }
}

fn frequency_ticks() -> Vec<(f32, String)> {
    let tick = |hertz: f32| {
        let label = if hertz < 1000.0 { hertz.to_string() } else { format!("{}k", hertz / 1000.0) };
        ((hertz / MIN_HZ).log(MAX_HZ / MIN_HZ), label)
    };
    [20.0, 50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4, 2e4].map(tick).into()
}

/// Of the band at this share of the axis.
fn band_words(share: f32, bands: &[[f32; 2]]) -> (f32, String) {
    let [height, _] = bands[(share * (BANDS - 1) as f32).round() as usize];
    let level = labels::decibels(10f32.powf((height - 1.0) * RANGE_DECIBELS / 20.0));
    (
        height,
        format!("{} · {}{level}", labels::pitch(hertz_at(share)), if height > 0.0 { "" } else { "below " }),
    )
}

impl<N> Analyser<N> {
    fn spectrum(&self, sheet: &Sheet) -> Figure {
        let mut figure = Figure { caption: "dB against Hz".to_owned(), ..Figure::default() };
        let area = labels::plot_area(sheet);
        let levels = [-80.0, -60.0, -40.0, -20.0, 0.0]
            .map(|level| (1.0 + level / RANGE_DECIBELS, labels::number(level)));
        labels::axes(&mut figure, sheet, area, &frequency_ticks(), &levels);
        let curve = |part: usize| {
            Vec::from_iter(
                shares(BANDS).zip(&self.heights).map(|(x, heights)| area.point([x, heights[part]])),
            )
        };
        if sheet.is_large {
            figure.line(curve(1), 1.0, Colour::Guide.at(0.5));
        }
        figure.fill_to(&curve(0), area.y + area.height, Colour::Main.at(0.22));
        figure.line(curve(0), sheet.weight, Colour::Main.at(1.0));
        if let Some([x, _]) = labels::pointed_place(sheet, area) {
            let (height, words) = band_words(x, &self.heights);
            labels::readout(&mut figure, area, area.point([x, height]), words);
        }
        figure
    }

    fn spectrogram(&self, sheet: &Sheet) -> Figure {
        let mut figure = Figure { caption: "Hz against time".to_owned(), ..Figure::default() };
        let area = labels::plot_area(sheet);
        let columns = Vec::from_iter(self.history.rows(area.width as usize).rev().map(|(_, bands)| bands));
        // A thin partial must not fall between two rows of pixels.
        let merged = BANDS.div_ceil((area.height as usize).max(1));
        let line = |first: usize| {
            columns.iter().map(move |bands| {
                [
                    bands[first..].iter().take(merged).fold(0.0, |most: f32, band| most.max(band[0])).powi(2),
                    0.0,
                ]
            })
        };
        let values = (0..BANDS).step_by(merged).rev().flat_map(line).collect();
        figure.rasters.push(Raster::Texture(Texture {
            area,
            columns: columns.len(),
            values,
            palette: Palette::Level,
            outline: None,
        }));
        let times = Vec::from_iter(shares(5).map(|x| (x, labels::seconds((x - 1.0) * HISTORY_SECONDS))));
        labels::axes(&mut figure, sheet, area, &times, &frequency_ticks());
        if let Some([x, y]) = labels::pointed_place(sheet, area) {
            let (_, words) = band_words(y, columns[(x * (columns.len() - 1) as f32).round() as usize]);
            labels::readout(&mut figure, area, area.point([x, y]), words);
        }
        figure
    }
}
