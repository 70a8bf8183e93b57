//! A place between the patch's snapshots. The engine reads it from here, and moves the knobs.

use eigenpatch_graph::node::*;
use eigenpatch_graph::patch::Snapshot;

ports! {
    inputs {
        POSITION = Input::number("position", "Counted in snapshots from 1. At 1.5 each knob is halfway from the first to the second.")
            .range(1.0, Snapshot::MAX_COUNT as f32).slider(1.0, 4.0, Taper::Even).default(1.0).control_rate().shapes_node();
    }
    outputs {
        OUT = Output::control("position", "The same, with its wires.").span(1.0, 4.0).any_value().minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Morph>("morph", "Morph", Family::Control, PORTS)
    .summary("Blends between the patch's snapshots, so that one stick or LFO moves a whole instrument.")
    .explanation(
        "It turns every knob that the snapshots name, and pitches and times move by equal ratios. Wires still \
         act on top. A knob that you turn stays there until the position next moves. A patch has one morph.",
    )
    .synonyms("snapshot scene preset blend crossfade macro interpolate")
    .lanes(Lanes::Fixed)
    .morph();

struct Morph {
    position: f32,
    /// An unwired one leaves the knobs alone until it has moved.
    is_engaged: bool,
    is_wired: bool,
}

impl Node for Morph {
    fn new(build: &Build) -> Self {
        Self {
            position: build.knob(POSITION),
            is_engaged: false,
            is_wired: build.wired_size(POSITION).is_some(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let position = io.input(POSITION).lane(0).at(io.frames().start);
        self.is_engaged |= self.is_wired || position != self.position;
        self.position = position;
        io.output(OUT).fill(io.splat(position));
    }

    fn reset(&mut self) {}

    fn played(&self, _: InputId) -> Option<f32> {
        Some(self.position).filter(|position| self.is_engaged && position.is_finite())
    }
}
