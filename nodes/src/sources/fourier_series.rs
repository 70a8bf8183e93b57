//! Flatt's sums of sines.

use crate::dsp::partials::{MAX_TERMS, Partials, Series};
use eigenpatch_graph::node::*;

const POINTS: usize = 1024;

ports! {
    inputs {
        FREQ = Input::frequency("freq", "The pitch of the first term.").only_for(OUT);
        LEVEL = Input::level("level", "The height of the first term.").only_for(OUT);
        TERMS = Input::number("terms", "How many sines are added. Those above Nyquist are left out.")
            .range(1.0, MAX_TERMS as f32).slider(1.0, 256.0, Taper::Logarithmic).default(16.0).control_rate();
        STRIDE = Input::number("stride", "Harmonics from one term to the next: 1 is a saw, 2 a square, and a fraction rings like a bell.")
            .range(0.0, 100.0).slider(0.0, 8.0, Taper::Even).default(1.0);
        FALLOFF = Input::number("falloff", "How fast the terms shrink: each 1 is 6 dB an octave.")
            .range(0.0, 10.0).slider(0.0, 4.0, Taper::Even).default(1.0).control_rate();
    }
    outputs {
        OUT = Output::sound("out", "The sum. A saw peaks at about 1.85 times the level.");
        TABLE = Output::table("table", "One cycle of the first term, with the others over it.", Size::Exactly(POINTS)).span(-1.0, 1.0);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<FourierSeries>("fourier_series", "Fourier series", Family::Source, PORTS)
    .summary("Builds a wave from sines, one term at a time. Few terms are soft, and many come close to a saw or a square.")
    .explanation(
        "Any repeating wave is a sum of sines. Here each term is higher than the last by the stride, and \
         quieter by the falloff. Whole strides give harmonics, which fuse into one note. Other strides \
         give partials that stand apart, as a bell's do.",
    )
    .synonyms("additive harmonics partials organ bell")
    .memory(|_, _| Ok(9000.0))
    .picture(PictureKind::Plot);

struct FourierSeries {
    voices: Vec<Partials>,
    published: [Option<Series>; GROUP],
    table: Vec<f32>,
    drawn: Option<(Series, Picture)>,
    seconds_per_sample: f64,
}

fn series(input: impl Fn(InputId) -> f32) -> Series {
    Series { terms: input(TERMS), stride: input(STRIDE), falloff: input(FALLOFF) }
}

impl Node for FourierSeries {
    fn new(build: &Build) -> Self {
        let voices = (0..build.lanes).map(|_| Partials::new()).collect();
        Self {
            voices,
            published: [None; GROUP],
            table: vec![0.0; POINTS],
            drawn: None,
            seconds_per_sample: f64::from(build.rate).recip(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let out = io.output(OUT).cleared();
        for lane in io.awake().iter() {
            if io.frames().start == 0 {
                let series = series(|id| io.input(id).lane(lane).at(0));
                self.voices[lane].begin_block(series);
                if io.is_used(TABLE) && self.published[lane].replace(series) != Some(series) {
                    self.table.fill(0.0);
                    series.add_cycle(io.simd, 1.0, &mut self.table);
                    io.table_output(TABLE).publish(lane, 0, &self.table);
                }
            }
            let freq = io.input(FREQ).lane(lane);
            let level = io.input(LEVEL).lane(lane);
            let stride = io.input(STRIDE).lane(lane);
            for frame in io.frames().filter(|_| io.is_used(OUT)) {
                let step = f64::from(freq.at(frame)) * self.seconds_per_sample;
                let progress = (frame + 1) as f32 / BLOCK as f32;
                out.set_lane(
                    frame,
                    lane,
                    level.at(frame) * self.voices[lane].tick(io.simd, step, stride.at(frame), progress),
                );
            }
        }
    }

    fn reset(&mut self) {
        self.published = [None; GROUP];
    }

    fn picture(&mut self, view: &View) -> Picture {
        let series = series(|id| view.input(id));
        self.drawn.take_if(|(drawn, _)| *drawn != series);
        let draw = || {
            let mut cycle = [0.0; CURVE_POINTS];
            fearless_simd::dispatch!(view.level, simd => series.add_cycle(simd, 1.0, &mut cycle));
            (series, crate::tables::picture(&cycle))
        };
        self.drawn.get_or_insert_with(draw).1
    }
}
