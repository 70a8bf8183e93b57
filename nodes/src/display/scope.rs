//! An oscilloscope.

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
    .picture(PictureKind::TallPlot);

/// In seconds: from this width up, the scope is in roll mode.
const ROLL_MODE_SECONDS: f32 = 0.25;
/// Seconds that it waits for a rising zero crossing before it sweeps anyway.
const AUTO_TRIGGER_SECONDS: f32 = 0.06;

/// The lowest and the highest value in each column.
type Columns = [[f32; 2]; CURVE_POINTS];
const EMPTY: [f32; 2] = [f32::MAX, f32::MIN];

struct Scope {
    seconds_per_sample: f32,
    traces: Vec<Trace>,
}

#[derive(Clone)]
struct Trace {
    drawing: Columns,
    finished: Columns,
    column: usize,
    /// How far through the column it is, and the extremes so far.
    part: f32,
    extremes: [f32; 2],
    /// Seconds spent waiting for a rise.
    waited: Option<f32>,
    last: f32,
}

impl Trace {
    #[inline(always)]
    fn push(&mut self, sample: f32, seconds: f32, width: f32) {
        let rises = std::mem::replace(&mut self.last, sample) <= 0.0 && sample > 0.0;
        self.waited = self
            .waited
            .map(|waited| waited + seconds)
            .filter(|&waited| waited < AUTO_TRIGGER_SECONDS && !rises);
        if self.waited.is_some() {
            return;
        }
        self.extremes = [self.extremes[0].min(sample), self.extremes[1].max(sample)];
        self.part += seconds / width * CURVE_POINTS as f32;
        while self.part >= 1.0 {
            self.drawing[self.column] = self.extremes;
            self.column = (self.column + 1) % CURVE_POINTS;
            self.part -= 1.0;
            self.extremes = if self.part >= 1.0 { self.extremes } else { EMPTY };
            if self.column == 0 && width < ROLL_MODE_SECONDS {
                self.finished = self.drawing;
                self.part = 0.0;
                self.extremes = EMPTY;
                self.waited = Some(0.0);
            }
        }
    }
}

impl Node for Scope {
    fn new(build: &Build) -> Self {
        let flat = [[0.0; 2]; CURVE_POINTS];
        let trace = Trace {
            drawing: flat,
            finished: flat,
            column: 0,
            part: 0.0,
            extremes: EMPTY,
            waited: Some(0.0),
            last: 0.0,
        };
        Self { seconds_per_sample: build.rate.recip(), traces: vec![trace; build.lanes] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane(&mut self.traces, [IN, TIME], [], |trace, [sample, width]| {
            trace.push(sample, self.seconds_per_sample, width);
            []
        });
    }

    fn reset(&mut self) {}

    fn picture(&mut self, view: &View) -> Picture {
        let trace = &self.traces[view.lane];
        let (columns, first) = if view.input(TIME) < ROLL_MODE_SECONDS {
            (&trace.finished, 0)
        } else {
            (&trace.drawing, trace.column)
        };
        let scale = if view.is_awake { 0.5 / view.input(HEIGHT) } else { 0.0 };
        let edge = |side: usize| {
            std::array::from_fn(|index| 0.5 + scale * columns[(first + index) % CURVE_POINTS][side])
        };
        let mut plot = Plot::new(edge(1));
        plot.ghost = Some(edge(0));
        plot.baseline = 0.5;
        Picture::Plot(plot)
    }
}
