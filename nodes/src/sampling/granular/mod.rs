//! Granular synthesis, from a sound or from the live input.

mod figure;
mod grain;
mod live;

use super::{MIDDLE_C, pitch_ratio};
use crate::dsp::math::unit;
use crate::dsp::sinc::{self, KernelBank, MAX_SPEED, SincReader, Source, StereoBlock, to_fixed};
use eigenpatch_graph::node::*;
use eigenpatch_graph::sound::Sound;
use grain::Grain;
use live::LiveBuffer;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

ports! {
    inputs {
        IN_LEFT = Input::sound("left", "What the grains are cut from while there is no sound. Alone, it feeds both sides.");
        IN_RIGHT = Input::sound("right", "Its right side.").shapes_node();
        POSITION = Input::number("position", "Where the grains come from: a share of the sound, or of the input's last four seconds, with the newest at 0.");
        SIZE = Input::time("size", "The length of a grain.", MAX_GRAIN_SECONDS).range(0.002, MAX_GRAIN_SECONDS).slider(0.005, MAX_GRAIN_SECONDS, Taper::Logarithmic).default(0.1);
        DENSITY = Input::frequency("density", "Grains a second. Up to 256 sound at once.").range(0.0, 10_000.0).slider(1.0, 1000.0, Taper::Logarithmic).default(30.0);
        PITCH = Input::number("pitch", "In semitones.").range(-48.0, 48.0).slider(-24.0, 24.0, Taper::Even);
        SCATTER = Input::number("scatter", "How far each grain may stray from the position, and from its time.").slider(0.0, 1.0, Taper::Cubic).default(0.02);
        SPREAD = Input::number("spread", "How far each grain may stray to the left or the right.").default(0.5);
        FREEZE = Input::gate("freeze", "While it is high, the input is no longer recorded, and a scan stands still.");
        LEVEL = Input::level("level", "How loud it is. The density changes the loudness little.");
        SCAN = Input::number("scan", "Moves the position through a sound by itself: at 1 as fast as it was recorded.").range(-100.0, 100.0).slider(-2.0, 2.0, Taper::Cubic).minor().control_rate().section("More");
        DETUNE = Input::number("detune", "The semitones by which each grain may stray from the pitch.").range(0.0, 24.0).slider(0.0, 12.0, Taper::Cubic).minor();
        REVERSE = Input::number("reverse", "The chance that a grain plays backwards.").minor();
        FREQ = Input::frequency("freq", "For playing it from the keys. At middle C the pitch is the sound's own.").range(1.0, 96_000.0).slider(20.0, 5000.0, Taper::Logarithmic).default(MIDDLE_C).minor();
    }
    settings {
        SOUND = Setting::sound("sound", "What the grains are cut from, in place of the input. Drop a file on the node, or choose one here.");
    }
    outputs {
        LEFT = Output::sound("left", "The left side of the grains alone.");
        RIGHT = Output::sound("right", "The right side.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Granular>("granular", "Granular", Family::Source, PORTS)
    .summary("Plays a sound or the live input as a cloud of short grains, so that time and pitch come apart.")
    .explanation(
        "Each grain is a short piece of the sound that swells and fades. Many of them overlap into a steady \
         texture, which can stand still at one moment of the sound, or move through it at any pace.",
    )
    .synonyms("grains cloud freeze stretch texture")
    .random()
    .memory(|settings, rate| {
        Ok(24_000.0 + if settings.sound(SOUND).is_some() { 0.0 } else { LiveBuffer::bytes(rate) })
    })
    .picture(PictureKind::TallPlot)
    .sketch(Sketch::Handles(&[Handle { across: POSITION, up: SCATTER, is_upside_down: false }]))
    .figure::<figure::GrainsVisualizer>();

const MAX_GRAIN_SECONDS: f32 = 2.0;
const MAX_GRAINS: usize = 256;

struct Granular {
    sound: Option<Sound>,
    rate: f32,
    is_stereo: bool,
    kernels: &'static KernelBank,
    reader: SincReader,
    clouds: Vec<Cloud>,
}

/// The grains of one lane.
struct Cloud {
    grains: Vec<Grain>,
    /// `None` with a sound.
    live: Option<LiveBuffer>,
    random: Xoshiro128Plus,
    /// Mean intervals until the next grain.
    wait: f64,
    /// A share of the sound, which is added to the position.
    scanned: f64,
}

impl Node for Granular {
    fn new(build: &Build) -> Self {
        let sound = build.settings.sound(SOUND).cloned();
        let cloud = |lane| Cloud {
            grains: Vec::with_capacity(MAX_GRAINS),
            live: sound.is_none().then(|| LiveBuffer::new(build.rate)),
            random: Xoshiro128Plus::seed_from_u64(build.seed(lane)),
            wait: 0.0,
            scanned: 0.0,
        };
        Self {
            clouds: (0..build.lanes).map(cloud).collect(),
            sound,
            rate: build.rate,
            is_stereo: build.wired_size(IN_RIGHT).is_some(),
            kernels: &sinc::QUICK,
            reader: SincReader::new(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let mut outs = None;
        for lane in io.awake().iter() {
            let level = io.input(LEVEL).lane(lane);
            self.advance(io, lane);
            let Cloud { grains, live, .. } = &mut self.clouds[lane];
            if live.as_ref().is_some_and(LiveBuffer::holds_sound) && level.at(io.frames().start) != 0.0 {
                io.hold(LaneSet::ALL.filter(|other| other == lane));
            }
            if grains.is_empty() {
                continue;
            }
            let mut block = [[0.0; BLOCK]; 2];
            match (&self.sound, live) {
                (Some(sound), _) => play_grains(io, grains, &sound.sides(), &mut self.reader, &mut block),
                (None, Some(live)) => play_grains(io, grains, live, &mut self.reader, &mut block),
                (None, None) => {}
            }
            let outs = outs.get_or_insert_with(
                #[inline(always)]
                || [io.output(LEFT).cleared(), io.output(RIGHT).cleared()],
            );
            for (out, side) in outs.iter().zip(&block) {
                for frame in io.frames() {
                    out.set_lane(frame, lane, side[frame % BLOCK] * level.at(frame));
                }
            }
        }
        if outs.is_none() {
            io.output(LEFT).silence();
            io.output(RIGHT).silence();
        }
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL.filter(|lane| lane < self.clouds.len()));
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            let cloud = &mut self.clouds[lane];
            cloud.grains.clear();
            cloud.wait = 0.0;
            if let Some(live) = &mut cloud.live {
                live.clear();
            }
        }
    }
}

#[inline(always)]
fn play_grains<S: Simd>(
    io: &Io<S>,
    grains: &mut Vec<Grain>,
    source: &impl Source,
    reader: &mut SincReader,
    block: &mut StereoBlock,
) {
    let mut read = [[0.0; BLOCK]; 2];
    for grain in grains.iter_mut() {
        grain.play(io.simd, source, reader, io.frames(), &mut read, block);
    }
    grains.retain(|grain| !grain.has_ended());
}

impl Granular {
    /// Records the input, and starts the grains that are due.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, io: &Io<S>, lane: usize) {
        let left = io.input(IN_LEFT).lane(lane);
        let right = if self.is_stereo { io.input(IN_RIGHT).lane(lane) } else { left };
        // With no sound, and nothing left of its input, it stands still until that sounds again.
        let is_empty = |cloud: &Cloud| cloud.live.as_ref().is_some_and(|live| !live.holds_sound());
        let is_silent = |frame| left.at(frame) == 0.0 && right.at(frame) == 0.0;
        if is_empty(&self.clouds[lane]) && left.is_steady() && right.is_steady() && is_silent(0) {
            return;
        }
        let freeze = io.input(FREEZE).lane(lane);
        let density = io.input(DENSITY).lane(lane);
        let level = io.input(LEVEL).lane(lane);
        let seconds_per_frame = f64::from(self.rate).recip();
        let scan = f64::from(io.input(SCAN).lane(lane).at(io.frames().start)) * seconds_per_frame;
        let scan = self.sound.as_ref().map_or(0.0, |sound| scan / sound.format().seconds());
        for frame in io.frames() {
            let cloud = &mut self.clouds[lane];
            if is_empty(cloud) && is_silent(frame) {
                continue;
            }
            let is_frozen = freeze.at(frame) > 0.5;
            if let Some(live) = &mut cloud.live {
                live.record([left.at(frame), right.at(frame)], is_frozen);
            }
            cloud.scanned += if is_frozen { 0.0 } else { scan };
            cloud.wait -= f64::from(density.at(frame)) * seconds_per_frame;
            if cloud.wait < 0.0 {
                // With its level at zero a voice costs next to nothing.
                let is_heard = !(level.is_steady() && level.at(frame) == 0.0);
                self.start_grain(lane, frame, is_heard, &|input| io.input(input).lane(lane).at(frame));
            }
        }
    }

    #[inline(never)]
    fn start_grain(&mut self, lane: usize, frame: usize, is_heard: bool, input: &dyn Fn(InputId) -> f32) {
        let cloud = &mut self.clouds[lane];
        // As many are drawn whatever becomes of the grain, so that one knob does not change another's choices.
        let [timing, place, detune, side, direction] =
            [(); 5].map(|()| 2.0 * unit(cloud.random.next_u32()) - 1.0);
        let scatter = input(SCATTER);
        cloud.wait = (cloud.wait + f64::from(1.0 + timing * (10.0 * scatter).min(1.0))).max(0.0);
        if !is_heard || cloud.grains.len() == MAX_GRAINS {
            return;
        }

        let source_rate = self.sound.as_ref().map_or(self.rate, |sound| sound.format().rate as f32);
        let semitones = f64::from(input(PITCH) + detune * input(DETUNE));
        let speed = (semitones / 12.0).exp2() * pitch_ratio(input(FREQ), MIDDLE_C);
        let speed = (speed * f64::from(source_rate / self.rate)).clamp(1e-3, MAX_SPEED);
        let kernel = self.kernels.for_speed(speed);
        let wanted = speed * f64::from(input(SIZE) * self.rate);
        let strayed = |centre: f64| {
            // It is reflected at both ends, so that grains do not pile up there.
            let place = (centre + f64::from(0.5 * scatter * place)).abs();
            place.min(2.0 - place)
        };
        let position = f64::from(input(POSITION));
        let (cut, seconds) = match (&self.sound, &cloud.live) {
            (Some(sound), _) => {
                let frames = sound.format().frames as f64;
                let centre =
                    if cloud.scanned == 0.0 { position } else { (position + cloud.scanned).rem_euclid(1.0) };
                let length = wanted.min(frames);
                let first = (strayed(centre) * frames).min(frames - length).round();
                (first..first + length, sound.format().seconds() as f32)
            }
            (None, Some(live)) if live.holds_sound() => {
                (live.cut(strayed(position), wanted, kernel.radius()), live::SPAN_SECONDS)
            }
            _ => return,
        };

        let frames = ((cut.end - cut.start) / speed).max(1.0);
        // Grains from one place add up in step, and scattered ones by their power. 1/2 and 3/8 are Hann's means.
        let overlap = (input(DENSITY) * frames as f32 / self.rate).min(MAX_GRAINS as f32);
        let coherence = 1.0 / (1.0 + (100.0 * scatter * seconds).powi(2));
        let sum = coherence * 0.5 * overlap + (1.0 - coherence) * (0.375 * overlap).sqrt();
        let pan = side * input(SPREAD);
        let is_reversed = 0.5 + 0.5 * direction < input(REVERSE);
        cloud.grains.push(Grain {
            place: to_fixed(if is_reversed { cut.end.floor() } else { cut.start }),
            step: to_fixed(if is_reversed { -speed } else { speed }),
            kernel,
            delay: frame,
            age: 0,
            frames: frames as u32,
            gains: [1.0 - pan, 1.0 + pan].map(|power| power.sqrt() / sum.max(1.0)),
        });
    }
}
