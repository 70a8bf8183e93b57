//! The hyper-membrane over the whole audio band.

use super::figure::{DrumView, slice_options};
use super::{SurfaceView, VoiceState, per_axis, pickup, stretch, strike};
use crate::figures::surface::Embedding;
use crate::models::lanes_in_time;
use crate::physics::drum::{Footprint, MAX_AXES};
use crate::physics::membrane::{
    BLOCK_SIZE, Body, Form, HighWeights, LowModes, Material, Membrane, Places, SlowMembrane,
};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, ViewOption, Visualizer};
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Choice;
use std::sync::Arc;

ports! {
    inputs {
        STRIKE = super::STRIKE;
        VELOCITY = super::VELOCITY;
        WIDTH = super::WIDTH;
        IN = super::FORCE;
        FREQ = Input::frequency("freq", "The pitch of the lowest mode.").range(0.0, 20_000.0).slider(20.0, 4000.0, Taper::Logarithmic).default(110.0).section("Skin");
        DECAY = super::DECAY;
        DAMPING = Input::number("damping", "Makes the highs die sooner. At 1, a mode an octave up lasts half as long.")
            .range(0.0, 100.0).slider(0.0, 4.0, Taper::Cubic);
        STIFFNESS = super::STIFFNESS;
        SCATTER = super::SCATTER.default(0.4);
        LEVEL = super::LEVEL;
        STRIKE1 = strike("strike1", 0).section("Strike point");
        _STRIKE2 = strike("strike2", 1);
        _STRIKE3 = strike("strike3", 2);
        _STRIKE4 = strike("strike4", 3);
        _STRIKE5 = strike("strike5", 4);
        _STRIKE6 = strike("strike6", 5);
        _STRIKE7 = strike("strike7", 6);
        _STRIKE8 = strike("strike8", 7);
        PICKUP1 = pickup("pickup1", 0).section("Pickup");
        _PICKUP2 = pickup("pickup2", 1);
        _PICKUP3 = pickup("pickup3", 2);
        _PICKUP4 = pickup("pickup4", 3);
        _PICKUP5 = pickup("pickup5", 4);
        _PICKUP6 = pickup("pickup6", 5);
        _PICKUP7 = pickup("pickup7", 6);
        _PICKUP8 = pickup("pickup8", 7);
        STRETCH1 = stretch("stretch1").section("Stretch");
        _STRETCH2 = stretch("stretch2");
        _STRETCH3 = stretch("stretch3");
        _STRETCH4 = stretch("stretch4");
        _STRETCH5 = stretch("stretch5");
        _STRETCH6 = stretch("stretch6");
        _STRETCH7 = stretch("stretch7");
        _STRETCH8 = stretch("stretch8");
    }
    settings {
        SHAPE = Setting::choice::<Form>("shape", "A box with these sides, or a ball with as many dimensions.");
        SIZE = Setting::list("size", "A side for each dimension. Only their proportions matter.", List {
            of_pairs: false,
            range: (1e-6, 1e6),
            default: &[1.125, 0.792, 0.667, 0.583],
            rule: "1 to 8 sides above zero, none more than 100 times another, as in [1, 0.8, 0.6]",
            obeys: |sides| (1..=MAX_AXES).contains(&sides.len()) && sides.iter().all(|a| sides.iter().all(|b| *a <= 100.0 * b)),
        });
        DETAIL = Setting::count("detail", "The most resonators in one voice. Up to 1024 are all exact modes, and cheap enough for chords.", 32, 131_072).default(65_536);
    }
    outputs {
        OUT = super::OUT;
        TABLE = super::TABLE;
    }
}

impl Choice for Form {
    const ALL: &'static [Self] = &[Self::Box, Self::Ball];
    const NAMES: &'static [&'static str] = &["box", "ball"];
}

