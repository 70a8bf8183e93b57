//! A spectrum analyser.

use crate::dsp::fft::Fft;
use eigenpatch_graph::node::*;
use num_complex::Complex32;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to see, with its lanes summed.");
    }
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<Spectrum>("spectrum", "Spectrum", Family::Seeing, PORTS)
    .summary("Draws a sound's partials, from 20 Hz on the left to 20 kHz on the right, and from −90 dB up to full scale.")
    .explanation(
        "Any sound is a sum of sines, and this shows how strong each is. Evenly spaced peaks are a note, \
         and uneven ones a bell or a drum.",
    )
    .synonyms("analyzer analyser fft partials")
    .memory(|_, _| Ok(100_000.0))
    .lanes(Lanes::Fixed)
    .picture(PictureKind::TallPlot);

const MIN_HZ: f32 = 20.0;
const MAX_HZ: f32 = 20_000.0;
const DEPTH_DECIBELS: f32 = 90.0;
/// The shortest stretch that is analysed.
const WINDOW_SECONDS: f32 = 0.08;

struct Spectrum {
    recent: Vec<f32>,
    oldest: usize,
    /// Hann's, scaled so that a sine's bin is its amplitude.
    window: Vec<f32>,
    bins: Vec<Complex32>,
    fft: Fft,
    bins_per_hertz: f32,
}

impl Node for Spectrum {
    fn new(build: &Build) -> Self {
        let length = ((WINDOW_SECONDS * build.rate) as usize).next_power_of_two();
        let window = |index: usize| {
            4.0 / length as f32 * (std::f32::consts::PI * index as f32 / length as f32).sin().powi(2)
        };
        Self {
            recent: vec![0.0; length],
            oldest: 0,
            window: (0..length).map(window).collect(),
            bins: vec![Complex32::ZERO; length],
            fft: Fft::forward(length),
            bins_per_hertz: length as f32 / build.rate,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let input = io.input(IN).lane(0);
        for frame in io.frames() {
            self.recent[self.oldest] = input.at(frame);
            self.oldest = (self.oldest + 1) & (self.recent.len() - 1);
        }
    }

    fn reset(&mut self) {}

    fn picture(&mut self, _: &View) -> Picture {
        let (newer, older) = self.recent.split_at(self.oldest);
        for ((bin, sample), weight) in self.bins.iter_mut().zip(older.iter().chain(newer)).zip(&self.window) {
            *bin = (sample * weight).into();
        }
        self.fft.run(&mut self.bins);
        let bin_at = |x: f32| (MIN_HZ * (MAX_HZ / MIN_HZ).powf(x) * self.bins_per_hertz).round() as usize;
        Picture::Plot(Plot::new(Plot::curve(|x| {
            let column = self.bins[..self.bins.len() / 2]
                .iter()
                .take(bin_at(x + 1.0 / CURVE_POINTS as f32) + 1)
                .skip(bin_at(x));
            (1.0 + 10.0 * column.map(Complex32::norm_sqr).fold(0.0, f32::max).log10() / DEPTH_DECIBELS)
                .max(0.0)
        })))
    }
}
