//! A step sequencer.

use crate::dsp::control::Trigger;
use eigenpatch_graph::node::*;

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
        _RESET = Input::gate("reset", "After a rise, the next tick plays step 1.").minor();
        LENGTH = Input::number("length", "How many steps it goes round.").range(1.0, STEPS as f32).default(8.0);
        STEP1 = step("step1").section("Steps"); _STEP2 = step("step2"); _STEP3 = step("step3"); _STEP4 = step("step4");
        _STEP5 = step("step5"); _STEP6 = step("step6"); _STEP7 = step("step7"); _STEP8 = step("step8");
        _STEP9 = step("step9"); _STEP10 = step("step10"); _STEP11 = step("step11"); _STEP12 = step("step12");
        _STEP13 = step("step13"); _STEP14 = step("step14"); _STEP15 = step("step15"); _STEP16 = step("step16");
    }
    outputs {
        OUT = Output::control("out", "The step's value, which a rest leaves as it was. A range wire makes it a pitch.");
        GATE = Output::control("gate", "The clock, except on a rest.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Sequencer>("sequencer", "Sequencer", Family::Modulation, PORTS)
    .summary("Goes through up to sixteen values, one at each tick of a clock. Drag across the picture to set them.")
    .explanation(
        "It holds a row of values, and each tick moves it to the next. A range wire turns them into \
         pitches, and a quantiser puts those in a scale.",
    )
    .synonyms("seq steps pattern melody arp")
    .picture(PictureKind::TallPlot)
    .sketch(Sketch::Inputs(STEP1, STEPS));

struct Sequencer([Lane; GROUP]);

#[derive(Clone, Copy, Default)]
struct Lane {
    clock: Trigger,
    reset: Trigger,
    step: usize,
    has_started: bool,
    value: f32,
}

impl Node for Sequencer {
    fn new(_: &Build) -> Self {
        Self(Default::default())
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let inputs: [InputId; 3 + STEPS] = std::array::from_fn(|index| CLOCK.later_by(index));
        io.by_lane(&mut self.0, inputs, [OUT, GATE], |lane, [clock, reset, length, steps @ ..]| {
            lane.has_started &= !lane.reset.rises(reset);
            if lane.clock.rises(clock) {
                let goes_on =
                    std::mem::replace(&mut lane.has_started, true) && lane.step + 1 < length.round() as usize;
                lane.step = if goes_on { (lane.step + 1) % STEPS } else { 0 };
            }
            let is_rest = steps[lane.step] == 0.0;
            lane.value = if is_rest { lane.value } else { steps[lane.step] };
            [lane.value, (lane.clock.is_high && !is_rest).into()]
        });
    }

    fn reset(&mut self) {
        self.0 = Default::default();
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
        let step = self.0[view.lane].step;
        plot.ghost = Some(bars(&|step| step >= length));
        plot.dot = Some(((step as f32 + 0.4) / STEPS as f32, steps[step] / top));
        Picture::Plot(plot)
    }
}
