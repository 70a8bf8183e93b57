//! The hyper-membrane as its paper computes it.

use super::figure::{DrumView, PointInputs, slice_options};
use super::{Outputs, SurfaceView, VoiceState, per_axis, pickup, stretch, strike};
use crate::dsp::resample::Resampler;
use crate::figures::surface::Embedding;
use crate::physics::drum::{Footprint, PICKUPS, PerAxis, Pickups, loss_for};
use crate::physics::grid::{Edge, GridActivity, Join, Layout, MAX_AXES, Material, Shape, SlowGrid, Solver};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, ViewOption, Visualizer};
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::{Choice, Settings};
use std::sync::Arc;

ports! {
    inputs {
        STRIKE = super::STRIKE;
        VELOCITY = super::VELOCITY;
        WIDTH = super::WIDTH;
        IN = super::FORCE;
        TENSION = Input::number("tension", "The speed of the waves, as a share of the most that is stable. It sets the pitch.")
            .range(0.01, 1.0).default(1.0).section("Skin");
        DECAY = super::DECAY;
        STIFFNESS = super::STIFFNESS;
        SCATTER = super::SCATTER;
        LEVEL = super::LEVEL;
        STRIKE1 = strike("strike1", 0).section("Strike point");
        _STRIKE2 = strike("strike2", 1);
        _STRIKE3 = strike("strike3", 2);
        _STRIKE4 = strike("strike4", 3);
        _STRIKE5 = strike("strike5", 4);
        _STRIKE6 = strike("strike6", 5);
        PICKUP1 = pickup("pickup1", 0).section("Pickup");
        _PICKUP2 = pickup("pickup2", 1);
        _PICKUP3 = pickup("pickup3", 2);
        _PICKUP4 = pickup("pickup4", 3);
        _PICKUP5 = pickup("pickup5", 4);
        _PICKUP6 = pickup("pickup6", 5);
        SPREAD = super::SPREAD;
        STRETCH1 = stretch("stretch1").section("Stretch");
        _STRETCH2 = stretch("stretch2");
        _STRETCH3 = stretch("stretch3");
        _STRETCH4 = stretch("stretch4");
        _STRETCH5 = stretch("stretch5");
        _STRETCH6 = stretch("stretch6");
    }
    settings {
        POINTS = Setting::list("points", "The points along each axis, clamped edges included. The cost is their product.", List {
            of_pairs: false,
            range: (3.0, 1e9),
            default: &[28.0, 20.0, 17.0, 15.0],
            rule: "1 to 6 whole numbers, each at least 3, as in [28, 20, 17]",
            obeys: |points| (1..=MAX_AXES).contains(&points.len()) && points.iter().all(|points| points.fract() == 0.0),
        });
        RATE = Setting::count("rate", "Steps a second. The sound reaches up to nearly half of this.", 1000, 192_000).default(12_000);
        EDGES = Setting::choices::<Edge>("edges", "What each axis's ends do. An axis that is left out is clamped.");
    }
    outputs {
        OUT = super::OUT;
        TABLE = super::TABLE;
        LEFT = super::LEFT;
        RIGHT = super::RIGHT;
    }
}

impl Choice for Edge {
    const ALL: &'static [Self] = &[
        Self::Clamped,
        Self::Free,
        Self::TwoWay(Join::Loop),
        Self::TwoWay(Join::Twist),
        Self::TwoWay(Join::Cross),
        Self::OneWay(Join::Loop),
        Self::OneWay(Join::Twist),
        Self::OneWay(Join::Cross),
    ];
    const NAMES: &'static [&'static str] =
        &["clamped", "free", "loop", "twist", "cross", "loop_one_way", "twist_one_way", "cross_one_way"];
}

pub static SPEC: NodeSpec = NodeSpec::new::<MembraneGrid>("membrane_grid", "Membrane grid", Family::Physics, PORTS)
    .summary("A drum as a lattice of points in up to six dimensions, whose edges can be free, looped, twisted or crossed. Click its surface to strike it.")
    .explanation(
        "Picture a net of small weights, each tied to its neighbours by springs. A strike pushes a few, \
         and the push travels on as a wave until it meets an edge. Because every weight is followed, the \
         edges can do what no real drum's can: lead round to the far side, or twist on the way. More \
         points give a lower and richer drum, and cost more.",
    )
    .synonyms("drum mesh lattice finite difference percussion gong")
    .picture(PictureKind::Field)
    .figure::<GridVisualizer>()
    .sketch(Sketch::Points([STRIKE1, PICKUP1]))
    .presets(presets! {
        "The paper's drum": ;
        "Skin": points = "[61, 47]", rate = "24000", width = "0.08", tension = "0.5";
        "Möbius gong": points = "[79, 23]", edges = "[twist, free]", rate = "48000", width = "0.04", decay = "7", stiffness = "0.004";
        "Torus": points = "[37, 29, 17]", edges = "[loop, loop, loop]", width = "0.12", decay = "4";
        "Drone": points = "[24, 24]", edges = "[cross_one_way]", tension = "0.5";
    })
    .memory(|settings, _| Ok(Solver::bytes(&shape(settings)?)))
    .load(|settings, _| shape(settings).map_or(0.0, |shape| Solver::seconds_per_step(&shape)) * settings.count(RATE) as f64);

