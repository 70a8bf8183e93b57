//! Flatt's volume curves: a breakpoint envelope.

use crate::dsp::control::Trigger;
use crate::dsp::math::{frames_of, phasor, sine_within_a_quarter};
use eigenpatch_graph::node::*;

choice!(
    enum Shape {
        Sine = "sine",
        Linear = "linear",
    }
);

ports! {
    inputs {
        GATE = Input::gate("gate", "Each rise starts the curve. Unwired, it starts at time zero.").default(1.0);
    }
    settings {
        POINTS = Setting::list("points", "Seconds and values to pass through. The last value is held.", List {
            of_pairs: true,
            range: (-1e9, 1e9),
            default: &[0.0, 0.0, 0.1, 1.0, 1.0, 0.25],
            rule: "1 to 4096 pairs of seconds and value, with times from 0 that never go back, as in [[0, 0], [0.1, 1]]",
            obeys: |numbers| (2..=8192).contains(&numbers.len()) && numbers[0] >= 0.0 && numbers.iter().step_by(2).is_sorted(),
        });
        SHAPE = Setting::choice::<Shape>("shape", "Half a cosine from point to point, or a straight line.");
        LOOP = Setting::list("loop", "The seconds between which it goes round while the gate is high.", List {
            of_pairs: false,
            range: (0.0, 1e9),
            default: &[],
            rule: "[] for no loop, or a start and a later end in seconds, as in [0.1, 0.5]",
            obeys: |times| times.is_empty() || matches!(times, [start, end] if start < end),
        });
    }
    outputs {
        OUT = Output::control("out", "The curve.").rests();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<CurveNode>("curve", "Curve", Family::Modulation, PORTS)
    .summary("An envelope through any points, with a part that can loop for as long as the key is down.")
    .explanation(
        "An envelope with as many turns as you like. Drag a point on the picture to move it, click \
         between points to add one, and double-click one to remove it.",
    )
    .synonyms("envelope breakpoint mseg function automation ramp")
    .picture(PictureKind::Plot)
    .sketch(Sketch::Breakpoints(POINTS));

struct CurveNode {
    breakpoints: Breakpoints,
    looped: Option<[f64; 2]>,
    playheads: [Playhead; GROUP],
}

/// Times are in samples.
struct Breakpoints {
    points: Vec<[f64; 2]>,
    shape: Shape,
}

#[derive(Clone, Copy, Default)]
struct Playhead {
    gate: Trigger,
    /// `None` until the first rise.
    time: Option<f64>,
}

impl Breakpoints {
    fn end(&self) -> f64 {
        self.points[self.points.len() - 1][0]
    }

    #[inline(always)]
    fn at(&self, time: f64) -> f32 {
        let next = self.points.partition_point(|point| point[0] <= time);
        let [start, from] = self.points[next.saturating_sub(1)];
        let [end, to] = self.points[next.min(self.points.len() - 1)];
        let part = if end > start { (time - start) / (end - start) } else { 0.0 };
        let part = match self.shape {
            Shape::Sine => f64::from(phasor(part as f32 / 4.0).im).powi(2),
            Shape::Linear => part,
        };
        (from + (to - from) * part) as f32
    }

    /// `None` if it passes a point.
    #[inline(always)]
    fn block_from<S: Simd>(&self, io: &Io<S>, time: f64) -> Option<LaneBlock<S>> {
        let next = self.points.partition_point(|point| point[0] <= time);
        let [start, from] = self.points[next.saturating_sub(1)];
        let Some(&[end, to]) = self.points.get(next) else { return Some(LaneBlock::Steady(from as f32)) };
        if time + BLOCK as f64 > end {
            return None;
        } else if from == to {
            return Some(LaneBlock::Steady(from as f32));
        } else if io.is_exact() {
            return None;
        }
        // Counted from the nearer end, where a small value keeps its precision.
        let is_late = time - start > end - time;
        let (near, span, elapsed, sign) =
            if is_late { (to, from - to, end - time, -1.0) } else { (from, to - from, time - start, 1.0) };
        let mut runs = [io.splat((elapsed / (end - start)) as f32); RUNS];
        for (run, values) in runs.iter_mut().enumerate() {
            let mut part = frames_of(io.simd, run).mul_add((sign / (end - start)) as f32, *values);
            if self.shape == Shape::Sine {
                part = sine_within_a_quarter(part * 0.25);
                part *= part;
            }
            *values = part.mul_add(span as f32, near as f32);
        }
        Some(LaneBlock::Moving(runs))
    }
}

impl Node for CurveNode {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        let rate = f64::from(build.rate);
        let points = build
            .settings
            .numbers(POINTS)
            .as_chunks()
            .0
            .iter()
            .map(|&[seconds, value]| [seconds * rate, value])
            .collect();
        let looped = build
            .settings
            .numbers(LOOP)
            .first_chunk()
            .map(|times: &[f64; 2]| times.map(|seconds| seconds * rate));
        Self {
            breakpoints: Breakpoints { points, shape: build.settings.choice(SHAPE) },
            looped,
            playheads: Default::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane_in_blocks(
            &mut self.playheads,
            [GATE],
            [OUT],
            #[inline(always)]
            |playhead, lane| {
                let [gate] =
                    io.steady_values([GATE], lane).filter(|&[gate]| (gate > 0.5) == playhead.gate.is_high)?;
                let Some(time) = &mut playhead.time else {
                    return Some([LaneBlock::Steady(self.breakpoints.points[0][1] as f32)]);
                };
                let goes_round =
                    gate > 0.5 && self.looped.is_some_and(|[_, end]| *time + BLOCK as f64 >= end);
                let block = if goes_round { None } else { self.breakpoints.block_from(io, *time + 1.0) }?;
                *time += BLOCK as f64;
                Some([block])
            },
            |playhead, [gate]| {
                let before = playhead.time;
                playhead.time =
                    if playhead.gate.rises(gate) { Some(0.0) } else { before.map(|time| time + 1.0) };
                if let (Some([start, end]), Some(time), true) =
                    (self.looped, &mut playhead.time, playhead.gate.is_high)
                    && *time >= end
                {
                    *time = start + (*time - end) % (end - start);
                }
                [playhead.time.map_or(self.breakpoints.points[0][1] as f32, |time| self.breakpoints.at(time))]
            },
        );
        io.hold(
            io.awake()
                .filter(|lane| self.playheads[lane].time.is_some_and(|time| time < self.breakpoints.end())),
        );
    }

    fn reset(&mut self) {
        self.playheads = Default::default();
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            self.playheads[lane].time = None;
        }
    }

    fn picture(&mut self, view: &View) -> Picture {
        let (low, high) =
            self.breakpoints.points.iter().fold((0f32, 1f32), |(low, high), point| {
                (low.min(point[1] as f32), high.max(point[1] as f32))
            });
        let length = self.breakpoints.end().max(1.0);
        let scaled = |value: f32| (value - low) / (high - low);
        let height = |x: f32| scaled(self.breakpoints.at(f64::from(x) * length));
        let mut plot = Plot::new(Plot::curve(height));
        plot.baseline = scaled(0.0);
        plot.guide = self
            .looped
            .map(|[start, end]| Plot::curve(|x| f32::from((start..end).contains(&(f64::from(x) * length)))));
        plot.dot = self.playheads[view.lane]
            .time
            .filter(|_| view.is_awake)
            .map(|time| (time / length).min(1.0) as f32)
            .map(|x| (x, height(x)));
        Picture::Plot(plot)
    }
}