pub static SPEC: NodeSpec = NodeSpec::new::<MembraneNode>("membrane", "Hyper-membrane", Family::Physics, PORTS)
    .summary("A drum in one to eight dimensions: a string, a skin, then things that cannot exist. Click its surface to strike it.")
    .explanation(
        "Anything that is struck rings at a set of pitches of its own, called modes. A string's are \
         evenly spaced, so it sounds a note. A skin's are uneven, so it sounds like a drum. Each further \
         dimension crowds them closer, until they merge into a wash. Where you strike decides which modes \
         ring, where you listen decides which are heard, and a narrow stick wakes the high ones.",
    )
    .synonyms("drum modal resonator bell percussion skin string")
    .picture(PictureKind::Field)
    .figure::<MembraneVisualizer>()
    .sketch(Sketch::Points([STRIKE1, PICKUP1]))
    .presets(presets! {
        "Hyper-drum": ;
        "String": size = "[1]", width = "0.05", decay = "5", damping = "0.15", scatter = "0", detail = "256";
        "Kettle": shape = "ball", size = "[1, 1]", width = "0.12", decay = "3", damping = "0.5", detail = "1024";
        "Bell": shape = "ball", size = "[1, 1, 1, 1]", width = "0.22", decay = "6", damping = "0.6", stiffness = "0.01", scatter = "0", detail = "128";
        "Plate": size = "[1, 0.73]", width = "0.05", decay = "6", damping = "0.02", stiffness = "0.5", detail = "1024";
        "Eight dimensions": size = "[1, 0.83, 0.71, 0.64, 0.59, 0.55, 0.52, 0.49]", width = "0.03", decay = "2.5", damping = "0.04";
    })
    .memory(|settings, _| Ok(BYTES_PER_RESONATOR * settings.count(DETAIL) as f64))
    .load(|settings, rate| {
        // Below three dimensions, few of the modes lie under Nyquist.
        let most = if settings.numbers(SIZE).len() < 3 { 128 } else { usize::MAX };
        SECONDS_PER_RESONATOR * settings.count(DETAIL).min(most) as f64 * f64::from(rate)
    });

/// For one sample, on a fast core.
const SECONDS_PER_RESONATOR: f64 = 2e-11;

const BYTES_PER_RESONATOR: f64 = 40.0;
/// The amplitude of a full strike, as if it were one sine.
const OUTPUT_GAIN: f32 = 0.2;

const _: () = assert!(BLOCK_SIZE == BLOCK, "the pickup must arrive just as the next block begins");

struct MembraneNode {
    voices: Vec<(Membrane, VoiceState)>,
    axes: usize,
    surface_view: SurfaceView,
}

#[inline(always)]
fn places(axes: usize, input: impl Fn(InputId) -> f32) -> Places {
    [STRIKE1, PICKUP1].map(|first| per_axis(first, axes, 0.5, &input))
}

impl Node for MembraneNode {
    fn new(build: &Build) -> Self {
        let sides = build.settings.numbers(SIZE);
        let body = Arc::new(Body::new(build.settings.choice(SHAPE), sides, build.settings.count(DETAIL)));
        let places = places(sides.len(), |id| build.knob(id));
        let weights = HighWeights::new(&body, places);
        let voice = |_| {
            (
                Membrane::new(body.clone(), weights.copy(&body, places), build.rate),
                VoiceState::new(build.rate),
            )
        };
        Self {
            voices: (0..build.lanes).map(voice).collect(),
            axes: sides.len(),
            surface_view: SurfaceView::new(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let out = io.output(OUT).cleared();
        for lane in lanes_in_time(io) {
            self.play(io, lane, &out);
        }
        out.settle();
        io.hold(io.awake().filter(|lane| self.voices[lane].1.tail_left > 0));
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL.filter(|lane| lane < self.voices.len()));
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            let (drum, state) = &mut self.voices[lane];
            drum.silence();
            state.diffuser.clear();
        }
    }

    fn picture(&mut self, view: &View) -> Picture {
        self.surface_view
            .picture(places(self.axes, |id| view.input(id)), |slice| self.voices[view.lane].0.slice(slice))
    }
}

