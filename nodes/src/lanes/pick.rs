//! One lane of many.

use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The lanes to choose from.").keeps_lanes();
        LANE = Input::number("lane", "Which one, counted from 1. Past the last it goes round. Between two, it blends them.")
            .range(1.0, 256.0).slider(1.0, 16.0, Taper::Even).default(1.0);
    }
    outputs {
        OUT = Output::sound("out", "That lane.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Pick>("pick", "Pick", Family::Lanes, PORTS)
    .summary("Takes one lane out of a wire. After a merge, it is a switch or a crossfader.")
    .explanation(
        "A wire can carry many lanes side by side. This takes one, and between two whole numbers a blend \
         of both.",
    )
    .synonyms("select switch crossfade split channel")
    .lanes(Lanes::Fixed);

struct Pick {
    lanes: usize,
}

impl Node for Pick {
    fn new(build: &Build) -> Self {
        Self { lanes: build.wired_size(IN).unwrap_or(1) }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let choice = io.input(LANE).lane(0);
        let out = io.output(OUT);
        if io.is_whole_block() && choice.is_steady() {
            let place = choice.at(0) - 1.0;
            let [from, to] = [place as usize % self.lanes, (place as usize + 1) % self.lanes];
            let to = io.input_group(IN, to / GROUP).runs_of_lane(to);
            for (run, from) in io.input_group(IN, from / GROUP).runs_of_lane(from).into_iter().enumerate() {
                out.set_run(run, from + (to[run] - from) * place.fract());
            }
            return out.settle();
        }
        for frame in io.frames() {
            let place = choice.at(frame) - 1.0;
            let from = io.input_lane(IN, place as usize % self.lanes).at(frame);
            let to = io.input_lane(IN, (place as usize + 1) % self.lanes).at(frame);
            out.set_lane(frame, 0, from + (to - from) * place.fract());
        }
        out.settle();
    }

    fn reset(&mut self) {}
}