/// The work between two looks at the time limit, on a fast core.
const SECONDS_BETWEEN_CHECKS: f64 = 2e-4;
/// About what a strike's transform to modes costs.
const STEPS_PER_STRIKE: f64 = 32.0;

/// A full strike's mean square is 1 at first, and half of that while it rings.
const OUTPUT_GAIN: f32 = 0.2;
const RECENT_FORCES: usize = 64;

fn shape(settings: &Settings) -> Result<Shape, String> {
    let points: Vec<usize> = settings.numbers(POINTS).iter().map(|&points| points as usize).collect();
    Shape::new(&points, &settings.choices(EDGES))
}

struct MembraneGrid {
    voices: Vec<Voice>,
    axes: usize,
    /// The engine's and the grid's.
    rates: [u32; 2],
    surface_view: SurfaceView,
    seconds_per_step: f64,
    /// Of work since the time limit was last checked.
    unchecked_seconds: f64,
    /// Of the voice that is being played: the pickups' displacements after each step. Both have room for a block.
    heard: Vec<[f32; PICKUPS]>,
    sounding_frames: Vec<SoundingFrame>,
}

struct SoundingFrame {
    frame: usize,
    /// Taken in this call, up to this frame.
    steps: usize,
    since_step: u32,
}

struct Voice {
    grid: Solver,
    state: VoiceState,
    force: Resampler,
    sounds: [Resampler; PICKUPS],
    /// Samples until the last of the force has reached the grid.
    forced_for: usize,
    /// The time since the last step, in units of 1/(the two rates' product).
    since_step: u32,
    /// For the figure: the force at the last steps, as a ring, and the place of the oldest.
    recent_forces: ([f32; RECENT_FORCES], usize),
}

impl Node for MembraneGrid {
    fn new(build: &Build) -> Self {
        let shape = shape(build.settings).expect("the compiler builds only what the memory check passes");
        let rates @ [rate, grid_rate] = [build.rate as u32, build.settings.count(RATE) as u32];
        let force = Resampler::new(rate, grid_rate);
        let sound = Resampler::new(grid_rate, rate);
        let voice = |grid| Voice {
            grid,
            state: VoiceState::new(build.rate),
            force: force.clone(),
            sounds: [(); _].map(|()| sound.clone()),
            forced_for: 0,
            since_step: 0,
            recent_forces: ([0.0; _], 0),
        };
        Self {
            axes: shape.axes.len(),
            seconds_per_step: Solver::seconds_per_step(&shape),
            voices: Solver::voices(shape).take(build.lanes).map(voice).collect(),
            rates,
            surface_view: SurfaceView::new(),
            unchecked_seconds: 0.0,
            heard: Vec::with_capacity((BLOCK * grid_rate as usize).div_ceil(rate as usize)),
            sounding_frames: Vec::with_capacity(BLOCK),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let outputs = Outputs::new(io, [OUT, LEFT, RIGHT]);
        for lane in io.awake().iter() {
            self.play(io, lane, &outputs);
        }
        outputs.settle();
        io.hold(io.awake().filter(|lane| self.voices[lane].state.tail_left > 0));
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL.filter(|lane| lane < self.voices.len()));
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            let voice = &mut self.voices[lane];
            voice.grid.silence();
            voice.state.clear();
            voice.force.clear();
            voice.sounds.iter_mut().for_each(Resampler::clear);
        }
    }

    fn picture(&mut self, view: &View) -> Picture {
        let places = [STRIKE1, PICKUP1].map(|first| per_axis(first, self.axes, 0.5, |id| view.input(id)));
        let grid = &mut self.voices[view.lane].grid;
        self.surface_view.picture(places, |slice| grid.fill(slice))
    }
}

impl<S: Simd> crate::physics::executor::Executor for Io<'_, S> {
    fn threads(&self) -> usize {
        Io::threads(self)
    }

    fn each<T: Send>(&self, parts: &mut [T], work: impl Fn(&mut T) + Sync) {
        self.share(parts, work);
    }
}

/// The place of a lane's main pickup.
#[inline(always)]
fn pickup_at<S: Simd>(io: &Io<S>, lane: usize, axes: usize, frame: usize) -> PerAxis {
    per_axis(
        PICKUP1,
        axes,
        0.5,
        #[inline(always)]
        |id| io.input(id).lane(lane).at(frame),
    )
}

