//! Plays any table as a tone.

use crate::dsp::table_player::{PlaybackInputs, TablePlayers};
use eigenpatch_graph::node::*;
use num_complex::Complex32;

ports! {
    inputs {
        TABLE = Input::table("table", "The shape to play.").shapes_node();
        FREQ = Input::frequency("freq", "How many times a second the shape is played.");
        LEVEL = Input::level("level", "How loud it is.");
    }
    outputs {
        OUT = Output::sound("out", "The shape, looped.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Wavetable>("wavetable", "Wavetable", Family::Source, PORTS)
    .summary("Loops a table at any pitch, with no aliasing and no DC, and glides as the table changes.")
    .explanation(
        "A table is one cycle of a shape. Going round it many times a second makes a pitch, and the \
         shape's bumps become overtones. Those that would be too high for the sample rate are left out, \
         and the shape may change as it plays.",
    )
    .synonyms("table player wt scan vco")
    .picture(PictureKind::Plot);

struct Wavetable {
    players: TablePlayers,
    table: Vec<f32>,
}

impl Node for Wavetable {
    fn new(build: &Build) -> Self {
        let points = build.wired_size(TABLE).unwrap_or(1);
        Self { players: TablePlayers::new(build.lanes, points, build.rate), table: vec![0.0; points] }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let table = io.table_input(TABLE);
        let out = io.output(OUT).cleared();
        for lane in io.awake().iter() {
            let renewed = table.renewed(lane);
            let playback = PlaybackInputs::new(io, lane, [FREQ, LEVEL], renewed);
            let read = |cycle: &mut [Complex32]| {
                table.read(lane, &mut self.table);
                for (point, &value) in cycle.iter_mut().zip(&self.table) {
                    *point = value.into();
                }
            };
            self.players
                .play(io.simd, lane, &playback, read, |frame, sample| out.set_lane(frame, lane, sample.re));
        }
    }

    fn reset(&mut self) {
        self.players.reset();
    }

    fn picture(&mut self, view: &View) -> Picture {
        crate::tables::picture(&view.table(TABLE).unwrap_or([0.0; _]))
    }
}
