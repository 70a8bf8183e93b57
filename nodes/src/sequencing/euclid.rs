//! Euclidean rhythms, by Bjorklund's algorithm as Toussaint gives it (2005).

use super::step_clock::{self, NoteGate, Source, StepClock};
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::*;
use std::f32::consts::TAU;

const MAX_STEPS: u32 = u128::BITS;

const fn count(name: &'static str, help: &'static str, min: f32, default: f32) -> Input {
    Input::number(name, help)
        .range(min, MAX_STEPS as f32)
        .slider(min.max(0.0), 32.0, Taper::Even)
        .default(default)
        .whole()
}

ports! {
    inputs {
        CLOCK = step_clock::CLOCK_INPUT;
        STEPS = count("steps", "The steps in one round.", 1.0, 16.0);
        HITS = count("hits", "How many of them sound.", 0.0, 5.0);
        ROTATE = count("rotate", "The steps by which the whole rhythm comes later. At 0 a hit comes first.", -(MAX_STEPS as f32), 0.0);
        SWING = step_clock::SWING_INPUT;
        RESET = step_clock::RESET_INPUT;
    }
    settings {
        STEP = step_clock::STEP_SETTING;
    }
    outputs {
        GATE = Output::control("gate", "The clock, on each hit.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Euclid>("euclid", "Euclid", Family::Modulation, PORTS)
    .summary("Spreads some hits as evenly as it can over a ring of steps.")
    .explanation(
        "Three hits in eight steps are the Cuban tresillo, five in eight the cinquillo, and seven in twelve a \
         West African bell. Godfried Toussaint found that one rule, as old as Euclid, gives them all.",
    )
    .synonyms("euclidean rhythm polyrhythm ring bjorklund")
    .picture(PictureKind::TallPlot)
    .figure::<Ring>();

#[derive(Clone, Copy, Default, PartialEq)]
struct Rhythm {
    steps: u32,
    /// Bit n is step n.
    hits: u128,
}

impl Rhythm {
    fn new([steps, hits, rotate]: [f32; 3]) -> Self {
        let steps = (steps.round() as u32).clamp(1, MAX_STEPS);
        let hits = bjorklund(steps, (hits.round() as u32).min(steps));
        let by = (rotate.round() as i32).rem_euclid(steps as i32) as u32;
        Self { steps, hits: (hits << by | hits.unbounded_shr(steps - by)) & u128::MAX >> (MAX_STEPS - steps) }
    }

    fn is_hit(self, step: u32) -> bool {
        self.hits >> step & 1 == 1
    }
}

/// Each group of the second kind is put after one of the first, until at most one is left over.
fn bjorklund(steps: u32, hits: u32) -> u128 {
    #[derive(Clone, Copy)]
    struct Groups {
        bits: u128,
        length: u32,
        count: u32,
    }

    let mut first = Groups { bits: 1, length: 1, count: hits };
    let mut second = Groups { bits: 0, length: 1, count: steps - hits };
    while let pairs @ 1.. = first.count.min(second.count) {
        let longer = if first.count > second.count { first } else { second };
        first = Groups {
            bits: first.bits | second.bits << first.length,
            length: first.length + second.length,
            count: pairs,
        };
        second = Groups { count: longer.count - pairs, ..longer };
        if second.count <= 1 {
            break;
        }
    }
    let groups =
        [first, second].into_iter().flat_map(|groups| std::iter::repeat_n(groups, groups.count as usize));
    groups.rev().fold(0, |bits: u128, group| bits.unbounded_shl(group.length) | group.bits)
}

struct Euclid {
    source: Source,
    lanes: [Lane; GROUP],
}

#[derive(Clone, Copy, Default)]
struct Lane {
    clock: StepClock,
    gate: NoteGate,
    step: Option<u32>,
    is_hit: bool,
    frame: usize,
}

impl Node for Euclid {
    fn new(build: &Build) -> Self {
        Self { source: Source::of(build, CLOCK, STEP), lanes: Default::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for lane in io.awake().iter() {
            self.lanes[lane].frame = io.frames().start;
        }
        io.by_lane_in_blocks(
            &mut self.lanes,
            [CLOCK, RESET, SWING, STEPS, HITS, ROTATE],
            [GATE],
            #[inline(always)]
            |state, lane| {
                state.clock.skip_block(io, self.source, io.steady_values([CLOCK, RESET, SWING], lane)?)?;
                Some([LaneBlock::Steady(state.gate.tick(state.is_hit && state.clock.is_high, false))])
            },
            |lane, [clock, reset, swing, shape @ ..]| {
                let step = lane.clock.tick(self.source, &io.transport(lane.frame), [clock, reset, swing]);
                lane.frame += 1;
                if let Some(step) = step {
                    let rhythm = Rhythm::new(shape);
                    lane.is_hit =
                        rhythm.is_hit(*lane.step.insert((step.index % u64::from(rhythm.steps)) as u32));
                }
                [lane.gate.tick(lane.is_hit && lane.clock.is_high, step.is_some())]
            },
        );
    }

    fn reset(&mut self) {
        self.lanes = Default::default();
    }
}

/// It keeps the step that it last saw.
struct Ring(Option<u32>);

impl Visualizer for Ring {
    type Node = Euclid;
    type Setup = ();
    type State = Option<u32>;

    fn setup(_: &Euclid) {}

    fn new((): ()) -> (Self, Option<u32>) {
        (Self(None), None)
    }

    fn capture(node: &mut Euclid, view: &View, step: &mut Option<u32>) {
        *step = node.lanes[view.lane].step;
    }

    fn observe(&mut self, step: &Option<u32>, _: Inputs, _: f32) -> bool {
        std::mem::replace(&mut self.0, *step) != *step
    }

    fn draw(&mut self, playing: &Option<u32>, inputs: Inputs, sheet: &Sheet) -> Figure {
        let rhythm = Rhythm::new([STEPS, HITS, ROTATE].map(|input| inputs.get(input)));
        let [x, y] = sheet.area().point([0.5, 0.5]);
        let radius = 0.43 * sheet.width.min(sheet.height);
        let bead = (0.42 * TAU * radius / rhythm.steps as f32).min(0.12 * radius);
        let point = |step: u32| {
            let (across, up) = (TAU * step as f32 / rhythm.steps as f32).sin_cos();
            [x + radius * across, y - radius * up]
        };
        let hits = Vec::from_iter((0..rhythm.steps).filter(|&step| rhythm.is_hit(step)).map(point));
        let mut figure =
            Figure { caption: format!("{} in {}", hits.len(), rhythm.steps), ..Figure::default() };
        figure.circle([x, y], radius, sheet.weight, Colour::Dim.at(0.3));
        figure.polygon(hits.iter().copied(), Colour::Main.at(0.14));
        figure.line(hits.iter().chain(hits.first()).copied(), sheet.weight, Colour::Main.at(0.6));
        for step in 0..rhythm.steps {
            let (size, colour) =
                if rhythm.is_hit(step) { (bead, Colour::Main) } else { (0.45 * bead, Colour::Dim) };
            figure.disc(
                point(step),
                size,
                if *playing == Some(step) { Colour::Text } else { colour }.at(1.0),
            );
        }
        if let Some(step) = playing.filter(|&step| step < rhythm.steps) {
            figure.circle(point(step), 1.3 * bead, sheet.weight, Colour::Text.at(0.8));
        }
        figure.label(figure.caption.clone(), [x, y], Align::Centre, Colour::Text.at(1.0));
        figure
    }
}
