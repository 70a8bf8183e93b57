//! The drum in slow motion, with its bow and its finger.

use super::node::MembraneNode;
use super::*;
use crate::figures::surface::Embedding;
use crate::models::drums::figure::{DrumView, PointInputs, slice_options};
use crate::physics::drum::PICKUPS;
use crate::physics::membrane::{Body, LowModes, SlowMembrane};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, ViewOption, Visualizer};
use std::sync::Arc;

const POINT_INPUTS: PointInputs = PointInputs { strike: STRIKE1, pickup: PICKUP1, spread: SPREAD };

#[derive(Clone)]
pub(super) struct MembraneState {
    lane: usize,
    modes: LowModes,
    are_written: [bool; PICKUPS],
}

pub(super) struct MembraneVisualizer {
    drum: SlowMembrane,
    axes: usize,
    /// As it was last seen.
    lane: usize,
    level: f32,
}

impl Visualizer for MembraneVisualizer {
    type Node = MembraneNode;
    type Setup = (Arc<Body>, usize);
    type State = MembraneState;

    fn setup(node: &MembraneNode) -> Self::Setup {
        (node.voices[0].0.body().clone(), node.axes)
    }

    fn new((body, axes): Self::Setup) -> (Self, Self::State) {
        let (drum, modes) = SlowMembrane::new(body);
        (Self { drum, axes, lane: 0, level: 0.0 }, MembraneState { lane: 0, modes, are_written: [false; _] })
    }

    fn capture(node: &mut MembraneNode, view: &View, state: &mut MembraneState) {
        let (drum, voice) = &node.voices[view.lane];
        state.lane = view.lane;
        state.are_written = voice.are_written;
        drum.copy_low_modes(&mut state.modes);
        state.modes.level *= f32::from(view.is_awake);
    }

    fn observe(
        &mut self,
        MembraneState { lane, modes, .. }: &MembraneState,
        _: Inputs,
        seconds: f32,
    ) -> bool {
        if std::mem::replace(&mut self.lane, *lane) != *lane {
            self.drum.silence();
        }
        self.drum.follow(modes, seconds);
        std::mem::replace(&mut self.level, modes.level) > 0.0 || modes.level > 0.0
    }

    fn options(&self) -> Vec<ViewOption> {
        slice_options(self.axes)
    }

    fn draw(&mut self, state: &MembraneState, inputs: Inputs, sheet: &Sheet) -> Figure {
        let view = DrumView::new(sheet, inputs, self.axes, POINT_INPUTS, self.level, state.are_written);
        let plane = view.plane;
        let displacements = |size| self.drum.displacements(&plane, size);
        let body = self.drum.body().clone();
        let is_round = body.is_round();
        let mut figure = if self.axes == 1 {
            view.string(false, displacements)
        } else {
            let [first, second] =
                plane.axes.map(|axis| body.side(axis) * inputs.get(STRETCH1.later_by(axis)));
            let (name, embedding) = if is_round {
                ("ball", Embedding::Disc)
            } else {
                ("box", Embedding::Rectangle(second / first))
            };
            view.surface(name, embedding, displacements, move |place| body.on_grid(&plane, place))
        };
        view.mark_finger(&mut figure, is_round, inputs.get(TOUCH), (TOUCH_AT, inputs.get(TOUCH_AT)));
        view.mark_bow(&mut figure, inputs.get(BOW));
        view.mark_points(figure)
    }
}
