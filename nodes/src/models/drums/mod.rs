//! The two hyper-membranes, and what they have in common as nodes.

pub mod exciter;
mod figure;
pub mod membrane;
pub mod membrane_grid;

use crate::dsp::control::Trigger;
use crate::dsp::diffuser::{Diffuser, TAIL_SECONDS};
use crate::physics::drum::{Footprint, PICKUPS, PerAxis, Slice};
use eigenpatch_graph::node::*;

const TABLE_POINTS: usize = 128;
/// With a decay shorter than this, in seconds, the scattering is shortened too, or it would outlast the drum.
const SHORT_DECAY: f32 = 0.6;

/// Near no node of a low mode, and far enough apart that the first wave has spread.
const STRIKE_AT: PerAxis = [0.31, 0.37, 0.42, 0.39, 0.44, 0.41, 0.43, 0.45];
const PICKUP_AT: PerAxis = [0.72, 0.59, 0.63, 0.56, 0.58, 0.61, 0.55, 0.57];

const STRIKE: Input =
    Input::gate("strike", "Each rise strikes the drum, on top of whatever still rings.").section("Strike");
const VELOCITY: Input = Input::level("velocity", "How hard the strike is.")
    .range(-100.0, 100.0)
    .slider(0.0, 1.0, Taper::Even)
    .of_a_part()
    .minor();
const WIDTH: Input =
    Input::number("width", "The stick's half-width, as a share of the longest side. Narrow is bright.")
        .range(0.001, 1.0)
        .slider(0.005, 1.0, Taper::Logarithmic)
        .default(0.25);
const FORCE: Input = Input::sound("in", "A force at the strike point: any sound rings the drum.");
const DECAY: Input = Input::time("decay", "The time in which it falls by 60 dB.", 1000.0)
    .range(0.005, 1000.0)
    .slider(0.05, 30.0, Taper::Logarithmic)
    .default(1.5);
const STIFFNESS: Input =
    Input::number("stiffness", "From a skin at 0 to a plate at 1. It spreads the modes apart, as in a gong.")
        .slider(0.0, 1.0, Taper::Cubic)
        .minor();
const SCATTER: Input =
    Input::number("scatter", "Smears the clicks of the first wavefronts, and leaves the spectrum as it is.")
        .control_rate()
        .minor();
const LEVEL: Input = Input::level("level", "How loud it is.").minor();
const SPREAD: Input =
    Input::number("spread", "How far apart the left and right pickups are, along the first axis.")
        .range(-1.0, 1.0)
        .slider(0.0, 1.0, Taper::Even)
        .default(0.3)
        .minor();
const OUT: Output = Output::sound("out", "The displacement at the pickup.");
const LEFT: Output =
    Output::sound("left", "A pickup to the left of that of out, along the first axis.").minor();
const RIGHT: Output = Output::sound("right", "A pickup to the right of that of out.").minor();
const TABLE: Output = Output::table(
    "table",
    "The surface along the first axis, through the pickup.",
    Size::Exactly(TABLE_POINTS),
)
.span(-1.0, 1.0);

const fn strike(name: &'static str, axis: usize) -> Input {
    Input::number(name, "Where along this axis it is struck.").default(STRIKE_AT[axis]).minor()
}

const fn pickup(name: &'static str, axis: usize) -> Input {
    Input::number(name, "Where along this axis it is heard.").default(PICKUP_AT[axis]).minor()
}

const fn stretch(name: &'static str) -> Input {
    Input::number(name, "Lengthens this side while the drum rings.")
        .range(0.1, 10.0)
        .slider(0.5, 2.0, Taper::Logarithmic)
        .default(1.0)
        .minor()
}

/// The values of one input for each axis. The others get `unused`.
#[inline(always)]
fn per_axis(first: InputId, axes: usize, unused: f32, input: impl Fn(InputId) -> f32) -> PerAxis {
    std::array::from_fn(|axis| if axis < axes { input(first.later_by(axis)) } else { unused })
}

/// The pickups' outputs. The main one is always written, and the others only while they are used.
struct Outputs<'a, S: Simd>([Option<Writer<'a, S>>; PICKUPS]);

