//! Elmer's panner for a ring of speakers: eqs. 13 to 15.

use super::ring_figure::{RingFigure, RingState};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::*;
use std::f32::consts::TAU;
use std::ops::Range;

ports! {
    inputs {
        IN = Input::sound("in", "The sounds to place, one in each lane.").keeps_lanes();
        PLACE = Input::number("place", "Where each is, in turns clockwise from the first speaker.").range(-1e6, 1e6).slider(0.0, 1.0, Taper::Even).keeps_lanes();
        SIGMA = Input::number("sigma", "How widely each is spread. At 0.5 it is in every speaker alike.")
            .range(0.000_01, 10.0).slider(0.001, 0.5, Taper::Logarithmic).default(0.02);
    }
    settings {
        SPEAKERS = Setting::count("speakers", "How many stand evenly round the ring, clockwise from the front.", 2, 64).default(8);
    }
    outputs {
        OUT = Output::sound("out", "A lane for each speaker: for the output's speakers.").lanes(Size::Setting(SPEAKERS));
        LEFT = Output::sound("left", "The left of the ring folded down to stereo, at the same power.");
        RIGHT = Output::sound("right", "The right of it.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Panner>("beta_panner", "β-panner", Family::Shape, PORTS)
    .summary("Places each lane round a ring of speakers, at the same power everywhere, and folds the ring down to stereo too.")
    .explanation(
        "Each lane is a patch of sound somewhere on a circle, and each speaker plays the share that falls \
         on its arc. Sigma is the patch's width: small is a point, and large fills the room.",
    )
    .synonyms("beta ring surround spatial speakers octophonic")
    .memory(|settings, _| Ok(256.0 * settings.count(SPEAKERS) as f64))
    .lanes(Lanes::Fixed)
    .picture(PictureKind::TallPlot)
    .figure::<PannerVisualizer>();

/// Frames between gain updates. The gains are interpolated linearly.
const GAIN_INTERVAL: usize = 16;

struct Panner {
    /// The lanes of the sound and of the places, and the larger of the two.
    widths: [usize; 2],
    lanes: usize,
    /// Each speaker's share of its power that goes to the right.
    right_weights: Vec<f32>,
    groups: Vec<Group>,
    /// For the picture: each speaker's last sample.
    last_samples: Vec<f32>,
}

struct Group {
    /// The places and the sigma that the gains were computed for.
    cached_for: Option<(PerLane, f32)>,
    /// Before and now: for each speaker, then left and right.
    gains: [Vec<PerLane>; 2],
    /// For the picture: each lane's last sample.
    last_samples: PerLane,
}

/// A staircase with a step of width σ at each whole number.
#[inline(always)]
fn beta<S: Simd>(s: Vector<S>, sigma: f32) -> Vector<S> {
    let whole = s.floor();
    let part = s - s.floor();
    let middle = part.mul_add(2.0, -1.0);
    whole + 0.5 + middle * 0.5 / (part * (-part + 1.0)).mul_add(2.0 / sigma, middle * middle).sqrt()
}

impl Node for Panner {
    fn new(build: &Build) -> Self {
        let widths = [IN, PLACE].map(|input| build.wired_size(input).unwrap_or(1));
        let speakers = build.settings.count(SPEAKERS);
        // Two speakers are a left and a right, not a front and a back.
        let right_weight = |speaker: usize| {
            if speakers == 2 {
                speaker as f32
            } else {
                0.5 + 0.5 * (TAU * speaker as f32 / speakers as f32).sin()
            }
        };
        let group = |_| Group {
            cached_for: None,
            gains: [0; 2].map(|_| vec![PerLane::default(); speakers + 2]),
            last_samples: PerLane::default(),
        };
        let lanes = widths[0].max(widths[1]);
        Self {
            widths,
            lanes,
            right_weights: (0..speakers).map(right_weight).collect(),
            groups: (0..lanes.div_ceil(GROUP)).map(group).collect(),
            last_samples: vec![0.0; speakers],
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for group in 0..self.last_samples.len().div_ceil(GROUP) {
            io.output_group(OUT, group).cleared();
        }
        for start in io.frames().step_by(GAIN_INTERVAL) {
            self.pan(io, start..io.frames().end.min(start + GAIN_INTERVAL));
        }
    }

    fn reset(&mut self) {
        for group in &mut self.groups {
            group.cached_for = None;
        }
    }

    fn picture(&mut self, _: &View) -> Picture {
        // The fourth root keeps a quiet sound in sight.
        let mark = |turns: f32, radius: f32, sample: f32| {
            Mark::new(
                0.5 + radius * (TAU * turns).sin(),
                0.5 + radius * (TAU * turns).cos(),
                1.5 * sample.abs().powf(0.25),
            )
        };
        let speakers = self
            .last_samples
            .iter()
            .enumerate()
            .map(|(index, &sample)| mark(index as f32 / self.last_samples.len() as f32, 0.5, sample));
        let sources = self
            .groups
            .iter()
            .flat_map(|group| group.cached_for.unwrap_or_default().0.0.into_iter().zip(group.last_samples.0));
        Picture::Marks(Marks::new(
            MarkStyle::Ring,
            speakers.chain(sources.take(self.lanes).map(|(place, sample)| mark(place, 0.3, sample))),
        ))
    }
}

impl Panner {
    #[inline(always)]
    fn pan<S: Simd>(&mut self, io: &Io<S>, frames: Range<usize>) {
        let speakers = self.last_samples.len();
        let last = frames.end - 1;
        let zero = io.splat(0.0);
        let mut sounds = [[zero; GAIN_INTERVAL]; eigenpatch_graph::MAX_LANES / GROUP];
        for (index, sound) in sounds.iter_mut().enumerate().take(self.groups.len()) {
            for frame in frames.clone() {
                sound[frame - frames.start] = self.read(io, 0, index, frame);
            }
            self.groups[index].last_samples.0 = sound[last - frames.start].to_array();
            self.update_gains(io, index, self.read(io, 1, index, last), io.input(SIGMA).lane(0).at(last));
        }
        for channel in 0..speakers + 2 {
            let (output, lane) =
                if channel < speakers { (OUT, channel) } else { ([LEFT, RIGHT][channel - speakers], 0) };
            let mut sums = [zero; GAIN_INTERVAL];
            for (group, sound) in self.groups.iter().zip(&sounds) {
                let mut gain = group.gains[0][channel].load(io);
                let to = group.gains[1][channel].load(io);
                let change = (to - gain) * (frames.len() as f32).recip();
                for (sum, sample) in sums.iter_mut().zip(sound) {
                    gain += change;
                    *sum = sample.mul_add(gain, *sum);
                }
            }
            let out = io.output_group(output, lane / GROUP);
            for (frame, sum) in frames.clone().zip(sums) {
                out.set_lane(frame, lane % GROUP, sum.reduce_sum());
            }
            if let Some(last_sample) = self.last_samples.get_mut(channel) {
                *last_sample = sums[last - frames.start].reduce_sum();
            }
        }
    }

    /// One group of the sound or of the places. The narrower of the two repeats its lanes.
    #[inline(always)]
    fn read<S: Simd>(&self, io: &Io<S>, which: usize, group: usize, frame: usize) -> Vector<S> {
        let input = [IN, PLACE][which];
        let width = self.widths[which];
        if width == 1 || width == self.lanes {
            return io.input_group(input, if width == 1 { 0 } else { group }).at(frame);
        }
        let mut values = [0.0; GROUP];
        for (lane, value) in values.iter_mut().enumerate() {
            *value = io.input_lane(input, (group * GROUP + lane) % width).at(frame);
        }
        Vector::load_array(io.simd, values)
    }

    #[inline(always)]
    fn update_gains<S: Simd>(&mut self, io: &Io<S>, index: usize, place: Vector<S>, sigma: f32) {
        let group = &mut self.groups[index];
        let speakers = self.right_weights.len();
        let place = place - place.floor();
        let before = group.cached_for.replace((PerLane(place.to_array()), sigma));
        let [from, to] = &mut group.gains;
        from.copy_from_slice(to);
        if before.is_some_and(|before| before.0.0 == place.to_array() && before.1 == sigma) {
            return;
        }
        let exists = Vector::from_fn(io.simd, |lane| f32::from(index * GROUP + lane < self.lanes));
        // A speaker's power is the rise of β over its stretch of the ring, so the powers sum to 1.
        let first = beta(-place - 0.5 / speakers as f32, sigma);
        let mut edge = first;
        let mut right = io.splat(0.0);
        for (speaker, right_weight) in self.right_weights.iter().enumerate() {
            let next = if speaker + 1 == speakers {
                first + 1.0
            } else {
                beta(-place + (speaker as f32 + 0.5) / speakers as f32, sigma)
            };
            let power = (next - edge).max(0.0);
            edge = next;
            right = power.mul_add(*right_weight, right);
            to[speaker].0 = (power.sqrt() * exists).to_array();
        }
        to[speakers].0 = ((-right + 1.0).max(0.0).sqrt() * exists).to_array();
        to[speakers + 1].0 = (right.sqrt() * exists).to_array();
        if before.is_none() {
            from.copy_from_slice(to);
        }
    }
}

struct PannerVisualizer(RingFigure);

impl Visualizer for PannerVisualizer {
    type Node = Panner;
    /// The speakers and the sources.
    type Setup = [usize; 2];
    type State = RingState;

    fn setup(node: &Panner) -> Self::Setup {
        [node.last_samples.len(), node.lanes]
    }

    fn new([speakers, sources]: Self::Setup) -> (Self, RingState) {
        let state = RingState {
            speakers: vec![0.0; speakers],
            sources: vec![0.0; sources],
            places: vec![0.0; sources],
        };
        (Self(RingFigure(state.clone())), state)
    }

    fn capture(node: &mut Panner, _: &View, state: &mut RingState) {
        state.speakers.copy_from_slice(&node.last_samples);
        for (lane, (sample, place)) in state.sources.iter_mut().zip(&mut state.places).enumerate() {
            let group = &node.groups[lane / GROUP];
            *sample = group.last_samples.0[lane % GROUP];
            *place = group.cached_for.map_or(0.0, |(places, _)| places.0[lane % GROUP]);
        }
    }

    fn observe(&mut self, state: &RingState, _: Inputs, seconds: f32) -> bool {
        self.0.observe(state, seconds)
    }

    fn draw(&mut self, _: &RingState, _: Inputs, sheet: &Sheet) -> Figure {
        self.0.draw(sheet)
    }
}
