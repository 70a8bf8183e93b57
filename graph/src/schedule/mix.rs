//! How the wires at an input become its signal.

use crate::buffer::Buffer;
use smallvec::SmallVec;

/// How often an input of a node in a loop must be mixed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Nothing that it needs is made within the loop's block.
    Block,
    FirstFrame,
    Frame,
}

/// How to work out one wired input.
pub(crate) struct Mix {
    pub input: usize,
    pub buffer: Buffer,
    /// `None` where wires replace it.
    pub knob: Option<Fade>,
    /// Those that replace the knob, then those that modulate.
    pub terms: SmallVec<[Term; 1]>,
    pub range: (f32, f32),
    pub control_rate: bool,
    pub pace: Pace,
    /// It has one lane, as has each wire, and is read at every frame. Nothing in it bends or fades.
    pub is_mono: bool,
    /// As its step is.
    pub is_exact: bool,
    /// It is a sound input: it has no range, and an early pass does not read it.
    pub is_sound: bool,
    /// If it is no more than the sum of wires of one lane: the first row of each.
    pub plain_sum: SmallVec<[u32; 4]>,
}

/// One wire's part in an input.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub vertex: usize,
    pub output: usize,
    pub source: Buffer,
    pub fit: Fit,
    /// It adds its signal as it is.
    pub is_bare: bool,
    pub bend: Option<Bend>,
    pub map: Map,
    pub fade: Fade,
    pub latch: Option<usize>,
}

/// A response curve. With u = (x − origin) / reach, u becomes u / (1 + sag·(1 − |u|)) between −1 and 1.
#[derive(Clone, Copy)]
pub(crate) struct Bend {
    pub origin: f32,
    pub reach: f32,
    pub sag: f32,
}

impl Bend {
    /// A span that lies evenly about zero bends about zero, so that a stick keeps its rest.
    pub fn new(curve: f32, (from, to): (f32, f32)) -> Option<Self> {
        let origin = if from == -to { 0.0 } else { from };
        (curve != 0.0 && from != to).then(|| Self {
            origin,
            reach: to - origin,
            sag: 16f32.powf(curve.clamp(-1.0, 1.0)) - 1.0,
        })
    }

    /// The mixer has the same for vectors.
    pub fn of(self, x: f32) -> f32 {
        let to_go = (1.0 - ((x - self.origin) / self.reach).abs()).max(0.0);
        (x - self.origin) / (to_go * self.sag + 1.0) + self.origin
    }
}

/// How a wire's lanes become the input's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    AsItIs,
    /// Lane `n` reads lane `n % lanes`.
    InTurn,
    Sum,
}

#[derive(Clone, Copy)]
pub(crate) enum Map {
    /// Adds `scale·x + offset`.
    Linear { scale: f32, offset: f32 },
    /// Adds `base·2^((x − origin)·octaves_per_unit)`.
    Geometric { base: f32, origin: f32, octaves_per_unit: f32 },
    /// Multiplies by `2^(depth·x)`.
    Octaves { depth: f32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fade {
    Full,
    In,
    Out,
}

impl Fade {
    pub fn is_moving(self) -> bool {
        self != Self::Full
    }

    pub fn is_leaving(self) -> bool {
        self == Self::Out
    }

    /// `progress` runs from 0 to 1. The smoothstep has no corner at either end.
    pub fn weight(self, progress: f32) -> f32 {
        let risen = progress * progress * (3.0 - 2.0 * progress);
        match self {
            Self::Full => 1.0,
            Self::In => risen,
            Self::Out => 1.0 - risen,
        }
    }
}