impl<'a, S: Simd> Outputs<'a, S> {
    #[inline(always)]
    fn new(io: &Io<'a, S>, outputs: [OutputId; PICKUPS]) -> Self {
        let mut writers = [None, None, None];
        for (pickup, output) in outputs.into_iter().enumerate() {
            if pickup == 0 || io.is_used(output) {
                writers[pickup] = Some(io.output(output).cleared());
            }
        }
        Self(writers)
    }

    fn are_written(&self) -> [bool; PICKUPS] {
        self.0.each_ref().map(Option::is_some)
    }

    #[inline(always)]
    fn settle(self) {
        for writer in self.0.into_iter().flatten() {
            writer.settle();
        }
    }
}

/// What each voice has besides its drum.
struct VoiceState {
    trigger: Trigger,
    /// As it was at the start of the block, or at the last strike in it.
    footprint: Footprint,
    diffusers: [Diffuser; PICKUPS],
    /// Which pickups were written in the last block.
    are_written: [bool; PICKUPS],
    /// Samples until the last of the sound has come out.
    tail_left: usize,
    tail: usize,
    /// Whether the table has been flat since it was last published.
    is_flat: bool,
}

impl VoiceState {
    fn new(rate: f32) -> Self {
        Self {
            trigger: Trigger::default(),
            footprint: Footprint { centre: STRIKE_AT, width: WIDTH.default },
            diffusers: [(); _].map(|()| Diffuser::new(rate)),
            are_written: [false; _],
            tail_left: 0,
            tail: (TAIL_SECONDS * rate) as usize,
            is_flat: true,
        }
    }

    fn begin_block(&mut self, scatter: f32, decay: f32, are_written: [bool; PICKUPS]) {
        let before = std::mem::replace(&mut self.are_written, are_written);
        for (pickup, diffuser) in self.diffusers.iter_mut().enumerate() {
            if are_written[pickup] {
                diffuser.begin_block(scatter * (decay / SHORT_DECAY).min(1.0));
            } else if before[pickup] {
                diffuser.clear();
            }
        }
    }

    fn clear(&mut self) {
        self.diffusers.iter_mut().for_each(Diffuser::clear);
    }

    /// Counts down the diffuser's tail. Returns whether the voice still sounds.
    fn advance_tail(&mut self, is_ringing: bool, samples: usize) -> bool {
        self.tail_left = if is_ringing { self.tail } else { self.tail_left.saturating_sub(samples) };
        self.tail_left > 0
    }

    /// Publishes a line of the surface, at the rate at which tables are played.
    #[inline(always)]
    fn publish<S: Simd>(
        &mut self,
        io: &Io<S>,
        table: OutputId,
        lane: usize,
        through: PerAxis,
        slice: impl FnOnce(&mut Slice),
    ) {
        if super::is_table_due(io, table)
            && !(std::mem::replace(&mut self.is_flat, self.tail_left == 0) && self.is_flat)
        {
            let mut values = [0.0; TABLE_POINTS];
            slice(&mut Slice { through, columns: TABLE_POINTS, values: &mut values });
            // A fresh strike then peaks at about 1.
            io.table_output(table).publish(lane, BLOCK - 1, &values.map(|value| 0.5 * value));
        }
    }
}

/// Draws the surface, which oscillates far faster than the frame rate.
struct SurfaceView([f32; FIELD_COLUMNS * FIELD_ROWS]);

impl SurfaceView {
    fn new() -> Self {
        Self([0.0; _])
    }

    fn picture(&mut self, [strike, pickup]: [PerAxis; 2], slice: impl FnOnce(&mut Slice)) -> Picture {
        let mut values = [0.0; FIELD_COLUMNS * FIELD_ROWS];
        slice(&mut Slice { through: pickup, columns: FIELD_COLUMNS, values: &mut values });
        // Each frame takes the sign that is most like the last, or the whole picture would flicker.
        let sign = 1f32.copysign(values.iter().zip(&self.0).map(|(now, before)| now * before).sum());
        self.0 = values.map(|value| sign * value);
        // The square root keeps a quiet drum visible.
        let shade = |value: f32| (127.0 * (value.abs() / 3.0).sqrt().copysign(value)) as i8;
        Picture::Field(Field::new(self.0.map(shade), [strike, pickup].map(|place| (place[0], place[1]))))
    }
}
