//! Rows of steps, with accents and chances.

mod figure;

use super::step_clock::{self, NoteGate, Source, StepClock};
use crate::dsp::math::unit;
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::{SettingId, StepGrid};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

const ROWS: usize = 8;
const MAX_STEPS: usize = 64;

const fn hits(name: &'static str) -> Setting {
    Setting::list(
        name,
        "This row's steps: 0 is a rest, 1 a hit and 2 an accent.",
        List {
            of_pairs: false,
            range: (StepGrid::REST, StepGrid::ACCENT),
            default: &[],
            rule: "up to 64 steps, each 0 for a rest, 1 for a hit or 2 for an accent, as in [2, 0, 1, 0]",
            obeys: |steps| steps.len() <= MAX_STEPS && steps.iter().all(|step| step.fract() == 0.0),
        },
    )
}

const fn chances(name: &'static str) -> Setting {
    Setting::list(
        name,
        "How likely each of this row's hits is. Those that are left out are certain.",
        List {
            of_pairs: false,
            range: (0.0, 1.0),
            default: &[],
            rule: "up to 64 chances from 0 to 1, as in [1, 1, 0.5]",
            obeys: |steps| steps.len() <= MAX_STEPS,
        },
    )
}

const fn gate(name: &'static str) -> Output {
    Output::control(name, "Rises at each hit of this row.")
}

const fn velocity(name: &'static str) -> Output {
    Output::control(name, "How hard this row's last hit was.").minor()
}

