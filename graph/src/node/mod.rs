//! Everything that a node's file needs: `use eigenpatch_graph::node::*`.

pub(crate) mod buffer;
mod io;
mod picture;
mod signal;
mod simd;
pub(crate) mod table;

pub(crate) use io::Call;
pub use io::Io;
pub use picture::{
    CURVE_POINTS, Curve, FIELD_COLUMNS, FIELD_ROWS, Field, MOST_MARKS, Mark, MarkStyle, Marks, Picture,
    PictureKind, Plot, View,
};
pub use signal::{LaneReader, Signal, Writer};
pub use simd::{LaneSet, Mask, PerLane, Vector, exp2};
pub use table::{TableReader, TableWriter};

pub use crate::spec::{
    Family, Handle, Input, InputId, Lanes, List, NodeSpec, Output, OutputId, Part, Setting, Size, Sketch,
    Taper,
};
pub use crate::{BLOCK, GROUP, choice, ports, presets};
pub use fearless_simd::prelude::*;

use crate::spec::Settings;
use fearless_simd::{Level, dispatch};
use std::any::Any;

/// Below this (−120 dB) a sound is over.
pub const SILENCE: f32 = 1e-6;

/// What a node does to the signal, for up to [`GROUP`] lanes at once.
///
/// Only `new` may allocate. The other methods run on the audio thread.
pub trait Node: Send + Sized + 'static {
    fn new(build: &Build) -> Self;

    /// Writes every used signal output over `io.frames()`, which is a whole block, or one frame
    /// inside a feedback loop. Lanes outside `io.awake()` must keep their state.
    ///
    /// Mark it `#[inline(always)]`: it is compiled once for each instruction set.
    fn process<S: Simd>(&mut self, io: &Io<S>);

    /// Forgets all sound, after the node has put out NaN or infinity.
    fn reset(&mut self);

    /// What the editor draws, if the spec declares a picture. It must not change the sound.
    fn picture(&mut self, _view: &View) -> Picture {
        Picture::Blank
    }

    /// Where its picture is held, from (0, 0) at the bottom left to (1, 1), if the spec declares `Sketch::Touch`.
    fn touch(&mut self, _place: Option<(f32, f32)>) {}

    /// Where a controller has put an input that is `played`, if it has.
    fn played(&self, _input: InputId) -> Option<f32> {
        None
    }

    /// Takes what still sounds from the node that it replaces, if the spec is `inheriting`. The rest of `old` is freed elsewhere.
    fn inherit(&mut self, _old: &mut Self) {}
}

/// A node that has no work to do.
pub struct Inert;

impl Node for Inert {
    fn new(_: &Build) -> Self {
        Self
    }

    fn process<S: Simd>(&mut self, _: &Io<S>) {}

    fn reset(&mut self) {}
}

/// What is fixed for as long as a node lives.
#[non_exhaustive]
pub struct Build<'a> {
    /// Samples a second.
    pub rate: f32,
    /// Lanes in this group.
    pub lanes: usize,
    /// The device's channels.
    pub channels: usize,
    pub settings: &'a Settings,
    pub(crate) knobs: &'a [f32],
    pub(crate) seed: u64,
    pub(crate) first_lane: usize,
    pub(crate) all_lanes: usize,
    pub(crate) widest: usize,
    pub(crate) wired_sizes: &'a [usize],
    pub(crate) claimed: u128,
}

impl Build<'_> {
    /// A seed made of the patch's, the node's and the lane's number.
    pub fn seed(&self, lane: usize) -> u64 {
        crate::compile::mix_seeds(self.seed, (self.first_lane + lane) as u64)
    }

    /// An input's knob as the node starts, for work that is too long for the audio thread. A wire may replace it.
    pub fn knob(&self, input: InputId) -> f32 {
        self.knobs[input.0]
    }

    /// All that the patch's nodes of this kind have claimed: see `NodeSpec::claims`.
    pub fn claimed(&self) -> u128 {
        self.claimed
    }

    /// A seed that is the same for all of the node's lanes.
    pub fn shared_seed(&self) -> u64 {
        self.seed
    }

    /// On a node that makes copies of its lanes: which copy `lane` is in, and how many there are.
    pub fn copy_of(&self, lane: usize) -> (usize, usize) {
        ((self.first_lane + lane) / self.widest, self.all_lanes / self.widest)
    }

    /// For an input that `shapes_node`: a table's points or a signal's lanes, if it is wired.
    pub fn wired_size(&self, input: InputId) -> Option<usize> {
        Some(self.wired_sizes[input.0]).filter(|&size| size > 0)
    }
}

/// A node with its type and the instruction set hidden.
pub(crate) trait Kernel: Send + Any {
    fn run(&mut self, level: Level, call: &Call);
    fn forget(&mut self);
    fn draw(&mut self, view: &View) -> Picture;
    fn feel(&mut self, place: Option<(f32, f32)>);
    fn succeed(&mut self, old: &mut dyn Any);
    fn played_value(&self, input: InputId) -> Option<f32>;
}

impl<N: Node> Kernel for N {
    fn run(&mut self, level: Level, call: &Call) {
        dispatch!(level, simd => self.process(&Io::new(simd, call)));
    }

    fn forget(&mut self) {
        self.reset();
    }

    fn draw(&mut self, view: &View) -> Picture {
        self.picture(view)
    }

    fn played_value(&self, input: InputId) -> Option<f32> {
        self.played(input)
    }

    fn feel(&mut self, place: Option<(f32, f32)>) {
        self.touch(place);
    }

    fn succeed(&mut self, old: &mut dyn Any) {
        old.downcast_mut().into_iter().for_each(|old| self.inherit(old));
    }
}
