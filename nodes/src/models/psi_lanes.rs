//! What the ψ nodes share: when each lane starts, is measured and takes its next frame, and how its table is played.

use crate::dsp::control::Trigger;
use crate::dsp::math::unit;
use crate::dsp::table_player::{PlaybackInputs, TablePlayers, frame_length};
use crate::physics::psi_voice::Readout;
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Choice;
use num_complex::Complex32;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

pub const FREQ: Input =
    Input::frequency("freq", "How many times a second the shape is played.").section("Sound");
pub const LEVEL: Input = Input::level("level", "How loud out is.");
pub const GATE: Input = Input::gate("gate", "Each rise releases a new packet.").default(1.0).section("Time");
pub const SPEED: Input = Input::number("speed", "Simulated time a second. Below zero it runs backwards.")
    .range(-10_000.0, 10_000.0)
    .default(42.0)
    .control_rate();
pub const STEP: Input = Input::number("step", "Simulated time a step. Shorter is truer, and costs more.")
    .range(0.001, 10.0)
    .slider(0.005, 2.0, Taper::Logarithmic)
    .default(0.1)
    .control_rate()
    .minor();
pub const WIDTH: Input =
    Input::number("width", "How wide each packet starts. Narrow is bright, and spreads fast.")
        .range(0.001, 1.0)
        .slider(0.003, 0.3, Taper::Logarithmic)
        .default(0.05)
        .minor();
pub const BARRIER_WIDTH: Input = Input::number("barrier_width", "How thick the wall is.")
    .slider(0.0, 0.5, Taper::Cubic)
    .default(1.0 / 64.0)
    .control_rate()
    .minor();
pub const MEASURE: Input = Input::gate(
    "measure",
    "Each rise finds the particle at one place, by chance, and gathers the wave there.",
)
.section("Measurement")
.minor();
pub const APERTURE: Input =
    Input::number("aperture", "How much of the wave a measurement leaves. Narrow is bright.")
        .range(0.001, 1.0)
        .slider(0.003, 0.3, Taper::Logarithmic)
        .default(0.05)
        .minor();

/// The end of a momentum's slider. On 128 points, a packet that is thrown beyond π goes the other way.
pub const MAX_THROW: f32 = 2.5;

pub const fn momentum(name: &'static str, help: &'static str) -> Input {
    Input::number(name, help).range(-25.0, 25.0).slider(-MAX_THROW, MAX_THROW, Taper::Even)
}

/// An input of the potential. Any height is stable, but above about 10 the step aliases it.
pub const fn height(name: &'static str, help: &'static str) -> Input {
    Input::number(name, help).range(-1000.0, 1000.0).control_rate()
}

impl Choice for Readout {
    const ALL: &'static [Self] =
        &[Self::Density, Self::Magnitude, Self::Real, Self::Imaginary, Self::Momentum];
    const NAMES: &'static [&'static str] = &["density", "magnitude", "real", "imaginary", "momentum"];
}

/// A node's own ids for the ports that are served here.
pub struct LanePorts {
    pub freq: InputId,
    pub level: InputId,
    pub gate: InputId,
    pub measure: InputId,
    pub out: OutputId,
    pub table: OutputId,
    pub moments: [OutputId; 2],
    /// One for each axis.
    pub found: &'static [OutputId],
}

/// One frame of one lane.
pub struct LaneFrame<'a, 'io, S: Simd> {
    pub io: &'a Io<'io, S>,
    pub lane: usize,
    frame: usize,
}

impl<S: Simd> LaneFrame<'_, '_, S> {
    #[inline(always)]
    pub fn input(&self, input: InputId) -> f32 {
        self.io.input(input).lane(self.lane).at(self.frame)
    }
}

/// From one frame of the table to the next.
#[derive(Clone, Copy)]
pub struct FrameLength {
    pub samples: usize,
    pub seconds: f32,
}

/// One lane's wave.
pub trait Simulation {
    const PORTS: LanePorts;
    /// What the lanes share.
    type Workspace;

    fn release<S: Simd>(&mut self, at: &LaneFrame<S>, workspace: &mut Self::Workspace);

    /// Gives the place that it finds on each axis, from a number from 0 up to 1 for each.
    fn measure<S: Simd>(
        &mut self,
        at: &LaneFrame<S>,
        uniform: [f32; 2],
        workspace: &mut Self::Workspace,
    ) -> [f32; 2];

    /// Runs to the end of the frame that starts here.
    fn advance<S: Simd>(&mut self, at: &LaneFrame<S>, length: FrameLength, workspace: &mut Self::Workspace);

    fn moments(&self) -> [f32; 2];

    fn table(&self) -> &[f32];

    fn reset(&mut self) {}
}

pub struct PsiLanes<T: Simulation> {
    lanes: Vec<Lane<T>>,
    workspace: T::Workspace,
    players: TablePlayers,
    frame_length: FrameLength,
}

struct Lane<T> {
    simulation: T,
    generator: Xoshiro128Plus,
    state: LaneState,
}

#[derive(Default)]
struct LaneState {
    gate: Trigger,
    measure: Trigger,
    /// The clock of the last frame. `None` until the first note.
    renewed: Option<u64>,
    /// Samples until the next frame. Counted from the note's start, so a note sounds the same at any time.
    frame_countdown: usize,
    /// Their outputs run from the first pair to the second over a frame.
    moments: [[f32; 2]; 2],
    found: [f32; 2],
}