impl MembraneGrid {
    /// All the steps come first, so that the solver can run them in batches.
    #[inline(always)]
    fn play<S: Simd>(&mut self, io: &Io<S>, lane: usize, outputs: &Outputs<S>) {
        let is_whole = self.simulate(io, lane, outputs.are_written());
        self.resample(io, lane, outputs);
        if is_whole {
            let Voice { grid, state, .. } = &mut self.voices[lane];
            let through = pickup_at(io, lane, self.axes, io.frames().end - 1);
            state.publish(
                io,
                TABLE,
                lane,
                through,
                #[inline(always)]
                |slice| grid.fill(slice),
            );
        }
    }

    /// Fills `heard` and `sounding_frames`. Returns false if it was interrupted.
    #[inline(always)]
    fn simulate<S: Simd>(&mut self, io: &Io<S>, lane: usize, are_heard: [bool; PICKUPS]) -> bool {
        let Voice { grid, state, force, sounds, forced_for, since_step, recent_forces } =
            &mut self.voices[lane];
        let axes = self.axes;
        let [rate, grid_rate] = self.rates;
        let gate = io.input(STRIKE).lane(lane);
        let pushed = io.input(IN).lane(lane);
        let heard = &mut self.heard;
        heard.clear();
        self.sounding_frames.clear();
        let mut steps = 0;
        for frame in io.frames() {
            let input = |id| io.input(id).lane(lane).at(frame);
            let is_struck = state.trigger.rises(gate.at(frame)) | io.is_poked(lane, frame);
            if frame == 0 || is_struck {
                state.footprint =
                    Footprint { centre: per_axis(STRIKE1, axes, 0.5, input), width: input(WIDTH) };
            }
            if frame == 0 {
                for (pickup, sound) in sounds.iter_mut().enumerate() {
                    if state.are_written[pickup] && !are_heard[pickup] {
                        sound.clear();
                    }
                }
                state.begin_block(input(SCATTER), input(DECAY), are_heard);
            }
            if self.unchecked_seconds > SECONDS_BETWEEN_CHECKS {
                if io.is_interrupted() {
                    grid.drop_queued();
                    return false;
                }
                self.unchecked_seconds = 0.0;
            }
            if is_struck {
                self.unchecked_seconds += STEPS_PER_STRIKE * self.seconds_per_step;
                grid.flush(io.simd, io, heard);
                grid.set_footprint(io.simd, state.footprint);
                grid.strike(io.simd, input(VELOCITY));
            }
            *forced_for =
                if pushed.at(frame) == 0.0 { forced_for.saturating_sub(1) } else { force.length() + 1 };
            if !state.advance_tail(grid.is_ringing() || *forced_for > 0, 1) {
                // So every strike from rest sounds the same.
                *since_step = 0;
                continue;
            }

            force.push(pushed.at(frame));
            *since_step += grid_rate;
            while *since_step >= rate {
                *since_step -= rate;
                steps += 1;
                self.unchecked_seconds += self.seconds_per_step;
                let stretch = per_axis(STRETCH1, axes, 1.0, input);
                let loss = loss_for(input(DECAY)) / grid_rate as f32;
                grid.set_material(Material {
                    tension: input(TENSION),
                    stiffness: input(STIFFNESS),
                    stretch,
                    loss,
                });
                if *forced_for > 0 {
                    grid.set_footprint(io.simd, state.footprint);
                }
                let pushed = if *forced_for > 0 {
                    force.read(io.simd, *since_step as f32 / grid_rate as f32)
                } else {
                    0.0
                };
                recent_forces.0[recent_forces.1] = pushed;
                recent_forces.1 = (recent_forces.1 + 1) % RECENT_FORCES;
                let pickups =
                    Pickups { place: pickup_at(io, lane, axes, frame), spread: input(SPREAD), are_heard };
                grid.step(io.simd, io, pushed, pickups, heard);
            }
            self.sounding_frames.push(SoundingFrame { frame, steps, since_step: *since_step });
        }
        grid.flush(io.simd, io, heard);
        true
    }

    #[inline(always)]
    fn resample<S: Simd>(&mut self, io: &Io<S>, lane: usize, outputs: &Outputs<S>) {
        let Voice { state, sounds, .. } = &mut self.voices[lane];
        let level = io.input(LEVEL).lane(lane);
        let mut taken = 0;
        for &SoundingFrame { frame, steps, since_step } in &self.sounding_frames {
            // After an interruption the last steps are missing.
            let Some(heard) = self.heard.get(taken..steps) else { break };
            taken = steps;
            for (pickup, out) in outputs.0.iter().enumerate() {
                let Some(out) = out else { continue };
                for displacements in heard {
                    sounds[pickup].push(OUTPUT_GAIN * displacements[pickup]);
                }
                let sample = sounds[pickup].read(io.simd, 1.0 - since_step as f32 / self.rates[0] as f32);
                let sample = state.diffusers[pickup].tick(sample, (frame + 1) as f32 / BLOCK as f32);
                out.set_lane(frame, lane, level.at(frame) * sample);
            }
        }
    }
}

