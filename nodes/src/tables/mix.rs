//! Two tables made one.

use eigenpatch_graph::node::*;

choice!(
    enum Mode {
        Blend = "blend",
        Add = "add",
        Multiply = "multiply",
    }
);

ports! {
    inputs {
        A = Input::table("a", "What comes out when mix is 0.").shapes_node();
        B = Input::table("b", "What mix brings in.").shapes_node();
        MIX = Input::number("mix", "From a alone to: b alone, a plus b, or a times b.").default(0.5).control_rate();
    }
    settings {
        MODE = Setting::choice::<Mode>("mode", "How b is brought in.");
    }
    outputs {
        TABLE = Output::table("table", "The result, as long as the longer of the two.", Size::LargestInput).span(-1.0, 1.0);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<TableMix>("table_mix", "Table mix", Family::Table, PORTS)
    .summary("Morphs from one table to another, adds them, or uses one as a window over the other.")
    .explanation(
        "It works on two shapes, point by point. Blending or adding them mixes their overtones. \
         Multiplying uses one as a window that lets part of the other through.",
    )
    .synonyms("morph crossfade blend window")
    .picture(PictureKind::Plot);

struct TableMix {
    mode: Mode,
    /// By lane.
    tables: Vec<Vec<f32>>,
    second: Vec<f32>,
    /// When either table was renewed, and the mix.
    published: [Option<(Option<u64>, f32)>; GROUP],
}

impl Node for TableMix {
    fn new(build: &Build) -> Self {
        let second = vec![0.0; build.wired_size(A).max(build.wired_size(B)).unwrap_or(1)];
        Self {
            mode: build.settings.choice(MODE),
            tables: vec![second.clone(); build.lanes],
            second,
            published: [None; GROUP],
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for lane in io.awake().iter() {
            let renewed = io.table_input(A).renewed(lane).max(io.table_input(B).renewed(lane));
            let mix = io.input(MIX).lane(lane).at(0);
            if self.published[lane].replace((renewed, mix)) == Some((renewed, mix)) {
                continue;
            }
            io.table_input(A).read(lane, &mut self.tables[lane]);
            io.table_input(B).read(lane, &mut self.second);
            for (a, &b) in self.tables[lane].iter_mut().zip(&self.second) {
                *a += mix
                    * match self.mode {
                        Mode::Blend => b - *a,
                        Mode::Add => b,
                        Mode::Multiply => *a * (b - 1.0),
                    };
            }
            io.table_output(TABLE).publish(lane, io.frame_of(renewed), &self.tables[lane]);
        }
    }

    fn reset(&mut self) {
        self.published = [None; GROUP];
    }

    fn picture(&mut self, view: &View) -> Picture {
        super::picture(&self.tables[view.lane])
    }
}
