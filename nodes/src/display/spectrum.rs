//! A spectrum analyser.

use super::analyser::{Analyser, Bins, Recording, recent_samples};
use super::recent::Recent;
use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to see, with its lanes summed.");
    }
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<Spectrum>("spectrum", "Spectrum", Family::Seeing, PORTS)
    .summary("Draws a sound's partials, from 20 Hz on the left to 20 kHz on the right, and from −90 dB up to full scale. It can be a spectrogram.")
    .explanation(
        "Any sound is a sum of sines, and this shows how strong each is. Evenly spaced peaks are a note, \
         and uneven ones a bell or a drum.",
    )
    .synonyms("analyzer analyser fft partials")
    .memory(|_, _| Ok(100_000.0))
    .lanes(Lanes::Fixed)
    .picture(PictureKind::TallPlot)
    .figure::<Analyser<Spectrum>>();

struct Spectrum {
    recent: Recent<f32>,
    rate: f32,
    bins: Bins,
}

impl Recording for Spectrum {
    fn recording(&self) -> (usize, f32) {
        (self.recent.len(), self.rate)
    }

    fn recent(&mut self) -> &mut Recent<f32> {
        &mut self.recent
    }
}

impl Node for Spectrum {
    fn new(build: &Build) -> Self {
        let recent = recent_samples(build.rate);
        Self { bins: Bins::new(recent.len(), 1, build.rate), recent, rate: build.rate }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if self.recent.is_wanted_for(io.frames().len()) {
            let input = io.input(IN).lane(0);
            for frame in io.frames() {
                self.recent.push(input.at(frame));
            }
        }
    }

    fn reset(&mut self) {}

    fn picture(&mut self, _: &View) -> Picture {
        self.bins.analyse(self.recent.look());
        let width = (CURVE_POINTS as f32).recip();
        Picture::Plot(Plot::new(Plot::curve(|x| self.bins.height(x + width / 2.0, width))))
    }
}
