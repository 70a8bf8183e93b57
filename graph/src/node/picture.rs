//! What a node shows of itself. The editor draws these forms and knows no particular node.

use super::port::InputId;
use super::table::TableReader;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureKind {
    Field,
    TallPlot,
    Plot,
    Meter,
    /// Twice as wide as it is high.
    Panel,
    /// With room to click on small parts.
    #[doc(hidden)]
    Large,
    #[doc(hidden)]
    Square,
}

pub const CURVE_POINTS: usize = 128;

/// Heights from 0 at the bottom to 1 at the top, evenly spaced from left to right.
pub type Curve = [f32; CURVE_POINTS];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "the audio thread cannot box it")]
pub enum Picture {
    #[default]
    Blank,
    Plot(Plot),
    Field(Field),
    Marks(Marks),
    /// Left and right peaks, as linear gain.
    Meter([f32; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plot {
    pub main: Curve,
    /// The height of zero. The space between it and `main` is shaded.
    pub baseline: f32,
    /// Drawn faintly behind: where `main` started from, or its other half.
    pub ghost: Option<Curve>,
    /// Drawn in another colour: what `main` moves in.
    pub guide: Option<Curve>,
    /// A place from (0, 0) at the bottom left to (1, 1).
    pub dot: Option<(f32, f32)>,
}

impl Plot {
    pub fn new(main: Curve) -> Self {
        Self { main, baseline: 0.0, ghost: None, guide: None, dot: None }
    }

    /// Samples `height` for x from 0 up to 1.
    pub fn curve(mut height: impl FnMut(f32) -> f32) -> Curve {
        std::array::from_fn(|index| height(index as f32 / CURVE_POINTS as f32))
    }
}

pub const FIELD_COLUMNS: usize = 40;
pub const FIELD_ROWS: usize = 18;

/// A surface seen from above.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// Row by row from the bottom, above or below zero.
    pub shades: [i8; FIELD_COLUMNS * FIELD_ROWS],
    /// Places from (0, 0) at the bottom left to (1, 1).
    pub points: [(f32, f32); 2],
}

impl Field {
    pub fn new(shades: [i8; FIELD_COLUMNS * FIELD_ROWS], points: [(f32, f32); 2]) -> Self {
        Self { shades, points }
    }
}

pub const MAX_MARKS: usize = 512;

/// A place from (0, 0) at the bottom left to (1, 1), and a brightness from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mark {
    pub x: f32,
    pub y: f32,
    pub glow: f32,
    /// On a panel: its radius, as a share of the height.
    pub radius: f32,
}

impl Mark {
    pub fn new(x: f32, y: f32, glow: f32) -> Self {
        let [x, y, glow] = [x, y, glow].map(|value| if value > 0.0 { value.min(1.0) } else { 0.0 });
        Self { x, y, glow, radius: 0.0 }
    }

    pub fn sized(self, radius: f32) -> Self {
        Self { radius, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MarkStyle {
    Beads,
    /// Beads in a square, round which a circle is drawn.
    Ring,
    /// Lines from half height.
    Stems,
    /// Rings of their own sizes, filled as they glow.
    Panel,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marks {
    pub style: MarkStyle,
    /// Drawn behind them.
    pub ground: Option<Curve>,
    marks: [Mark; MAX_MARKS],
    count: usize,
}

impl Marks {
    pub fn new(style: MarkStyle, marks: impl Iterator<Item = Mark>) -> Self {
        let mut all = [Mark::new(0.0, 0.0, 0.0); MAX_MARKS];
        let count = all.iter_mut().zip(marks).map(|(slot, mark)| *slot = mark).count();
        Self { style, ground: None, marks: all, count }
    }

    pub fn over(self, ground: Curve) -> Self {
        Self { ground: Some(ground), ..self }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Mark> {
        self.marks[..self.count].iter()
    }
}

/// The lane to draw, which is the newest voice, and its inputs.
pub struct View<'a> {
    pub lane: usize,
    pub is_awake: bool,
    /// For work that is worth doing with vectors.
    pub level: fearless_simd::Level,
    pub(crate) inputs: &'a [f32],
    pub(crate) table: &'a dyn Fn(InputId) -> TableReader<'a>,
}

impl View<'_> {
    pub fn input(&self, input: InputId) -> f32 {
        self.inputs[input.0]
    }

    /// What is wired to a table input, if anything is.
    pub fn table(&self, input: InputId) -> Option<Curve> {
        let reader = (self.table)(input);
        let mut curve = [0.0; CURVE_POINTS];
        reader.read(self.lane, &mut curve);
        reader.is_wired().then_some(curve)
    }
}
