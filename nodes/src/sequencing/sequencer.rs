//! A step sequencer.

use super::step_clock::{Source, Step, StepClock};
use eigenpatch_graph::TransportState;
use eigenpatch_graph::node::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

choice!(
    enum Direction {
        Forward = "forward",
        Backward = "backward",
        BothWays = "both_ways",
        Random = "random",
    }
);

const STEPS: usize = 16;

const fn step(name: &'static str) -> Input {
    Input::number(name, "This step's value. At 0 it is a rest.")
        .range(-1e6, 1e6)
        .slider(0.0, 1.0, Taper::Even)
        .default(0.5)
        .minor()
}

ports! {
    inputs {
        CLOCK = Input::gate("clock", "Each rise goes to the next step. The first plays step 1.");
        RESET = Input::gate("reset", "After a rise, the next tick plays step 1.").minor();
        LENGTH = Input::number("length", "How many steps it goes round.").range(1.0, STEPS as f32).default(8.0).whole();
        STEP1 = step("step1").section("Steps"); _STEP2 = step("step2"); _STEP3 = step("step3"); _STEP4 = step("step4");
        _STEP5 = step("step5"); _STEP6 = step("step6"); _STEP7 = step("step7"); _STEP8 = step("step8");
        _STEP9 = step("step9"); _STEP10 = step("step10"); _STEP11 = step("step11"); _STEP12 = step("step12");
        _STEP13 = step("step13"); _STEP14 = step("step14"); _STEP15 = step("step15"); _STEP16 = step("step16");
    }
    settings {
        DIRECTION = Setting::choice::<Direction>("direction", "The order of the steps. Both ways plays each end once.");
        SYNC = Setting::switch("sync", "Whether it keeps its place in the song when the transport starts or jumps.", false);
    }
    outputs {
        OUT = Output::control("out", "The step's value, which a rest leaves as it was. Wire it to a pitch, and the steps show their notes.");
        GATE = Output::control("gate", "The clock, except on a rest.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Sequencer>("sequencer", "Sequencer", Family::Modulation, PORTS)
    .summary("Goes through up to sixteen values, one at each tick of a clock. Drag across the picture to set them.")
    .explanation(
        "It holds a row of values, and each tick moves it to the next. The picture shows what each step \
         means where the wire ends, and snaps to notes for a pitch. The wire's range sets the lowest and the highest.",
    )
    .synonyms("seq steps pattern melody arp")
    .added_with(&[("sync", "true")])
    .random()
    .picture(PictureKind::TallPlot)
    .sketch(Sketch::Inputs(STEP1, STEPS));

struct Sequencer {
    direction: Direction,
    is_synced: bool,
    lanes: [Lane; GROUP],
    seeds: [u64; GROUP],
}

#[derive(Clone, Copy, Default)]
struct Lane {
    clock: StepClock,
    /// In the round of steps, which for both ways goes there and back.
    place: usize,
    step: usize,
    value: f32,
    frame: usize,
    seed: u64,
}

impl Lane {
    /// From the value of the step that it is on.
    #[inline(always)]
    fn outputs(&mut self, value: f32) -> [f32; 2] {
        let is_rest = value == 0.0;
        self.value = if is_rest { self.value } else { value };
        [self.value, (self.clock.is_high && !is_rest).into()]
    }

    fn advance(&mut self, Step { index, follows }: Step, direction: Direction, length: usize) {
        let round = if direction == Direction::BothWays { (2 * length - 2).max(1) } else { length };
        self.place = match follows {
            true if self.place + 1 < round => self.place + 1,
            true => 0,
            false => (index % round as u64) as usize,
        };
        self.step = match direction {
            Direction::Forward => self.place,
            Direction::Backward => length - 1 - self.place,
            Direction::BothWays => self.place.min(round - self.place),
            Direction::Random => {
                (Xoshiro128Plus::seed_from_u64(self.seed ^ index).next_u32() >> 8) as usize % length
            }
        };
    }
}

impl Node for Sequencer {
    fn new(build: &Build) -> Self {
        let mut sequencer = Self {
            direction: build.settings.choice(DIRECTION),
            is_synced: build.settings.is_on(SYNC),
            lanes: Default::default(),
            seeds: std::array::from_fn(|lane| build.seed(lane)),
        };
        sequencer.reset();
        sequencer
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let inputs: [InputId; 3 + STEPS] = std::array::from_fn(|index| CLOCK.later_by(index));
        for lane in io.awake().iter() {
            self.lanes[lane].frame = io.frames().start;
        }
        let at_rest = TransportState::default();
        io.by_lane_in_blocks(
            &mut self.lanes,
            inputs,
            [OUT, GATE],
            #[inline(always)]
            |state, lane| {
                let [clock, reset, value] =
                    io.steady_values([CLOCK, RESET, STEP1.later_by(state.step)], lane)?;
                state.clock.skip_block(io, Source::Wire, [clock, reset, 0.0])?;
                Some(state.outputs(value).map(LaneBlock::Steady))
            },
            |lane, [clock, reset, length, steps @ ..]| {
                let transport = if self.is_synced { &io.transport(lane.frame) } else { &at_rest };
                lane.frame += 1;
                if let Some(step) = lane.clock.tick(Source::Wire, transport, [clock, reset, 0.0]) {
                    lane.advance(step, self.direction, (length.round() as usize).clamp(1, STEPS));
                }
                lane.outputs(steps[lane.step])
            },
        );
    }

    fn reset(&mut self) {
        self.lanes = self.seeds.map(|seed| Lane { seed, ..Lane::default() });
    }

    fn picture(&mut self, view: &View) -> Picture {
        let steps: [f32; STEPS] = std::array::from_fn(|step| view.input(STEP1.later_by(step)));
        let top = steps.into_iter().fold(1.0, f32::max);
        let length = view.input(LENGTH).round() as usize;
        // The last point of each step is left low, so that they stand as bars.
        let bars = |is_shown: &dyn Fn(usize) -> bool| {
            let width = CURVE_POINTS / STEPS;
            std::array::from_fn(|point| {
                if is_shown(point / width) && point % width < width - 1 {
                    steps[point / width] / top
                } else {
                    0.0
                }
            })
        };
        let mut plot = Plot::new(bars(&|step| step < length));
        let step = self.lanes[view.lane].step;
        plot.ghost = Some(bars(&|step| step >= length));
        plot.dot = Some(((step as f32 + 0.4) / STEPS as f32, steps[step] / top));
        Picture::Plot(plot)
    }
}
