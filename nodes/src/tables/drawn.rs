//! A table that the user draws.

use eigenpatch_graph::node::*;

const POINTS: usize = 512;

choice!(
    enum Interpolation {
        Smooth = "smooth",
        Linear = "linear",
        Steps = "steps",
    }
);

ports! {
    inputs {}
    settings {
        HEIGHTS = Setting::list("heights", "Evenly spaced round one cycle. Drag across the picture to draw them.", List {
            of_pairs: false,
            range: (-1e6, 1e6),
            default: &[0.0, 0.7, 1.0, 0.7, 0.0, -0.7, -1.0, -0.7],
            rule: "a list of 1 to 512 numbers, as in [0, 1, 0.5, -1]",
            obeys: |heights| (1..=POINTS).contains(&heights.len()),
        });
        JOIN = Setting::choice::<Interpolation>("join", "How the line goes from one height to the next.");
    }
    outputs {
        TABLE = Output::table("table", "The drawing.", Size::Exactly(POINTS)).span(-1.0, 1.0);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Drawn>("drawn_table", "Drawing", Family::Table, PORTS)
    .summary(
        "Drag across the picture to draw a waveform, a first state for ψ or a landscape for it to move in.",
    )
    .explanation(
        "Whatever you draw is one cycle. Played, smooth hills sound soft and sharp steps sound bright. As \
         ψ's potential, hills push the packet away and valleys hold it.",
    )
    .synonyms("draw pencil custom waveform potential")
    .lanes(Lanes::Fixed)
    .picture(PictureKind::TallPlot)
    .sketch(Sketch::List(HEIGHTS));

struct Drawn {
    table: Vec<f32>,
    is_published: bool,
}

impl Node for Drawn {
    fn new(build: &Build) -> Self {
        let heights = build.settings.numbers(HEIGHTS);
        let interpolation = build.settings.choice(JOIN);
        let count = heights.len();
        let value = |point: usize| {
            let left = point * count / POINTS;
            let part = (point * count % POINTS) as f64 / POINTS as f64;
            let [a, b, c, d] = [0, 1, 2, 3].map(|offset| heights[(left + count + offset - 1) % count]);
            match interpolation {
                Interpolation::Steps => b,
                Interpolation::Linear => b + (c - b) * part,
                // Catmull and Rom's spline.
                Interpolation::Smooth => {
                    b + 0.5
                        * part
                        * (c - a + part * (2.0 * a - 5.0 * b + 4.0 * c - d + part * (3.0 * (b - c) + d - a)))
                }
            }
        };
        Self { table: (0..POINTS).map(|point| value(point) as f32).collect(), is_published: false }
    }

    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if !std::mem::replace(&mut self.is_published, true) {
            io.table_output(TABLE).publish(0, 0, &self.table);
        }
    }

    fn reset(&mut self) {
        self.is_published = false;
    }

    fn picture(&mut self, _: &View) -> Picture {
        super::picture(&self.table)
    }
}
