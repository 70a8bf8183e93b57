//! A single cycle or a wavetable file, as a table.

use super::waveform;
use crate::dsp::fft::Fft;
use crate::dsp::math::peak;
use crate::figures::shares;
use eigenpatch_graph::node::figure::{Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::*;
use eigenpatch_graph::sound::Sound;
use num_complex::Complex32;
use std::ops::RangeInclusive;
use std::sync::Arc;

pub const FRAME_LENGTHS: RangeInclusive<usize> = 16..=8192;

ports! {
    inputs {
        POSITION = Input::number("position", "From the first frame to the last. Between two frames it blends them.").control_rate();
    }
    settings {
        SOUND = Setting::sound("sound", "The cycles, one after another. Drop a file on the node, or choose one here.");
        FRAME = Setting::count("frame", "The samples in each cycle. A sound shorter than two of these is one cycle.", *FRAME_LENGTHS.start(), *FRAME_LENGTHS.end()).default(2048);
    }
    outputs {
        TABLE = Output::table("table", "The cycle at that position. Of a stereo sound it is the mean of the sides.", Size::Setting(FRAME)).span(-1.0, 1.0);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<SoundTable>("sound_table", "Sound table", Family::Table, PORTS)
    .summary("A single cycle or a wavetable file, to play as a tone or to give to ψ as its first state or its potential.")
    .explanation(
        "A wavetable file is a row of single cycles, called frames. Moving through them changes the tone. Any \
         other recording works too, cut into frames of the same length.",
    )
    .synonyms("wavetable file single cycle wav serum frames")
    .picture(PictureKind::TallPlot)
    .figure::<FramesVisualizer>();

#[derive(Clone)]
enum Frames {
    Empty,
    Single(Arc<[f32]>),
    /// With the length of each.
    Row(Sound, usize),
}

impl Frames {
    fn count(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::Single(_) => 1,
            Self::Row(sound, length) => sound.format().frames / length,
        }
    }

    #[inline(always)]
    fn fill(&self, position: f32, table: &mut [f32]) {
        match self {
            Self::Empty => table.fill(0.0),
            Self::Single(cycle) => table.copy_from_slice(cycle),
            &Self::Row(ref sound, length) => {
                let place = position * (self.count() - 1) as f32;
                let index = (place as usize).min(self.count() - 2);
                let share = place - index as f32;
                let [(a, b), (c, d)] =
                    sound.sides().map(|side| side[index * length..][..2 * length].split_at(length));
                for (point, value) in table[..length].iter_mut().enumerate() {
                    *value = 0.5 * ((a[point] + c[point]) * (1.0 - share) + (b[point] + d[point]) * share);
                }
            }
        }
    }
}

/// The whole sound as one period of `points` samples, by Fourier interpolation.
fn as_one_cycle(sound: &Sound, points: usize) -> Arc<[f32]> {
    let [left, right] = sound.sides();
    let mean = left.iter().zip(right).map(|(left, right)| 0.5 * (left + right));
    if left.len() == points {
        return mean.collect();
    }
    let mut spectrum = Vec::from_iter(mean.map(Complex32::from));
    Fft::forward(spectrum.len()).run(&mut spectrum);
    let mut cycle = vec![Complex32::ZERO; points];
    for harmonic in 0..spectrum.len().min(points).div_ceil(2) {
        cycle[harmonic] = spectrum[harmonic] * if harmonic == 0 { 1.0 } else { 2.0 } / spectrum.len() as f32;
    }
    Fft::inverse(points).run(&mut cycle);
    cycle.iter().map(|value| value.re).collect()
}

struct SoundTable {
    frames: Frames,
    table: Vec<f32>,
    published: [Option<f32>; GROUP],
}

impl Node for SoundTable {
    fn new(build: &Build) -> Self {
        let length = build.settings.count(FRAME);
        let frames = match build.settings.sound(SOUND) {
            None => Frames::Empty,
            Some(sound) if sound.format().frames < 2 * length => Frames::Single(as_one_cycle(sound, length)),
            Some(sound) => Frames::Row(sound.clone(), length),
        };
        Self { frames, table: vec![0.0; length], published: [None; GROUP] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for lane in io.awake().iter() {
            let position = if self.frames.count() > 1 { io.input(POSITION).lane(lane).at(0) } else { 0.0 };
            if self.published[lane].replace(position) != Some(position) {
                self.frames.fill(position, &mut self.table);
                io.table_output(TABLE).publish(lane, 0, &self.table);
            }
        }
    }

    fn reset(&mut self) {
        self.published = [None; GROUP];
    }
}

/// Some of the frames, one behind another, with the one that is playing lit.
struct FramesVisualizer {
    frames: Frames,
    table: Vec<f32>,
}

impl Visualizer for FramesVisualizer {
    type Node = SoundTable;
    type Setup = (Frames, usize);
    type State = ();

    fn setup(node: &SoundTable) -> Self::Setup {
        (node.frames.clone(), node.table.len())
    }

    fn new((frames, length): Self::Setup) -> (Self, ()) {
        (Self { frames, table: vec![0.0; length] }, ())
    }

    fn capture(_: &mut SoundTable, _: &View, (): &mut ()) {}

    fn observe(&mut self, (): &(), _: Inputs, _: f32) -> bool {
        false
    }

    fn draw(&mut self, (): &(), inputs: Inputs, sheet: &Sheet) -> Figure {
        let count = self.frames.count();
        let (caption, depth) = match count {
            0 => return waveform::invitation(sheet, waveform::DROP_A_SOUND),
            1 => ("one cycle".to_owned(), 0.0),
            _ => (format!("{count} frames · the first is in front"), 1.0),
        };
        let mut figure = Figure { caption, ..Figure::default() };
        let behind = shares(count.min(if sheet.is_large { 24 } else { 8 })).rev().filter(|_| count > 1);
        let lines = behind.map(|position| (position, 1.0, Colour::Dim.at(0.3)));
        for (position, width, ink) in
            lines.chain([(inputs.get(POSITION), 1.6 * sheet.weight, Colour::Main.at(1.0))])
        {
            self.frames.fill(position, &mut self.table);
            let height = (0.48 - 0.26 * depth) / peak(&self.table).max(1.0);
            let away = depth * (position - 0.5);
            let point = |x: f32| {
                let value = self.table[(x * (self.table.len() - 1) as f32) as usize];
                sheet.area().point([
                    0.5 + (x - 0.5) * (1.0 - 0.2 * depth) + 0.2 * away,
                    0.5 + 0.54 * away + height * value,
                ])
            };
            figure.line(shares((sheet.width as usize / 2).clamp(64, 256)).map(point), width, ink);
        }
        figure
    }
}
