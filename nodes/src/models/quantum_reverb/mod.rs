//! The quantum uncertainty reverb, in real time.

mod figure;
mod stereo_room;

use crate::dsp::control::Trigger;
use crate::dsp::low_cut::LowCut;
use crate::physics::quantum_room::{BLOCK_SIZE, Controls, Room, TapDistribution};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Settings;
use figure::{RoomFigure, RoomState};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro128Plus;
use stereo_room::{State, StereoRoom};

ports! {
    inputs {
        LEFT = Input::sound("left", "The left side, with its lanes summed. Alone, it feeds both.");
        RIGHT = Input::sound("right", "The right side, with its lanes summed.").shapes_node();
        MIX = Input::number("mix", "From the sound as it came at 0 to only the room's at 1.").default(0.6);
        AMPLITUDE = Input::number("amplitude", "How strong the taps are, and so how long the room rings.").default(0.25).slider(0.0, 0.6, Taper::Even).control_rate();
        LOW_CUT = Input::frequency("low_cut", "Keeps rumble out of the room, which raises 0 Hz by up to 108 dB. At 0 it is off.")
            .range(0.0, 20_000.0).slider(10.0, 2000.0, Taper::Logarithmic).default(20.0).control_rate().minor();
        COLLAPSE = Input::gate("collapse", "Each rise draws a new room, while the old one rings out.");
        DRIFT = Input::number("drift", "Lets each tap wander by up to 2 ms, as a chorus does.").control_rate();
    }
    settings {
        STATES = Setting::count("states", "How many reflections are drawn.", 1, 128).default(35);
        SUBSTATES = Setting::count("substates", "The taps in a reflection that has not collapsed to one.", 1, 16).default(4);
        MEAN = Setting::number("mean", "The mean of the reflections' times, in seconds.", (0.0, 4.0), 0.18);
        SPREAD = Setting::number("spread", "Their standard deviation, in seconds.", (0.0, 2.0), 0.35);
        THRESHOLD = Setting::number("threshold", "The chance that a reflection is a cluster and not one tap.", (0.0, 1.0), 0.65);
        OFFSET = Setting::number("offset", "Seconds that are added to every delay.", (0.0, 1.0), 0.02);
        JITTER = Setting::number("jitter", "The standard deviation within a cluster, in seconds.", (0.0, 0.5), 0.015);
        DECAY_MIN = Setting::number("decay_min", "The weight of the last reflection that is drawn.", (0.0, 2.0), 0.7);
        DECAY_RANGE = Setting::number("decay_range", "How much more weight the first has.", (0.0, 2.0), 0.3);
        NORMALIZE = Setting::switch("normalize", "Lets noise out of the room as loud as it went in.", true);
    }
    outputs {
        OUT_LEFT = Output::sound("left", "The left side.");
        OUT_RIGHT = Output::sound("right", "The right side, from a room of its own.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Reverb>("quantum_reverb", "Quantum reverb", Family::Physics, PORTS)
    .summary("A room of echoes drawn by chance, each one either a single tap or a cluster. Click its picture to collapse it for another.")
    .explanation(
        "A room is a crowd of echoes. Here chance picks their times, and whether each is one clear echo \
         or a blurred cluster of several, in the way that a measurement picks one outcome for a quantum \
         system. To collapse the room is to throw the dice again. The old room rings out while the new \
         one takes over.",
    )
    .synonyms("reverb room hall space verb")
    .lanes(Lanes::Fixed)
    .picture(PictureKind::TallPlot)
    .figure::<ReverbVisualizer>()
    .sketch(Sketch::Poke)
    .random()
    .inheriting()
.load(|settings, rate| 2e-9 * settings.count(STATES) as f64 * f64::from(rate))
    .memory(|settings, rate| {
        let TapDistribution { states, substates, mean, spread, threshold, offset, jitter, .. } = distribution(settings);
        let taps = states as f64 * (1.0 + threshold * (substates - 1) as f64);
        Ok((2 * OWN_ROOMS * size_of::<f32>()) as f64 * taps * (mean + spread + offset + jitter + 0.01) * f64::from(rate))
    })
    .presets(presets! {
        "Subtle": states = "20", substates = "3", mean = "0.12", spread = "0.25", threshold = "0.7", amplitude = "0.18",
            offset = "0.015", jitter = "0.01", decay_min = "0.75", decay_range = "0.25";
        "Medium": ;
        "Heavy": states = "45", substates = "5", mean = "0.22", spread = "0.42", threshold = "0.62", amplitude = "0.28",
            offset = "0.022", jitter = "0.018", decay_min = "0.72", decay_range = "0.28";
        "Extreme": states = "60", substates = "6", mean = "0.28", spread = "0.5", threshold = "0.6", amplitude = "0.3",
            offset = "0.025", jitter = "0.022", decay_min = "0.74", decay_range = "0.26";
    });

/// One that is active, one that rings out, and one that is idle or fading out.
const OWN_ROOMS: usize = 3;
/// Of those from earlier settings: how many ring out in full, and how many there is room for while they fade.
const INHERITED: [usize; 2] = [4, 12];
/// Each room has the memory for the largest of so many draws.
const TRIALS: usize = 12;
/// Seconds in which the right channel crossfades between the left input and its own.
const MONO_FADE_SECONDS: f32 = 0.005;

const _: () = assert!(BLOCK_SIZE == BLOCK);

fn distribution(settings: &Settings) -> TapDistribution {
    let [mean, spread, threshold, offset, jitter, decay_min, decay_range] =
        [MEAN, SPREAD, THRESHOLD, OFFSET, JITTER, DECAY_MIN, DECAY_RANGE].map(|id| settings.number(id));
    TapDistribution {
        states: settings.count(STATES),
        substates: settings.count(SUBSTATES),
        mean,
        spread,
        threshold,
        offset,
        jitter,
        decay_min,
        decay_range,
    }
}

struct Reverb {
    rate: f32,
    sides: [(TapDistribution, Xoshiro128Plus); 2],
    /// From the oldest to the newest. The last is the active one.
    rooms: Vec<StereoRoom>,
    is_mono: bool,
    input_stage: InputStage,
    /// How many rooms have been drawn, also under earlier settings.
    draws: u32,
}

/// The state before the rooms, which survives a change of settings.
#[derive(Clone, Copy, Default)]
struct InputStage {
    low_cuts: [LowCut; 2],
    collapse: Trigger,
    wants_new_room: bool,
    /// How much of the left input the right side gets.
    left_to_right: f32,
}

impl Node for Reverb {
    fn new(build: &Build) -> Self {
        let left = distribution(build.settings);
        let rate = build.rate;
        let is_mono = build.wired_size(RIGHT).is_none();
        let sides = [(left, 0), (left.for_right_channel(), 1)]
            .map(|(distribution, side)| (distribution, Xoshiro128Plus::seed_from_u64(build.seed(side))));
        let sizes = sides.clone().map(|(distribution, mut trial)| {
            (0..TRIALS).map(|_| Room::size(&distribution, &mut trial, rate)).fold(0, usize::max)
        });
        let channel =
            |side: usize| Room::new(&sides[side].0, sizes[side], rate, build.settings.is_on(NORMALIZE));
        let mut rooms = Vec::with_capacity(OWN_ROOMS + INHERITED[1]);
        rooms.extend((0..OWN_ROOMS).map(|_| StereoRoom::new([0, 1].map(channel), rate)));
        let mut reverb = Self {
            rate,
            sides,
            rooms,
            is_mono,
            draws: 0,
            input_stage: InputStage { left_to_right: is_mono.into(), ..InputStage::default() },
        };
        reverb.draw_room(true);
        reverb
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let frames = io.frames();
        if frames.start == 0 {
            self.input_stage.wants_new_room |= io.is_poked(0, 0);
            self.begin_block(|id| io.input(id).lane(0).at(0));
        }
        if frames.len() == BLOCK && self.is_at_rest(io) {
            self.rooms.iter_mut().for_each(StereoRoom::begin_block);
            io.output(OUT_LEFT).silence();
            return io.output(OUT_RIGHT).silence();
        }
        let left = io.input(LEFT).lane(0);
        let right = io.input(RIGHT).lane(0);
        let mix = io.input(MIX).lane(0);
        let collapse = io.input(COLLAPSE).lane(0);
        let [mut dry, mut cut, mut wet] = [[[0.0; BLOCK]; 2]; 3];
        let mut input_stage = self.input_stage;
        let step = (MONO_FADE_SECONDS * self.rate).recip() * if self.is_mono { 1.0 } else { -1.0 };
        for frame in frames.clone() {
            input_stage.wants_new_room |= input_stage.collapse.rises(collapse.at(frame));
            input_stage.left_to_right = (input_stage.left_to_right + step).clamp(0.0, 1.0);
            dry[0][frame] = left.at(frame);
            dry[1][frame] = right.at(frame) + input_stage.left_to_right * left.at(frame);
            for side in 0..2 {
                cut[side][frame] = input_stage.low_cuts[side].tick(dry[side][frame]);
            }
        }
        self.input_stage = input_stage;
        for room in &mut self.rooms {
            room.run(io, &cut, &mut wet);
        }
        for (side, output) in [OUT_LEFT, OUT_RIGHT].into_iter().enumerate() {
            let out = io.output(output);
            for frame in frames.clone() {
                out.set_lane(
                    frame,
                    0,
                    (1.0 - mix.at(frame)) * dry[side][frame] + mix.at(frame) * wet[side][frame],
                );
            }
            out.settle();
        }
        io.hold(io.awake().filter(|_| self.rooms.iter().any(StereoRoom::is_sounding)));
    }

    fn reset(&mut self) {
        self.input_stage.low_cuts = Default::default();
        for room in &mut self.rooms {
            room.state = State::Idle;
        }
        if let Some(active) = self.rooms.last_mut() {
            active.channels.iter_mut().for_each(Room::clear);
            active.activate(true);
        }
    }

    fn inherit(&mut self, old: &mut Self) {
        self.input_stage = old.input_stage;
        self.draws = old.draws.wrapping_add(1);
        if let Some(active) = self.rooms.last_mut() {
            active.activate(false);
        }
        for index in (0..old.rooms.len()).rev() {
            if old.rooms[index].state != State::Idle && self.rooms.len() < OWN_ROOMS + INHERITED[1] {
                let mut room = old.rooms.remove(index);
                let must_fade = room.state == State::Fading || self.rooms.len() >= OWN_ROOMS + INHERITED[0];
                room.is_inherited = true;
                room.state = if must_fade { State::Fading } else { State::Ringing };
                self.rooms.insert(0, room);
            }
        }
    }

    fn picture(&mut self, view: &View) -> Picture {
        let Some(room) = self.rooms.last() else { return Picture::Blank };
        let taps = |side: usize| room.channels[side].taps(view.input(AMPLITUDE));
        let longest = room.longest() as f32;
        let strongest = taps(0).chain(taps(1)).fold(0.25, |most, (_, gain)| gain.max(most));
        // The left goes up and the right down.
        let stems = |(side, reach): (usize, f32)| {
            let stem = move |(delay, gain): (f32, f32)| {
                Mark::new(delay / longest, 0.5 + reach * gain / strongest, gain / strongest)
            };
            taps(side).take(MAX_MARKS / 2).map(stem)
        };
        Picture::Marks(Marks::new(MarkStyle::Stems, [(0, 0.5), (1, -0.5)].into_iter().flat_map(stems)))
    }
}

impl Reverb {
    #[inline(always)]
    fn is_at_rest<S: Simd>(&self, io: &Io<S>) -> bool {
        let InputStage { low_cuts, collapse, left_to_right, .. } = &self.input_stage;
        io.input(LEFT).is_silent()
            && io.input(RIGHT).is_silent()
            && io.input(COLLAPSE).steady().is_some_and(|gate| (gate[0] > 0.5) == collapse.is_high)
            && *left_to_right == f32::from(self.is_mono)
            && low_cuts.iter().all(LowCut::is_at_rest)
            && !self.rooms.iter().any(StereoRoom::is_sounding)
    }

    fn begin_block(&mut self, input: impl Fn(InputId) -> f32) {
        if self.input_stage.wants_new_room {
            self.input_stage.wants_new_room = !self.draw_room(false);
        }
        let low_cut = input(LOW_CUT) / self.rate;
        for filter in &mut self.input_stage.low_cuts {
            filter.tune(low_cut);
        }
        if let Some(active) = self.rooms.last_mut() {
            active.controls = Controls { amplitude: input(AMPLITUDE), low_cut, drift: input(DRIFT) };
        }
    }

    /// Returns false if no room is idle yet.
    fn draw_room(&mut self, is_first: bool) -> bool {
        let idle = |rooms: &[StereoRoom]| {
            rooms.iter().position(|room| room.state == State::Idle && !room.is_inherited)
        };
        let Some(index) = idle(&self.rooms) else { return false };
        for room in self.rooms.iter_mut().filter(|room| room.state == State::Active) {
            room.state = State::Ringing;
        }
        let mut room = self.rooms.remove(index);
        for (channel, (distribution, generator)) in room.channels.iter_mut().zip(&mut self.sides) {
            channel.redraw(distribution, generator);
        }
        room.activate(is_first);
        self.draws = self.draws.wrapping_add(1);
        self.rooms.push(room);
        if idle(&self.rooms).is_none()
            && let Some(oldest) = self.rooms.iter_mut().find(|room| !room.is_inherited)
        {
            oldest.state = State::Fading;
        }
        true
    }
}

struct ReverbVisualizer(RoomFigure);

impl Visualizer for ReverbVisualizer {
    type Node = Reverb;
    /// It outlives a change of the settings.
    type Setup = ();
    type State = RoomState;

    fn setup(_: &Reverb) {}

    fn new((): ()) -> (Self, RoomState) {
        (Self(RoomFigure::default()), RoomState::new())
    }

    fn capture(node: &mut Reverb, view: &View, state: &mut RoomState) {
        let Some((room, older)) = node.rooms.split_last() else { return };
        for (side, (channel, (distribution, _))) in room.channels.iter().zip(&node.sides).enumerate() {
            let taps = channel.taps(view.input(AMPLITUDE)).map(|(samples, gain)| [samples / node.rate, gain]);
            state.sides[side].copy(taps, *distribution);
        }
        state.draws = node.draws;
        state.input_peak = room.input_peak;
        state.is_old_room_ringing = older.iter().any(StereoRoom::is_sounding);
    }

    fn observe(&mut self, state: &RoomState, _: Inputs, seconds: f32) -> bool {
        self.0.observe(state, seconds)
    }

    fn draw(&mut self, state: &RoomState, _: Inputs, sheet: &Sheet) -> Figure {
        self.0.draw(state, sheet)
    }
}
