//! The standard shapes, as a table.

use crate::dsp::math::phasor;
use eigenpatch_graph::node::*;

choice!(
    enum Shape {
        Gaussian = "gaussian",
        Sine = "sine",
        Cosine = "cosine",
        Parabola = "parabola",
        Barrier = "barrier",
        Saw = "saw",
        Square = "square",
        Triangle = "triangle",
    }
);

ports! {
    inputs {
        SHIFT = Input::number("shift", "Moves the shape to the right, round the ring.").range(-1000.0, 1000.0).slider(-0.5, 0.5, Taper::Even).control_rate();
        SCALE = Input::number("scale", "Stretches it about its middle. At ½ a wave fits twice.")
            .range(0.01, 100.0).slider(0.05, 4.0, Taper::Logarithmic).default(1.0).control_rate();
        HEIGHT = Input::number("height", "What the shape is multiplied by.").range(-1000.0, 1000.0).slider(-2.0, 2.0, Taper::Even).default(1.0).control_rate();
    }
    settings {
        SHAPE = Setting::choice::<Shape>("shape", "The bell, the parabola and the barrier lie above zero. The waves swing about it.");
        POINTS = Setting::count("points", "The table's length. It holds half as many harmonics.", 64, 1024).default(512);
    }
    outputs {
        TABLE = Output::table("table", "The shape.", Size::Setting(POINTS)).span(-1.0, 1.0);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<ShapeTable>("shape_table", "Shape", Family::Table, PORTS)
    .summary("A bell, a wave, a bowl or a wall, to play as a tone or to give to ψ as its first state or its potential.")
    .explanation(
        "The same drawing means different things to different nodes. Played, it is a waveform. As ψ's \
         first state it is where the particle starts, and as ψ's potential it is the ground that the \
         particle rolls over.",
    )
    .synonyms("gaussian bell parabola bowl potential wall")
    .picture(PictureKind::Plot);

/// At a scale of 1: the bell's standard deviation and the barrier's width.
const NARROW: f32 = 0.1;

struct ShapeTable {
    shape: Shape,
    table: Vec<f32>,
    published: [Option<[f32; 3]>; GROUP],
}

impl Shape {
    #[inline(always)]
    fn fill(self, [shift, scale, height]: [f32; 3], table: &mut [f32]) {
        let wrapped = |turns: f32| turns - turns.round_ties_even();
        let step = 1.0 / table.len() as f32;
        // A jump is spread over one point, so that a shift of less than a point still moves it.
        let edge = |distance: f32| (2.0 * distance * scale / step).clamp(-1.0, 1.0);
        for (index, value) in table.iter_mut().enumerate() {
            let x = wrapped(index as f32 * step - 0.5 - wrapped(shift)) / scale;
            let phase = wrapped(x + 0.5);
            let triangle = 4.0 * wrapped(phase + 0.25).abs() - 1.0;
            *value = height
                * match self {
                    Self::Gaussian => (-0.5 * (x / NARROW).powi(2)).exp(),
                    Self::Sine => phasor(phase).im,
                    Self::Cosine => phasor(phase).re,
                    Self::Parabola => 4.0 * x * x,
                    Self::Barrier => 0.5 + 0.5 * edge(NARROW / 2.0 - x.abs()),
                    Self::Saw => 2.0 * phase * edge(0.5 - phase.abs()),
                    Self::Square => edge(triangle / 4.0),
                    Self::Triangle => triangle,
                };
        }
    }
}

impl Node for ShapeTable {
    fn new(build: &Build) -> Self {
        Self {
            shape: build.settings.choice(SHAPE),
            table: vec![0.0; build.settings.count(POINTS)],
            published: [None; GROUP],
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for lane in io.awake().iter() {
            let knobs = [SHIFT, SCALE, HEIGHT].map(|id| io.input(id).lane(lane).at(0));
            if self.published[lane].replace(knobs) != Some(knobs) {
                self.shape.fill(knobs, &mut self.table);
                io.table_output(TABLE).publish(lane, 0, &self.table);
            }
        }
    }

    fn reset(&mut self) {
        self.published = [None; GROUP];
    }

    fn picture(&mut self, view: &View) -> Picture {
        let mut table = [0.0; CURVE_POINTS];
        self.shape.fill([SHIFT, SCALE, HEIGHT].map(|id| view.input(id)), &mut table);
        super::picture(&table)
    }
}
