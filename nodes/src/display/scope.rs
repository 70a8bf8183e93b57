//! An oscilloscope.

use super::recent::Recent;
use super::scope_figure::{self, Extremes, Trace};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN = Input::sound("in", "The signal to see. Of several voices, the newest is shown.");
        TIME = Input::time("time", "The width of the picture. A short one waits for the wave to rise, and a long one scrolls.", 60.0)
            .range(0.001, 60.0).default(0.01).control_rate();
        HEIGHT = Input::number("height", "The value at the top of the picture.").range(1e-6, 1e6).slider(0.01, 1000.0, Taper::Logarithmic).default(1.2).control_rate();
    }
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<Scope>("scope", "Scope", Family::Seeing, PORTS)
    .summary("Draws a signal over time. Looking never changes the sound.")
    .explanation(
        "Time runs to the right, and the signal up and down. A short time shows the shape of a wave, and \
         a long one the shape of a note.",
    )
    .synonyms("oscilloscope waveform view")
    .memory(|_, _| Ok(64_000.0))
    .picture(PictureKind::TallPlot)
    .figure::<ScopeVisualizer>();

/// The most that the picture spans. The rest of the record is searched for a rise.
const MAX_SHOWN: usize = 1024;
const RECORDED: usize = 4 * MAX_SHOWN;
const EMPTY: Extremes = [f32::MAX, f32::MIN];

struct Scope {
    rate: f32,
    /// The only one that is recorded.
    lane: usize,
    record: Recent<Extremes>,
    /// The samples in each item of the record, and those so far in the next.
    stride: usize,
    gathered: (usize, Extremes),
}

impl Node for Scope {
    fn new(build: &Build) -> Self {
        Self {
            rate: build.rate,
            lane: 0,
            record: Recent::new(RECORDED, build.rate),
            stride: 1,
            gathered: (0, EMPTY),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if !self.record.is_wanted_for(io.frames().len()) {
            return;
        }
        let input = io.input(IN).lane(self.lane);
        let samples = io.input(TIME).lane(self.lane).at(io.frames().start) * self.rate;
        self.stride = (samples as usize).div_ceil(MAX_SHOWN).max(1);
        for frame in io.frames() {
            let (count, [low, high]) = self.gathered;
            self.gathered = (count + 1, [low.min(input.at(frame)), high.max(input.at(frame))]);
            if count + 1 >= self.stride {
                self.record.push(std::mem::replace(&mut self.gathered, (0, EMPTY)).1);
            }
        }
    }

    fn reset(&mut self) {}

    fn picture(&mut self, view: &View) -> Picture {
        self.lane = view.lane;
        let trace = Trace {
            seconds_each: self.stride as f32 / self.rate,
            record: self.record.look(),
            seconds: view.input(TIME),
        };
        let start = trace.starts().next().unwrap_or(trace.last_start());
        let scale = if view.is_awake { 0.5 / view.input(HEIGHT) } else { 0.0 };
        let edge = |side: usize| {
            Plot::curve(|x| 0.5 + scale * trace.extremes(start, x, (CURVE_POINTS as f32).recip())[side])
        };
        let mut plot = Plot::new(edge(1));
        plot.ghost = Some(edge(0));
        plot.baseline = 0.5;
        Picture::Plot(plot)
    }
}

#[derive(Default)]
struct ScopeVisualizer {
    /// Where in the record the picture starts.
    start: f32,
    /// A few values of what was shown last.
    outline: Vec<f32>,
}

#[derive(Clone)]
struct ScopeState {
    record: Vec<Extremes>,
    seconds_each: f32,
}

impl ScopeState {
    fn trace(&self, inputs: Inputs) -> Trace<'_> {
        Trace { record: &self.record, seconds_each: self.seconds_each, seconds: inputs.get(TIME) }
    }
}

impl Visualizer for ScopeVisualizer {
    type Node = Scope;
    type Setup = ();
    type State = ScopeState;

    fn setup(_: &Scope) {}

    fn new((): ()) -> (Self, ScopeState) {
        (Self::default(), ScopeState { record: vec![[0.0; 2]; RECORDED], seconds_each: 1.0 })
    }

    fn capture(node: &mut Scope, view: &View, state: &mut ScopeState) {
        node.lane = view.lane;
        state.seconds_each = node.stride as f32 / node.rate;
        state.record.copy_from_slice(node.record.look());
        if !view.is_awake {
            state.record.fill([0.0; 2]);
        }
    }

    fn observe(&mut self, state: &ScopeState, inputs: Inputs, _: f32) -> bool {
        let outline;
        (self.start, outline) = state.trace(inputs).start_most_like(&self.outline);
        std::mem::replace(&mut self.outline, outline) != self.outline
    }

    fn draw(&mut self, state: &ScopeState, inputs: Inputs, sheet: &Sheet) -> Figure {
        scope_figure::draw(&state.trace(inputs), self.start, inputs.get(HEIGHT), sheet)
    }
}
