//! What a node needs in order to have a figure.

use super::geometry::{Area, Point};
use super::shapes::Figure;
use crate::node::kernel::Node;
use crate::node::picture::View;
use crate::node::port::InputId;

pub trait Visualizer: Send + Sized + 'static {
    type Node: Node;
    /// What it needs to know of the node. It is kept for every node, shown or not, so it must be small.
    type Setup: Send + 'static;
    /// What the audio thread hands over. Its vectors keep their lengths.
    type State: Clone + Send + 'static;

    fn setup(node: &Self::Node) -> Self::Setup;

    /// When the node is first shown.
    fn new(setup: Self::Setup) -> (Self, Self::State);

    /// On the audio thread: it only copies, and must not change the sound. `state` holds an older capture.
    fn capture(node: &mut Self::Node, view: &View, state: &mut Self::State);

    /// Takes in a capture, so many seconds after the last that it saw. Gives whether the figure has moved.
    fn observe(&mut self, state: &Self::State, inputs: Inputs, seconds: f32) -> bool;

    fn options(&self) -> Vec<ViewOption> {
        Vec::new()
    }

    fn draw(&mut self, state: &Self::State, inputs: Inputs, sheet: &Sheet) -> Figure;
}

/// The node's inputs at the capture.
#[derive(Clone, Copy)]
pub struct Inputs<'a>(pub(super) &'a [f32]);

impl Inputs<'_> {
    pub fn get(self, input: InputId) -> f32 {
        self.0[input.0]
    }
}

/// Something that the player can choose about a figure. The first choice is the default.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ViewOption {
    pub name: &'static str,
    pub choices: Vec<String>,
}

/// What a figure is drawn on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sheet {
    pub width: f32,
    pub height: f32,
    /// What the widths of lines and the sizes of marks are multiplied by.
    pub weight: f32,
    /// Whether there is room for axes and labels.
    pub is_large: bool,
    pub pointer: Option<Point>,
    /// For each of the options, the index of its choice.
    pub choices: Vec<usize>,
}

impl Sheet {
    pub fn area(&self) -> Area {
        Area { x: 0.0, y: 0.0, width: self.width, height: self.height }
    }

    pub fn choice(&self, option: usize) -> usize {
        self.choices.get(option).copied().unwrap_or(0)
    }
}
