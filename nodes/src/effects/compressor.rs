//! A feed-forward compressor with a soft knee, and a smooth decoupled peak detector on its gain in the log domain.

use crate::dsp::envelope::one_pole_coefficient;
use crate::dsp::math::log2;
use crate::dsp::state::{load, settle, store};
use crate::figures::{labels, shares};
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::*;
use fearless_simd::f32x4;

ports! {
    inputs {
        IN_LEFT = Input::sound("left", "The left side, or a mono sound.");
        IN_RIGHT = Input::sound("right", "The right side. Both get the same gain.");
        KEY = Input::sound("key", "What it listens to. Unwired, that is the louder side.").shapes_node();
        THRESHOLD = Input::level("threshold", "The peak level above which it turns the sound down.")
            .range(0.00001, 100.0).slider(0.001, 1.0, Taper::Logarithmic).geometric().default(0.25).of_a_part();
        RATIO = Input::number("ratio", "So many dB more at the input give 1 dB more at the output.")
            .range(1.0, 1000.0).slider(1.0, 20.0, Taper::Logarithmic).geometric().default(4.0).stepped_knob();
        KNEE = Input::number("knee", "The dB round the threshold over which it sets in.").range(0.0, 48.0).slider(0.0, 24.0, Taper::Even).default(6.0).stepped_knob().minor();
        ATTACK = Input::time("attack", "The time in which the gain goes 63% of the way down, in dB.", 5.0).slider(0.0001, 0.3, Taper::Logarithmic).default(0.005).control_rate();
        RELEASE = Input::time("release", "The time in which it comes 63% of the way back.", 10.0).slider(0.01, 3.0, Taper::Logarithmic).default(0.15).control_rate();
        LEVEL = Input::level("level", "The gain after it, to make up for what it takes.").slider(0.0, 8.0, Taper::Cubic);
    }
    outputs {
        LEFT = Output::sound("left", "The left side, compressed.");
        RIGHT = Output::sound("right", "The right side, compressed.");
        GAIN = Output::control("gain", "What it multiplies by before the level: 1 while it does nothing.").minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Compressor>("compressor", "Compressor", Family::Shape, PORTS)
    .summary("Turns loud passages down, to even out a sound. With a key, one sound makes room for another.")
    .explanation(
        "It is a hand on the fader. It listens to the sound's peaks, pulls the level down when they pass the \
         threshold, and lets it back up when they have gone.",
    )
    .synonyms("dynamics limiter sidechain duck squash glue")
    .picture(PictureKind::TallPlot)
    .figure::<CurveVisualizer>()
    .taking_any_frames()
    .packed_from(6, 6);

/// Levels are worked in octaves of gain, each of so many dB.
const DECIBELS_AN_OCTAVE: f32 = 6.020_6;
/// In seconds: how quickly the level in the picture falls.
const METER_FALL: f32 = 0.1;

/// Keeps the logarithm finite.
const MAX_PEAK: f32 = 1e12;

struct Compressor {
    rate: f32,
    has_key: bool,
    /// The reduction in octaves after the release and after the attack, and the key's recent peak.
    state: [PerLane; 3],
}

/// The reduction in octaves that the static curve gives to a peak.
#[inline(always)]
fn reduction_for<S: Simd>(peak: Vector<S>, [threshold, ratio, knee]: [Vector<S>; 3]) -> Vector<S> {
    let over = log2((peak / threshold).max(1e-9));
    let width = (knee * DECIBELS_AN_OCTAVE.recip()).max(1e-6);
    let into_knee = width.mul_add(0.5, over).max(0.0).min(width);
    let excess = (into_knee * into_knee / (width + width)).max(over);
    excess - excess / ratio
}

/// The peak detector and the meter, on vectors of any width.
#[inline(always)]
fn detect<S: Simd, V: SimdFloat<S, Element = f32>>(
    state: &mut [V; 3],
    wanted: V,
    peak: V,
    [attack, release, meter_fall]: [V; 3],
) -> V {
    let [held, reduction, meter] = *state;
    let held = (wanted - held).mul_add(release, held).max(wanted);
    *state = [held, (held - reduction).mul_add(attack, reduction), (meter * meter_fall).max(peak)];
    state[1]
}

impl Node for Compressor {
    fn new(build: &Build) -> Self {
        Self { rate: build.rate, has_key: build.wired_size(KEY).is_some(), state: Default::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let sides = [io.input(IN_LEFT), io.input(IN_RIGHT)];
        let keys = if self.has_key { [io.input(KEY); 2] } else { sides };
        let [threshold, ratio, knee, level] =
            [io.input(THRESHOLD), io.input(RATIO), io.input(KNEE), io.input(LEVEL)];
        let [left, right, gain_out] = [io.output(LEFT), io.output(RIGHT), io.output(GAIN)];
        let mut state = load(io, &self.state);
        let is_at_rest = !io.any(!settle(io, &mut state));
        if is_at_rest && sides[0].is_silent() && sides[1].is_silent() && keys[0].is_silent() {
            left.silence();
            right.silence();
            gain_out.fill(io.splat(1.0));
            return store(io, &mut self.state, &state);
        }

        let one = io.splat(1.0);
        let attack = one_pole_coefficient(one, io.input(ATTACK).at(io.frames().start) * self.rate);
        let release = one_pole_coefficient(one, io.input(RELEASE).at(io.frames().start) * self.rate);
        let paces = [attack, release, io.splat(1.0 - 1.0 / (METER_FALL * self.rate))];
        if let Some(runs) = io.runs() {
            // Only the detector needs each sample before the next.
            let first = |lanes: Vector<S>| f32x4::splat(io.simd, lanes[0]);
            let (mut narrow, paces) = (state.map(first), paces.map(first));
            for run in runs {
                let peaks = keys[0].run(run).abs().max(keys[1].run(run).abs()).min(MAX_PEAK);
                let mut reductions =
                    reduction_for(peaks, [threshold.run(run), ratio.run(run), knee.run(run)]).to_array();
                for (reduction, peak) in reductions.iter_mut().zip(peaks.to_array()) {
                    *reduction = detect(
                        &mut narrow,
                        f32x4::splat(io.simd, *reduction),
                        f32x4::splat(io.simd, peak),
                        paces,
                    )[0];
                }
                let gain = exp2(-Vector::load_array(io.simd, reductions));
                gain_out.set_run(run, gain);
                left.set_run(run, sides[0].run(run) * (gain * level.run(run)));
                right.set_run(run, sides[1].run(run) * (gain * level.run(run)));
            }
            state = [io.splat(narrow[0][0]), io.splat(narrow[1][0]), io.splat(narrow[2][0])];
        } else {
            for frame in io.frames() {
                let peak = keys[0].at(frame).abs().max(keys[1].at(frame).abs()).min(MAX_PEAK);
                let wanted = reduction_for(peak, [threshold.at(frame), ratio.at(frame), knee.at(frame)]);
                let gain = exp2(-detect(&mut state, wanted, peak, paces));
                gain_out.set(frame, gain);
                left.set(frame, sides[0].at(frame) * (gain * level.at(frame)));
                right.set(frame, sides[1].at(frame) * (gain * level.at(frame)));
            }
        }
        store(io, &mut self.state, &state);
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL);
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for state in &mut self.state {
            state.clear(lanes);
        }
    }

    fn lane_state(&mut self) -> &mut [PerLane] {
        &mut self.state
    }
}

/// In dB, to a tenth.
#[derive(Clone, Copy, Default, PartialEq)]
struct Reading {
    key: f32,
    reduction: f32,
}

/// The static curve with the key's level on it, and a bar that hangs down by the reduction.
struct CurveVisualizer(Reading);

/// In dB: the bottom and the left of the picture, and the reduction at which the bar is full.
const FLOOR: f32 = -60.0;
const BAR_DECIBELS: f32 = 24.0;

impl Visualizer for CurveVisualizer {
    type Node = Compressor;
    type Setup = ();
    type State = Reading;

    fn setup(_: &Compressor) {}

    fn new((): ()) -> (Self, Reading) {
        (Self(Reading::default()), Reading::default())
    }

    fn capture(node: &mut Compressor, view: &View, reading: &mut Reading) {
        let [_, reduction, meter] =
            node.state.map(|lanes| if view.is_awake { lanes.0[view.lane] } else { 0.0 });
        let [key, reduction] = [(20.0 * meter.log10()).max(FLOOR), DECIBELS_AN_OCTAVE * reduction]
            .map(|decibels| (10.0 * decibels).round() / 10.0);
        *reading = Reading { key, reduction };
    }

    fn observe(&mut self, reading: &Reading, _: Inputs, _: f32) -> bool {
        std::mem::replace(&mut self.0, *reading) != *reading
    }

    fn draw(&mut self, reading: &Reading, inputs: Inputs, sheet: &Sheet) -> Figure {
        let mut figure = Figure { caption: "dB out against dB in".to_owned(), ..Figure::default() };
        let whole = labels::plot_area(sheet);
        let area = figure::Area { width: 0.9 * whole.width, ..whole };
        let share = |decibels: f32| (1.0 - decibels / FLOOR).clamp(0.0, 1.0);
        let ticks = [-48.0, -36.0, -24.0, -12.0, 0.0].map(|level| (share(level), labels::number(level)));
        labels::axes(&mut figure, sheet, area, &ticks, &ticks);
        let width = inputs.get(KNEE).max(1e-3);
        let point = |x: f32| {
            let level = FLOOR * (1.0 - x);
            let over = level - 20.0 * inputs.get(THRESHOLD).log10();
            let excess = ((over + width / 2.0).clamp(0.0, width).powi(2) / (2.0 * width)).max(over);
            area.point([x, share(level - excess * (1.0 - inputs.get(RATIO).recip()))])
        };
        figure.line([0.0, 1.0].map(|end| area.point([end; 2])), 1.0, Colour::Dim.at(0.4));
        figure.line(shares(96).map(point), 1.5 * sheet.weight, Colour::Main.at(1.0));
        if reading.key > FLOOR {
            let place = [share(reading.key), share(reading.key - reading.reduction)];
            figure.disc(area.point(place), 3.0 * sheet.weight, Colour::Text.at(1.0));
        }
        for (bottom, ink) in [
            (0.0, Colour::Dim.at(0.14)),
            (1.0 - (reading.reduction / BAR_DECIBELS).min(1.0), Colour::Main.at(0.9)),
        ] {
            figure.polygon(
                [[0.94, 1.0], [1.0, 1.0], [1.0, bottom], [0.94, bottom]].map(|place| whole.point(place)),
                ink,
            );
        }
        let words = format!("{:.1} dB", 0.0 - reading.reduction).replace('-', "−");
        figure.label(words, [area.x + 4.0, area.y + 8.0], Align::Left, Colour::Text.at(1.0));
        figure
    }
}