struct GridVisualizer {
    grid: SlowGrid,
    /// As it was last seen.
    lane: Option<usize>,
}

impl Visualizer for GridVisualizer {
    type Node = MembraneGrid;
    type Setup = (Arc<Layout>, Footprint);
    /// The lane if it is awake, and which pickups have a wire.
    type State = (Option<usize>, GridActivity, [bool; PICKUPS]);

    fn setup(node: &MembraneGrid) -> Self::Setup {
        (node.voices[0].grid.layout().clone(), node.voices[0].state.footprint)
    }

    fn new((layout, footprint): Self::Setup) -> (Self, Self::State) {
        (
            Self { grid: SlowGrid::new(layout), lane: None },
            (None, GridActivity::new(footprint, RECENT_FORCES), [false; _]),
        )
    }

    fn capture(node: &mut MembraneGrid, view: &View, (lane, activity, are_written): &mut Self::State) {
        let Voice { grid, state, recent_forces: (forces, oldest), .. } = &node.voices[view.lane];
        *lane = view.is_awake.then_some(view.lane);
        *are_written = state.are_written;
        grid.copy_activity(activity);
        activity.footprint = state.footprint;
        activity.forces.copy_from_slice(forces);
        activity.forces.rotate_left(*oldest);
    }

    fn observe(&mut self, (lane, activity, _): &Self::State, _: Inputs, seconds: f32) -> bool {
        let was_ringing = self.grid.level() > 0.0;
        if std::mem::replace(&mut self.lane, *lane) != *lane {
            self.grid.silence();
        }
        if lane.is_some() {
            self.grid.follow(activity, seconds);
        }
        was_ringing || self.grid.level() > 0.0
    }

    fn options(&self) -> Vec<ViewOption> {
        slice_options(self.grid.layout().axes.len())
    }

    fn draw(&mut self, (.., are_written): &Self::State, inputs: Inputs, sheet: &Sheet) -> Figure {
        let axes = &self.grid.layout().axes;
        let points = PointInputs { strike: STRIKE1, pickup: PICKUP1, spread: SPREAD };
        let view = DrumView::new(sheet, inputs, axes.len(), points, self.grid.level(), *are_written);
        let [first, second] = view.plane.axes;
        let mut joins = [self.grid.join(first, second), self.grid.join(second, first)];
        if axes.len() == 1 {
            let displacements = |size| self.grid.displacements(&view.plane, size);
            return view.mark_points(view.string(joins[0] == Some(Join::Loop), displacements));
        }
        // The embedding's first parameter is the one that goes round, or with the twist.
        let is_swapped =
            matches!(joins, [None, Some(Join::Loop)] | [None | Some(Join::Loop), Some(Join::Twist)]);
        let mut plane = view.plane;
        if is_swapped {
            plane.axes.reverse();
            joins.reverse();
        }
        let steps = self.grid.lengths(&plane).map(|steps| steps as f32);
        let [length, width] =
            [0, 1].map(|side| steps[side] * inputs.get(STRETCH1.later_by(plane.axes[side])));
        let (name, embedding) = match joins {
            [Some(Join::Cross), _] | [_, Some(Join::Cross)] => {
                ("grid, crossed", Embedding::Rectangle(width / length))
            }
            [None, _] => ("grid", Embedding::Rectangle(width / length)),
            [Some(Join::Loop), None] => ("grid, a tube", Embedding::Tube(width / length)),
            [Some(Join::Loop), Some(_)] => ("grid, a torus", Embedding::Torus),
            [Some(Join::Twist), Some(Join::Loop)] => ("grid, a Klein bottle", Embedding::KleinBottle),
            [Some(Join::Twist), _] => ("grid, a Möbius strip", Embedding::Moebius(width / length)),
        };
        // A place runs from the first point to the last, which on a closed axis is a step short of all the way round.
        let reach = [0, 1].map(|side| (axes[plane.axes[side]].points - 1) as f32 / steps[side]);
        let parameters =
            move |place: [f32; 2]| [0, 1].map(|side| reach[side] * place[side ^ usize::from(is_swapped)]);
        view.mark_points(view.surface(
            name,
            embedding,
            |size| self.grid.displacements(&plane, size),
            parameters,
        ))
    }
}
