//! Drawing a sequencer's steps.

use super::sketch::along;
use super::step_scale::StepScale;
use eigenpatch_graph::patch::{NodeId, PatchNode, Port, Value};
use eigenpatch_graph::spec::Input;
use iced::Point;

pub struct BarPen {
    steps: &'static [Input],
    scale: Option<StepScale>,
    /// The value at the top of the picture, which is that of the highest step if that is past its slider's end.
    top: f32,
    last: Point,
    /// A double-click draws rests.
    erases: bool,
}

impl BarPen {
    pub fn new(
        node: &PatchNode,
        steps: &'static [Input],
        scale: Option<StepScale>,
        at: Point,
        erases: bool,
    ) -> Self {
        let top = steps.iter().map(|step| node.knob(step.name, step).max(step.travel.1)).fold(0.0, f32::max);
        Self { steps, scale, top, last: at, erases }
    }

    /// Below the picture a step is a rest.
    pub fn draw_to(&mut self, id: &NodeId, to: Point) -> Vec<(Port, Value)> {
        let from = std::mem::replace(&mut self.last, to);
        let value = |(index, height): (usize, f64)| {
            let step = self.top * height.min(1.0) as f32;
            let snapped = || self.scale.as_ref()?.snapped(step, self.top);
            let step = if self.erases || step < 0.0 {
                0.0
            } else {
                snapped().unwrap_or((step * 100.0).round() / 100.0)
            };
            (Port::new(id, self.steps[index].name), step.into())
        };
        along(from, to, self.steps.len()).map(value).collect()
    }
}