ports! {
    inputs {
        STEPS = Input::number("steps", "How many steps it goes round.").range(1.0, MAX_STEPS as f32).default(16.0).whole();
        SWING = step_clock::SWING_INPUT;
        VELOCITY = Input::number("velocity", "Of a plain hit. An accent has 1.").default(0.6).minor();
        CLOCK = step_clock::CLOCK_INPUT.minor();
        RESET = step_clock::RESET_INPUT;
    }
    settings {
        STEP = step_clock::STEP_SETTING;
        ROW1 = hits("row1"); _ROW2 = hits("row2"); _ROW3 = hits("row3"); _ROW4 = hits("row4");
        _ROW5 = hits("row5"); _ROW6 = hits("row6"); _ROW7 = hits("row7"); _ROW8 = hits("row8");
        CHANCES1 = chances("chances1"); _CHANCES2 = chances("chances2"); _CHANCES3 = chances("chances3"); _CHANCES4 = chances("chances4");
        _CHANCES5 = chances("chances5"); _CHANCES6 = chances("chances6"); _CHANCES7 = chances("chances7"); _CHANCES8 = chances("chances8");
    }
    outputs {
        GATE1 = gate("gate1"); _VELOCITY1 = velocity("velocity1");
        _GATE2 = gate("gate2"); _VELOCITY2 = velocity("velocity2");
        _GATE3 = gate("gate3"); _VELOCITY3 = velocity("velocity3");
        _GATE4 = gate("gate4"); _VELOCITY4 = velocity("velocity4");
        _GATE5 = gate("gate5").minor(); _VELOCITY5 = velocity("velocity5");
        _GATE6 = gate("gate6").minor(); _VELOCITY6 = velocity("velocity6");
        _GATE7 = gate("gate7").minor(); _VELOCITY7 = velocity("velocity7");
        _GATE8 = gate("gate8").minor(); _VELOCITY8 = velocity("velocity8");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<DrumGrid>("drum_grid", "Drum grid", Family::Modulation, PORTS)
    .summary("Eight rows of steps for drums. Click a step for a hit, and again for an accent. Drag one down to make it less likely.")
    .explanation(
        "Each row has a gate and a velocity, which a wire takes along together. Whether an unlikely hit sounds \
         follows from the seed and the place in the song, so every render is the same.",
    )
    .synonyms("beat machine step sequencer pattern rhythm trigger")
    .lanes(Lanes::Fixed)
    .random()
    .inheriting()
    .picture(PictureKind::Large)
    .figure::<figure::GridVisualizer>()
    .sketch(Sketch::Steps(StepGrid { rows: ROWS, hits: ROW1, chances: CHANCES1, steps: STEPS }));

#[derive(Clone, Copy, Default, PartialEq)]
struct Cell {
    chance: f32,
    is_accented: bool,
    is_set: bool,
}

type Cells = [[Cell; MAX_STEPS]; ROWS];

struct DrumGrid {
    cells: Cells,
    source: Source,
    seed: u64,
    state: State,
}

#[derive(Clone, Copy, Default)]
struct State {
    clock: StepClock,
    step: Option<usize>,
    rows: [Row; ROWS],
}

#[derive(Clone, Copy, Default)]
struct Row {
    is_hit: bool,
    gate: NoteGate,
    velocity: f32,
}

impl DrumGrid {
    fn begin_step(&mut self, index: u64, steps: f32, velocity: f32) {
        let step = *self.state.step.insert((index % step_count(steps) as u64) as usize);
        let mut generator = Xoshiro128Plus::seed_from_u64(self.seed ^ index);
        for (row, cells) in self.state.rows.iter_mut().zip(&self.cells) {
            row.is_hit = unit(generator.next_u32()) < cells[step].chance;
            if row.is_hit {
                row.velocity = if cells[step].is_accented { 1.0 } else { velocity };
            }
        }
    }
}

fn step_count(steps: f32) -> usize {
    (steps.round() as usize).clamp(1, MAX_STEPS)
}

impl Node for DrumGrid {
    fn new(build: &Build) -> Self {
        let cell = |row: usize, step: usize| {
            let number = |first: SettingId| build.settings.numbers(first.later_by(row)).get(step).copied();
            let hit = number(ROW1).filter(|&hit| hit != StepGrid::REST);
            let chance = number(CHANCES1).unwrap_or(1.0) as f32;
            hit.map_or_else(Cell::default, |hit| Cell {
                chance,
                is_accented: hit == StepGrid::ACCENT,
                is_set: true,
            })
        };
        Self {
            cells: std::array::from_fn(|row| std::array::from_fn(|step| cell(row, step))),
            source: Source::of(build, CLOCK, STEP),
            seed: build.seed(0),
            state: State::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if io.is_whole_block()
            && let Some(inputs) = io.steady_values([CLOCK, RESET, SWING], 0)
            && self.state.clock.skip_block(io, self.source, inputs).is_some()
        {
            for (index, row) in self.state.rows.iter_mut().enumerate() {
                let gate = row.gate.tick(row.is_hit && self.state.clock.is_high, false);
                io.output(GATE1.later_by(2 * index)).fill(io.splat(gate));
                io.output(GATE1.later_by(2 * index + 1)).fill(io.splat(row.velocity));
            }
            return;
        }
        let [clock, reset, swing, steps, velocity] =
            [CLOCK, RESET, SWING, STEPS, VELOCITY].map(|input| io.input(input).lane(0));
        let mut values = [[0.0; 2 * ROWS]; BLOCK];
        for frame in io.frames() {
            let step = self.state.clock.tick(
                self.source,
                &io.transport(frame),
                [clock, reset, swing].map(|input| input.at(frame)),
            );
            if let Some(step) = step {
                self.begin_step(step.index, steps.at(frame), velocity.at(frame));
            }
            for (row, pair) in self.state.rows.iter_mut().zip(values[frame].as_chunks_mut().0) {
                *pair = [row.gate.tick(row.is_hit && self.state.clock.is_high, step.is_some()), row.velocity];
            }
        }
        for index in (0..2 * ROWS).filter(|&index| io.is_used(GATE1.later_by(index))) {
            let output = io.output(GATE1.later_by(index));
            for frame in io.frames() {
                output.set_lane(frame, 0, values[frame][index]);
            }
            output.settle();
        }
    }

    fn reset(&mut self) {
        self.state = State::default();
    }

    fn inherit(&mut self, old: &mut Self) {
        self.state = old.state;
        if self.source != old.source {
            self.state.clock = StepClock::default();
        }
    }
}