impl MembraneNode {
    /// Inputs are read at the start of each block, and again at each strike.
    #[inline(always)]
    fn play<S: Simd>(&mut self, io: &Io<S>, lane: usize, out: &Writer<S>) {
        let (drum, state) = &mut self.voices[lane];
        let axes = self.axes;
        let gate = io.input(STRIKE).lane(lane);
        let force = io.input(IN).lane(lane);
        let level = io.input(LEVEL).lane(lane);
        let std::ops::Range { mut start, end } = io.frames();
        let mut forces = [0.0; BLOCK];
        let mut samples = [0.0; BLOCK];
        while start < end {
            let input = |id| io.input(id).lane(lane).at(start);
            let is_struck = state.trigger.rises(gate.at(start)) | io.is_poked(lane, start);
            let until = state.trigger.next_rise(start + 1..end, |frame| gate.at(frame)).unwrap_or(end);
            for (frame, sample) in (start..until).zip(&mut forces[start..until]) {
                *sample = force.at(frame);
            }
            let forces = Some(&forces[start..until]).filter(|forces| crate::dsp::math::peak(forces) > 0.0);

            if start == 0 || is_struck {
                let stretch = per_axis(STRETCH1, axes, 1.0, input);
                drum.set_material(
                    io.simd,
                    Material {
                        freq: input(FREQ),
                        decay: input(DECAY),
                        damping: input(DAMPING),
                        stiffness: input(STIFFNESS),
                        stretch,
                    },
                );
                state.footprint =
                    Footprint { centre: per_axis(STRIKE1, axes, 0.5, input), width: input(WIDTH) };
            }
            if start == 0 {
                drum.set_places(io.simd, places(axes, input));
                state.begin_block(input(SCATTER), input(DECAY));
            }
            if is_struck || forces.is_some() {
                drum.set_footprint(io.simd, state.footprint);
            }
            if is_struck {
                drum.strike(io.simd, input(VELOCITY));
            }
            drum.run(io.simd, forces, &mut samples[start..until]);
            if state.advance_tail(drum.is_ringing(), until - start) {
                for (frame, sample) in samples.iter().enumerate().take(until).skip(start) {
                    out.set_lane(
                        frame,
                        lane,
                        level.at(frame)
                            * state.diffuser.tick(OUTPUT_GAIN * sample, (frame + 1) as f32 / BLOCK as f32),
                    );
                }
            }
            start = until;
        }
        let through = per_axis(
            PICKUP1,
            axes,
            0.5,
            #[inline(always)]
            |id| io.input(id).lane(lane).at(end - 1),
        );
        state.publish(
            io,
            TABLE,
            lane,
            through,
            #[inline(always)]
            |slice| drum.slice(slice),
        );
    }
}

struct MembraneVisualizer {
    drum: SlowMembrane,
    axes: usize,
    /// As it was last seen.
    lane: usize,
    level: f32,
}

impl Visualizer for MembraneVisualizer {
    type Node = MembraneNode;
    type Setup = (Arc<Body>, usize);
    type State = (usize, LowModes);

    fn setup(node: &MembraneNode) -> Self::Setup {
        (node.voices[0].0.body().clone(), node.axes)
    }

    fn new((body, axes): Self::Setup) -> (Self, Self::State) {
        let (drum, modes) = SlowMembrane::new(body);
        (Self { drum, axes, lane: 0, level: 0.0 }, (0, modes))
    }

    fn capture(node: &mut MembraneNode, view: &View, (lane, modes): &mut Self::State) {
        *lane = view.lane;
        node.voices[view.lane].0.copy_low_modes(modes);
        modes.level *= f32::from(view.is_awake);
    }

    fn observe(&mut self, (lane, modes): &Self::State, _: Inputs, seconds: f32) -> bool {
        if std::mem::replace(&mut self.lane, *lane) != *lane {
            self.drum.silence();
        }
        self.drum.follow(modes, seconds);
        std::mem::replace(&mut self.level, modes.level) > 0.0 || modes.level > 0.0
    }

    fn options(&self) -> Vec<ViewOption> {
        slice_options(self.axes)
    }

    fn draw(&mut self, _: &Self::State, inputs: Inputs, sheet: &Sheet) -> Figure {
        let view = DrumView::new(sheet, inputs, self.axes, [STRIKE1, PICKUP1], self.level);
        let plane = view.plane;
        let displacements = |size| self.drum.displacements(&plane, size);
        if self.axes == 1 {
            return view.string(false, displacements);
        }
        let body = self.drum.body().clone();
        let [first, second] = plane.axes.map(|axis| body.side(axis) * inputs.get(STRETCH1.later_by(axis)));
        let (name, embedding) = if body.is_round() {
            ("ball", Embedding::Disc)
        } else {
            ("box", Embedding::Rectangle(second / first))
        };
        view.surface(name, embedding, displacements, move |place| body.on_grid(&plane, place))
    }
}