/// Those that are used.
struct Controls<'a, S: Simd> {
    moments: [Option<Writer<'a, S>>; 2],
    found: [Option<Writer<'a, S>>; 2],
}

impl<T: Simulation> PsiLanes<T> {
    pub fn new(build: &Build, points: usize, workspace: T::Workspace, simulation: impl Fn() -> T) -> Self {
        let lane = |lane| Lane {
            simulation: simulation(),
            generator: Xoshiro128Plus::seed_from_u64(build.seed(lane)),
            state: LaneState::default(),
        };
        let samples = frame_length(build.rate);
        Self {
            lanes: (0..build.lanes).map(lane).collect(),
            workspace,
            players: TablePlayers::new(build.lanes, points, build.rate),
            frame_length: FrameLength { samples, seconds: samples as f32 / build.rate },
        }
    }

    pub fn simulation(&self, lane: usize) -> &T {
        &self.lanes[lane].simulation
    }

    /// Of the lane that is shown, if it has a note.
    pub fn sounding(&self, view: &View) -> Option<&T> {
        let lane = &self.lanes[view.lane];
        (view.is_awake && lane.state.renewed.is_some()).then_some(&lane.simulation)
    }

    pub fn reset(&mut self) {
        for lane in &mut self.lanes {
            lane.simulation.reset();
            lane.state = LaneState::default();
        }
        self.players.reset();
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, io: &Io<S>) {
        let ports = T::PORTS;
        let mut controls = Controls { moments: [None, None], found: [None, None] };
        let writers = controls.moments.iter_mut().chain(&mut controls.found);
        for (writer, &output) in writers.zip(ports.moments.iter().chain(ports.found)) {
            if io.is_used(output) {
                *writer = Some(io.output(output).cleared());
            }
        }
        for lane in super::lanes_in_time(io) {
            self.lanes[lane].run(io, lane, self.frame_length, &mut self.workspace, &controls);
        }
        for found in controls.found.into_iter().flatten() {
            found.settle();
        }
        if !io.is_used(ports.out) {
            return;
        }
        let out = io.output(ports.out).cleared();
        for lane in io.awake().iter() {
            let Lane { simulation, state, .. } = &self.lanes[lane];
            let playback = PlaybackInputs::new(io, lane, [ports.freq, ports.level], state.renewed);
            let read = |cycle: &mut [Complex32]| {
                for (point, &value) in cycle.iter_mut().zip(simulation.table()) {
                    *point = value.into();
                }
            };
            self.players
                .play(io.simd, lane, &playback, read, |frame, sample| out.set_lane(frame, lane, sample.re));
        }
    }
}

/// The first frame at which a gate is no longer as its trigger last saw it.
#[inline(always)]
fn next_change(gate: LaneReader, trigger: Trigger, mut frames: std::ops::Range<usize>) -> usize {
    let end = frames.end;
    if gate.is_steady() {
        end
    } else {
        frames.find(|&frame| (gate.at(frame) > 0.5) != trigger.is_high).unwrap_or(end)
    }
}

impl<T: Simulation> Lane<T> {
    #[inline(always)]
    fn run<S: Simd>(
        &mut self,
        io: &Io<S>,
        lane: usize,
        length: FrameLength,
        workspace: &mut T::Workspace,
        controls: &Controls<S>,
    ) {
        let Self { simulation, generator, state } = self;
        let gate = io.input(T::PORTS.gate).lane(lane);
        let measure = io.input(T::PORTS.measure).lane(lane);
        let std::ops::Range { mut start, end } = io.frames();
        while start < end {
            let at = LaneFrame { io, lane, frame: start };
            let now = io.clock() + start as u64;
            if state.gate.rises(gate.at(start)) | io.is_poked(lane, start) {
                simulation.release(&at, workspace);
                state.moments[1] = simulation.moments();
                state.renewed = Some(now);
                state.frame_countdown = 0;
            }
            if state.measure.rises(measure.at(start)) && state.renewed.is_some() {
                let uniform = [(); 2].map(|()| unit(generator.next_u32()));
                state.found = simulation.measure(&at, uniform, workspace);
            }
            let mut until = next_change(gate, state.gate, start..end);
            until = next_change(measure, state.measure, start..until);
            if state.renewed.is_some() {
                if state.frame_countdown == 0 {
                    // The player crossfades to the result.
                    simulation.advance(&at, length, workspace);
                    state.moments = [state.moments[1], simulation.moments()];
                    state.renewed = Some(now);
                    state.frame_countdown = length.samples;
                    io.table_output(T::PORTS.table).publish(lane, start, simulation.table());
                }
                until = until.min(start + state.frame_countdown);
                state.write(controls, lane, start..until, length);
                state.frame_countdown -= until - start;
            }
            start = until;
        }
    }
}

impl LaneState {
    #[inline(always)]
    fn write<S: Simd>(
        &self,
        controls: &Controls<S>,
        lane: usize,
        frames: std::ops::Range<usize>,
        length: FrameLength,
    ) {
        for axis in 0..2 {
            if let Some(moment) = &controls.moments[axis] {
                let [from, to] = self.moments.map(|moments| moments[axis]);
                for frame in frames.clone() {
                    let left = (self.frame_countdown + frames.start - frame) as f32 / length.samples as f32;
                    moment.set_lane(frame, lane, to + (from - to) * left);
                }
            }
            if let Some(found) = &controls.found[axis] {
                for frame in frames.clone() {
                    found.set_lane(frame, lane, self.found[axis]);
                }
            }
        }
    }
}
