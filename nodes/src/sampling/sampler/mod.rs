//! Plays a recorded sound at any pitch.

mod figure;
mod material;
mod playhead;
mod region;

use super::{MIDDLE_C, pitch_ratio};
use crate::dsp::control::Trigger;
use crate::dsp::sinc::{self, KernelBank, MAX_SPEED, SincReader, StereoBlock, to_fixed};
use eigenpatch_graph::node::*;
use material::Material;
use playhead::{Playhead, Speed};
use region::{LoopMode, Marks};
use std::ops::Range;

ports! {
    inputs {
        GATE = Input::gate("gate", "Each rise plays from the start. It plays on after the gate falls, so an envelope on level ends a note.").default(1.0);
        FREQ = Input::frequency("freq", "The pitch to play at.").range(0.0, 96_000.0).slider(20.0, 5000.0, Taper::Logarithmic).default(MIDDLE_C);
        ROOT = Input::frequency("root", "The pitch of the recording. A file that names its root note sets this.")
            .range(1.0, 96_000.0).slider(20.0, 5000.0, Taper::Logarithmic).default(MIDDLE_C).minor();
        START = Input::number("start", "Where it starts, as a share of the sound. Beyond the end, it plays backwards.");
        END = Input::number("end", "Where it ends.").default(1.0);
        LEVEL = Input::level("level", "How loud it is.");
        LOOP_START = Input::number("loop_start", "Where the loop starts, if that is after the start. A file that has a loop sets this.").minor().section("Loop");
        LOOP_END = Input::number("loop_end", "Where the loop ends, if that is before the end.").default(1.0).minor();
        CROSSFADE = Input::time("crossfade", "Over which a forward loop's end blends into its start. A whole sound that joins smoothly is left as it is.", 10.0)
            .slider(0.001, 2.0, Taper::Logarithmic).default(0.01).minor();
    }
    settings {
        SOUND = Setting::sound("sound", "What it plays. Drop a file on the node, or choose one here.");
        LOOP = Setting::choice::<LoopMode>("loop", "Whether it goes round, or back and forth.");
    }
    outputs {
        LEFT = Output::sound("left", "The left side. A mono sound is on both.");
        RIGHT = Output::sound("right", "The right side.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Sampler>("sampler", "Sampler", Family::Source, PORTS)
    .summary("Plays your own sound at any pitch, once or in a loop. The sound is kept in the patch.")
    .explanation(
        "It plays the recording faster for a higher note and slower for a lower one, as a tape would. Wire \
         it to a drum's input, and your sound strikes the drum.",
    )
    .synonyms("sample player wav file audio recording oneshot")
    .memory(|_, _| Ok(8000.0))
    .picture(PictureKind::TallPlot)
    .sketch(Sketch::Markers(&[START, END, LOOP_START, LOOP_END]))
    .figure::<figure::SamplerVisualizer>();

/// Of the fades that hide a cut into the sound.
const FADE_SECONDS: f32 = 0.002;

struct Sampler {
    material: Option<Material>,
    mode: LoopMode,
    /// The sound's rate over the engine's.
    rate_ratio: f64,
    fade_frames: u32,
    kernels: &'static KernelBank,
    reader: SincReader,
    voices: Vec<Voice>,
    /// Of the last block that ran.
    clock: u64,
}

#[derive(Clone, Copy, Default)]
struct Voice {
    gate: Trigger,
    playing: Option<Playhead>,
    /// The one before a restart or a jump.
    fading: Option<Playhead>,
    /// Of the last block in which it was awake.
    clock: u64,
}

impl Node for Sampler {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        let sound = build.settings.sound(SOUND);
        Self {
            rate_ratio: sound.map_or(1.0, |sound| f64::from(sound.format().rate) / f64::from(build.rate)),
            material: sound.map(Material::new),
            mode: build.settings.choice(LOOP),
            fade_frames: (FADE_SECONDS * build.rate).ceil() as u32,
            kernels: &sinc::FINE,
            reader: SincReader::new(),
            voices: vec![Voice::default(); build.lanes],
            clock: 0,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.clock = io.clock();
        let mut outs = None;
        for lane in io.awake().iter() {
            let gate = io.input(GATE).lane(lane);
            let frames = io.frames();
            let mut block = [[0.0; BLOCK]; 2];
            let mut has_played = false;
            let mut from = frames.start;
            while from < frames.end {
                let voice = &mut self.voices[lane];
                voice.clock = self.clock;
                let starts = voice.gate.rises(gate.at(from)) || io.is_poked(lane, from);
                let later = from + 1..if gate.is_steady() { from + 1 } else { frames.end };
                let to = voice.gate.next_rise(later, |frame| gate.at(frame)).unwrap_or(frames.end);
                if starts || voice.playing.is_some() || voice.fading.is_some() {
                    self.play(io, lane, from..to, starts, &mut block);
                    has_played = true;
                }
                from = to;
            }
            if !has_played {
                continue;
            }
            let outs = outs.get_or_insert_with(
                #[inline(always)]
                || [io.output(LEFT).cleared_if_shared(), io.output(RIGHT).cleared_if_shared()],
            );
            let level = io.input(LEVEL).lane(lane);
            for ((out, side), id) in outs.iter().zip(&block).zip([LEFT, RIGHT]) {
                if !io.is_used(id) {
                    continue;
                } else if io.is_whole_block() {
                    let levels = io.input(LEVEL).runs_of_lane(lane);
                    for (run, &samples) in side.as_chunks().0.iter().enumerate() {
                        out.set_run_of_lane(run, lane, Vector::load_array(io.simd, samples) * levels[run]);
                    }
                    continue;
                }
                for frame in frames.clone() {
                    out.set_lane(frame, lane, side[frame % BLOCK] * level.at(frame));
                }
            }
            // A voice that is heard stays awake anyway. One in a silent stretch of its sound must too.
            let last = frames.end - 1;
            let is_in_a_gap = block.iter().all(|side| (side[last] * level.at(last)).abs() <= SILENCE);
            if is_in_a_gap
                && level.at(last) != 0.0
                && self.mode == LoopMode::Off
                && self.voices[lane].playing.is_some()
            {
                io.hold(LaneSet::ALL.filter(|other| other == lane));
            }
        }
        if outs.is_none() {
            io.output(LEFT).silence();
            io.output(RIGHT).silence();
        }
    }

    fn reset(&mut self) {
        self.voices.fill(Voice::default());
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            self.voices[lane] = Voice::default();
        }
    }
}

impl Sampler {
    /// Adds to these frames of `block`. The marks and the kernel are chosen at a start, and at each block's first frame.
    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        io: &Io<S>,
        lane: usize,
        frames: Range<usize>,
        starts: bool,
        block: &mut StereoBlock,
    ) {
        let Some(material) = &self.material else { return };
        let voice = &mut self.voices[lane];
        let freq = io.input(FREQ).lane(lane);
        let root = io.input(ROOT).lane(lane);
        let rate_ratio = self.rate_ratio;
        let speed_at = |frame| (pitch_ratio(freq.at(frame), root.at(frame)) * rate_ratio).min(MAX_SPEED);
        if starts || frames.start == 0 {
            let first = frames.start;
            let marks = Marks {
                ends: [io.input(START).lane(lane).at(first), io.input(END).lane(lane).at(first)],
                loop_ends: [
                    io.input(LOOP_START).lane(lane).at(first),
                    io.input(LOOP_END).lane(lane).at(first),
                ],
                crossfade: io.input(CROSSFADE).lane(lane).at(first),
                mode: self.mode,
            };
            let reading = material.reading(self.kernels, speed_at(first));
            let before = voice.playing;
            let has_jumped = match &mut voice.playing {
                Some(playing) if !starts => playing.follow(material, marks, reading),
                _ => starts,
            };
            if starts {
                voice.playing = Some(Playhead::start(material, marks, reading, self.fade_frames));
            }
            if has_jumped && let Some(before) = before {
                voice.fading = Some(before.fading_out());
            }
        }

        let mut steps;
        let speed = if freq.is_steady() && root.is_steady() {
            Speed::Steady(to_fixed(speed_at(frames.start)))
        } else {
            steps = [0; BLOCK];
            for (step, frame) in steps.iter_mut().zip(frames.clone()) {
                *step = to_fixed(speed_at(frame));
            }
            Speed::Moving(&steps)
        };
        for slot in [&mut voice.playing, &mut voice.fading] {
            if let Some(playhead) = slot
                && !playhead.play(io.simd, material, &mut self.reader, speed, frames.clone(), block)
            {
                *slot = None;
            }
        }
    }
}
