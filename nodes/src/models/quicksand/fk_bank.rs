//! A sine for each particle of a Frenkel-Kontorova chain.

use super::chain_figure::{ChainFigure, ChainState};
use super::chain_view::{TABLE_POINTS, Viewport, table};
use crate::dsp::math::sine;
use crate::physics::frenkel_kontorova::Forces;
use crate::physics::quicksand::{Mapping, Quicksand, Voices};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::*;

const fn number(
    name: &'static str,
    help: &'static str,
    default: f32,
    (min, max): (f32, f32),
    (low, high): (f32, f32),
) -> Input {
    Input::number(name, help).range(min, max).default(default).slider(low, high, Taper::Cubic).control_rate()
}

ports! {
    inputs {
        SPACING = number("spacing", "The length of a slack spring. The wells are 2π apart.", 0.5, (0.0, 100.0), (0.0, 7.0)).minor().section("Chain");
        STRENGTH = number("strength", "The depth of the wells. Deep ones hold on for longer, and let go harder.", 3.0, (0.0, 100.0), (0.0, 10.0));
        DAMPING = number("damping", "How soon an avalanche comes to rest.", 0.01, (0.0, 2.0), (0.0, 0.5));
        PULL = number("pull", "The speed at which one end is dragged along.", 0.01, (-10.0, 10.0), (0.0, 0.5));
        STEP = number("step", "Simulated time a step.", 0.1, (0.0, 0.9), (0.0, 0.5)).minor();
        FREQ_OFFSET = Input::frequency("freq_offset", "The pitch of a particle that is level with the reference.").default(300.0).control_rate().section("Pitch");
        FREQ_SCALE = number("freq_scale", "Hz for each unit of distance from the reference.", 3.0, (-1e4, 1e4), (0.0, 50.0));
        REFERENCE = number("reference", "The particle that pitches are counted from. 0 is the end that is pulled.", 0.0, (0.0, 256.0), (0.0, 64.0)).minor();
        QUANTUM = number("quantum", "The least energy that is heard, in mean energies. At 4 or more only a few particles sound.", 1.0, (0.0, 256.0), (0.0, 8.0)).section("Loudness");
        SMOOTHING = number("smoothing", "How fast each loudness follows its energy. Low is a drone, and high a flutter.", 0.1, (0.0, 100.0), (0.0, 1.0));
        LEVEL = Input::level("level", "The amplitude at an energy of 1. It scales loudness too, and so the tempo.")
            .range(0.0, 10.0).default(0.03).slider(0.0, 0.3, Taper::Cubic).of_a_part().control_rate().minor();
        TEMPO = Input::time("tempo", "A step lasts this times the loudness, so avalanches are slowed down. At 0 the pace is steady.", 10.0)
            .default(0.2).control_rate().section("Pace");
        MIN_INTERVAL = Input::time("min_interval", "The shortest that a step lasts.", 10.0)
            .range(0.000_005, 10.0).slider(0.000_02, 0.1, Taper::Logarithmic).default(0.000_05).control_rate().minor();
        ROTATION = number("rotation", "Turns round the ring for each chain's length that a particle travels.", 0.1, (-100.0, 100.0), (0.0, 2.0)).minor().only_for(PLACE);
    }
    settings {
        PARTICLES = Setting::count("particles", "How many there are. Each has a lane.", 2, 256).default(34);
    }
    outputs {
        OUT = Output::sound("out", "Each particle's sine.").lanes(Size::Setting(PARTICLES));
        PLACE = Output::control("place", "Where each is round a ring of speakers, in turns.").lanes(Size::Setting(PARTICLES));
        FREQ = Output::control("freq", "Each particle's frequency, in Hz. It can fall below zero.").span(0.0, 2000.0).any_value().lanes(Size::Setting(PARTICLES));
        AMP = Output::control("amp", "Each particle's amplitude.").span(0.0, 0.1).lanes(Size::Setting(PARTICLES));
        POSITION = Output::sound("position", "Each particle's position. Now and then all are moved back by whole wells.")
            .span(-100.0, 100.0).any_value().lanes(Size::Setting(PARTICLES)).minor();
        LOUDNESS = Output::control("loudness", "The level times the root of the mean energy, smoothed.").span(0.0, 0.1);
        TABLE = Output::table("table", "How far the chain is from an even one.", Size::Exactly(TABLE_POINTS)).span(-1.0, 1.0).minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Bank>("fk_bank", "FK bank", Family::Physics, PORTS)
    .summary("A chain of particles, dragged over a washboard until it slips in avalanches. Each is a sine. Grab one and let it go.")
    .explanation(
        "A chain of beads on springs lies on a washboard, and one end is pulled slowly. The beads stick \
         in the grooves while the springs stretch, until one jumps and sets off others, as in an \
         earthquake. Each bead plays a sine: its place sets the pitch, and its motion the loudness. So \
         the sound is long stillness, broken by avalanches.",
    )
    .synonyms("frenkel kontorova chain quicksand oscillator bank friction avalanche")
    .lanes(Lanes::Fixed)
.load(|settings, _| 1e-4 * settings.count(PARTICLES) as f64)
    .picture(PictureKind::TallPlot)
    .figure::<BankVisualizer>()
    .sketch(Sketch::Touch).chaotic();

/// In cycles a sample: a sine fades out over this much below Nyquist.
const NYQUIST_FADE: f32 = 0.04;

struct Bank {
    model: Quicksand,
    rate: f64,
    /// The samples that this step lasts, and those that are left of it. `None` before the first.
    timing: Option<(f64, f64)>,
    phases: Vec<PerLane>,
    viewport: Viewport,
}

impl Node for Bank {
    fn new(build: &Build) -> Self {
        let particles = build.settings.count(PARTICLES);
        Self {
            model: Quicksand::new(particles),
            rate: build.rate.into(),
            timing: None,
            phases: vec![PerLane::default(); particles.div_ceil(GROUP)],
            viewport: Viewport::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let (forces, mapping) = read(|id| io.input(id).lane(0).at(io.frames().start).into());
        if self.timing.is_none() {
            self.model.restart(&forces, &mapping);
        }
        let (mut length, mut left) = self.timing.unwrap_or_default();
        let std::ops::Range { mut start, end } = io.frames();
        while start < end {
            while left <= 0.0 {
                length = self.model.step(&forces, &mapping) * self.rate;
                left += length;
            }
            let until = end.min(start + left.ceil() as usize);
            self.render_segment(io, start..until, (1.0 - left / length) as f32, length.recip() as f32);
            left -= (until - start) as f64;
            start = until;
        }
        self.timing = Some((length, left));
        if crate::models::is_table_due(io, TABLE) {
            io.table_output(TABLE).publish(0, BLOCK - 1, &table(&self.model.chain));
        }
    }

    fn reset(&mut self) {
        self.timing = None;
        self.phases.fill(PerLane::default());
    }

    fn picture(&mut self, view: &View) -> Picture {
        let amp = &self.model.voices[1].amp;
        let level = view.input(LEVEL).max(f32::MIN_POSITIVE);
        self.viewport.picture(&self.model.chain, |particle| (amp[particle] / level).sqrt())
    }

    fn touch(&mut self, place: Option<(f32, f32)>) {
        self.viewport.touch(&mut self.model.chain, place);
    }
}

impl Bank {
    /// Renders `frames`, interpolating linearly between the last two steps of the chain.
    #[inline(always)]
    fn render_segment<S: Simd>(
        &mut self,
        io: &Io<S>,
        frames: std::ops::Range<usize>,
        progress: f32,
        progress_step: f32,
    ) {
        let [from, to] = &self.model.voices;
        let sample_period = self.rate.recip() as f32;
        let progress_at = |frame: usize| progress + progress_step * (frame - frames.start) as f32;
        let loudness = io.output_group(LOUDNESS, 0);
        for frame in frames.clone() {
            loudness.set_lane(frame, 0, from.loudness + (to.loudness - from.loudness) * progress_at(frame));
        }
        for (group, phases) in self.phases.iter_mut().enumerate() {
            let freq = Ramp::of(io, [from, to], group, |it| &it.freq);
            let amp = Ramp::of(io, [from, to], group, |it| &it.amp);
            let out = io.output_group(OUT, group);
            let mut phase = Vector::load_array(io.simd, phases.0);
            for frame in frames.clone() {
                let step = freq.at(progress_at(frame)) * sample_period;
                let fade = ((-step.abs() + 0.5) * NYQUIST_FADE.recip()).max(0.0).min(1.0);
                out.set(frame, sine(phase) * amp.at(progress_at(frame)) * fade);
                phase += step;
                phase -= phase.round_ties_even();
            }
            phases.0 = phase.to_array();

            let mut place = Ramp::of(io, [from, to], group, |it| &it.place);
            let position = Ramp::of(io, [from, to], group, |it| &it.position);
            // The short way round the ring.
            place.change -= place.change.round_ties_even();
            for (output, ramp) in [(PLACE, place), (FREQ, freq), (AMP, amp), (POSITION, position)] {
                if io.is_used(output) {
                    let out = io.output_group(output, group);
                    for frame in frames.clone() {
                        let value = ramp.at(progress_at(frame));
                        out.set(frame, if output == PLACE { value - value.floor() } else { value });
                    }
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Ramp<S: Simd> {
    from: Vector<S>,
    change: Vector<S>,
}

impl<S: Simd> Ramp<S> {
    #[inline(always)]
    fn of(io: &Io<S>, [from, to]: [&Voices; 2], group: usize, part: impl Fn(&Voices) -> &[f32]) -> Self {
        let from = Vector::load_array(io.simd, part(from).as_chunks().0[group]);
        Self { from, change: Vector::load_array(io.simd, part(to).as_chunks().0[group]) - from }
    }

    #[inline(always)]
    fn at(self, progress: f32) -> Vector<S> {
        self.change.mul_add(progress, self.from)
    }
}

#[inline(always)]
fn read(input: impl Fn(InputId) -> f64) -> (Forces, Mapping) {
    // The chain is chaotic, so 0.1 must be 0.1 and not the f32 that is nearest to it.
    let decimal = |id| {
        let value = input(id);
        let rounded = (value * 1e6).round() / 1e6;
        if rounded as f32 == value as f32 { rounded } else { value }
    };
    let [spacing, strength, damping, pull, step] = [SPACING, STRENGTH, DAMPING, PULL, STEP].map(decimal);
    let mapping = Mapping {
        freq_offset: input(FREQ_OFFSET),
        freq_scale: input(FREQ_SCALE),
        reference: input(REFERENCE).round() as usize,
        quantum: input(QUANTUM),
        smoothing: input(SMOOTHING),
        level: input(LEVEL),
        tempo: input(TEMPO),
        min_interval: decimal(MIN_INTERVAL),
        rotation: input(ROTATION),
    };
    (Forces { spacing, strength, damping, pull, step }, mapping)
}

struct BankVisualizer(ChainFigure);

impl Visualizer for BankVisualizer {
    type Node = Bank;
    type Setup = usize;
    type State = ChainState;

    fn setup(node: &Bank) -> usize {
        node.model.chain.velocities.len()
    }

    fn new(particles: usize) -> (Self, ChainState) {
        (Self(ChainFigure::new()), ChainState::new(particles))
    }

    fn capture(node: &mut Bank, view: &View, state: &mut ChainState) {
        let chain = &node.model.chain;
        state.positions.copy_from_slice(&chain.positions);
        state.viewport = node.viewport.follow(chain);
        state.held = chain.hold.map(|hold| hold.particle);
        for (loudness, amp) in state.loudness.iter_mut().zip(&node.model.voices[1].amp) {
            *loudness = amp.abs() / view.input(LEVEL).max(f32::MIN_POSITIVE);
        }
    }

    fn observe(&mut self, state: &ChainState, _: Inputs, seconds: f32) -> bool {
        self.0.observe(state, seconds)
    }

    fn draw(&mut self, state: &ChainState, _: Inputs, sheet: &Sheet) -> Figure {
        self.0.draw(state, sheet)
    }
}
