//! Freye and Müller's stereo image of a table.

use crate::dsp::table_player::{PlaybackInputs, TablePlayers};
use eigenpatch_graph::node::*;
use num_complex::Complex32;

ports! {
    inputs {
        TABLE = Input::table("table", "The shape to play.").shapes_node();
        FREQ = Input::frequency("freq", "How many times a second the shape is played.");
        LEVEL = Input::level("level", "How loud the two sides are together.");
        AMOUNT = Input::number("amount", "How wide the image is. 0 is mono, and below zero the sides swap.")
            .range(-1.0, 1.0).default(1.0).control_rate();
    }
    outputs {
        LEFT = Output::sound("left", "Mostly the left of the shape.");
        RIGHT = Output::sound("right", "Mostly the right of the shape.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<StereoSplitter>("stereo_splitter", "Stereo splitter", Family::Shape, PORTS)
    .summary("Plays a table with its left half in the left ear and its right half in the right. The two add up to the mono sound.")
    .explanation(
        "It treats the table as a place: what lies on its left goes to the left ear. So a packet that \
         moves across ψ's ring moves across the stereo picture.",
    )
    .synonyms("split wavetable width");

struct StereoSplitter {
    players: TablePlayers,
    table: Vec<f32>,
    /// The smootherstep less ½, at each point.
    pan_curve: Vec<f32>,
    /// Each lane's amount, and the clock at which it last moved.
    amounts: [(f32, Option<u64>); GROUP],
}

impl Node for StereoSplitter {
    fn new(build: &Build) -> Self {
        let points = build.wired_size(TABLE).unwrap_or(1);
        let pan_at = |u: f32| u * u * u * (u * (6.0 * u - 15.0) + 10.0) - 0.5;
        Self {
            players: TablePlayers::new(build.lanes, points, build.rate),
            table: vec![0.0; points],
            pan_curve: (0..points).map(|index| pan_at(index as f32 / points as f32)).collect(),
            amounts: [(0.0, None); GROUP],
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let table = io.table_input(TABLE);
        let left = io.output(LEFT).cleared();
        let right = io.output(RIGHT).cleared();
        for lane in io.awake().iter() {
            let now = io.input(AMOUNT).lane(lane).at(0);
            if io.frames().start == 0 && self.amounts[lane].0 != now {
                self.amounts[lane] = (now, Some(io.clock()));
            }
            let (amount, moved) = self.amounts[lane];
            let renewed = table.renewed(lane).map(|renewed| renewed.max(moved.unwrap_or(0)));
            let playback = PlaybackInputs::new(io, lane, [FREQ, LEVEL], renewed);
            // The weights act before the mean is removed, or a lone packet would have no side.
            let read = |cycle: &mut [Complex32]| {
                table.read(lane, &mut self.table);
                for ((point, value), pan) in cycle.iter_mut().zip(&self.table).zip(&self.pan_curve) {
                    *point = Complex32::new(0.5 - amount * pan, 0.5 + amount * pan) * value;
                }
            };
            self.players.play(io.simd, lane, &playback, read, |frame, sample| {
                left.set_lane(frame, lane, sample.re);
                right.set_lane(frame, lane, sample.im);
            });
        }
    }

    fn reset(&mut self) {
        self.players.reset();
    }
}
