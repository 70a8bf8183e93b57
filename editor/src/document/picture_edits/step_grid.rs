//! Clicking and dragging on a grid of steps.

use eigenpatch_graph::patch::{NodeId, PatchNode, Port, Value};
use eigenpatch_graph::spec::{NodeSpec, Setting, StepGrid};
use iced::Point;

/// In rows: how far a press on a hit must move up or down to become a change of its chance, and the drag from certain to never.
const CHANCE_THRESHOLD: f32 = 0.4;
const CHANCE_TRAVEL: f32 = 5.0;
const CERTAIN: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Undecided,
    Paint,
    Chance,
}

/// A press turns a rest into a hit, a hit into an accent and an accent into a rest. A drag along the row paints that,
/// and one up or down sets the chance instead.
pub struct GridPen {
    grid: StepGrid,
    hits: &'static Setting,
    chances: &'static Setting,
    steps: usize,
    step: usize,
    from: Point,
    /// The row's hits and chances before the press.
    before: [Vec<f64>; 2],
    mode: Mode,
}

fn numbers(node: &PatchNode, setting: &Setting, steps: usize, rest: f64) -> Vec<f64> {
    let Value::List(items) = node.setting(setting) else { return Vec::new() };
    let number =
        |index: usize| if let Some(&Value::Number(number)) = items.get(index) { number } else { rest };
    (0..steps.max(items.len())).map(number).collect()
}

/// Without the steps at its end that say nothing.
fn list(mut numbers: Vec<f64>, rest: f64) -> Value {
    while numbers.pop_if(|last| *last == rest).is_some() {}
    Value::List(numbers.into_iter().map(Value::Number).collect())
}

impl GridPen {
    pub fn new(node: &PatchNode, spec: &NodeSpec, grid: StepGrid, at: Point) -> Self {
        let input = &spec.inputs_from(grid.steps)[0];
        let steps = node.knob(input.name, input).round() as usize;
        let row = (((1.0 - at.y) * grid.rows as f32) as usize).min(grid.rows - 1);
        let [hits, chances] = [grid.hits, grid.chances].map(|first| spec.setting_at(first.later_by(row)));
        let before = [numbers(node, hits, steps, StepGrid::REST), numbers(node, chances, steps, CERTAIN)];
        Self { grid, hits, chances, steps, step: step_at(at, steps), from: at, before, mode: Mode::Undecided }
    }

    pub fn draw_to(&mut self, id: &NodeId, to: Point) -> Vec<(Port, Value)> {
        let [mut hits, mut chances] = self.before.clone();
        let step = step_at(to, self.steps);
        let rows_up = (to.y - self.from.y) * self.grid.rows as f32;
        self.mode = match self.mode {
            Mode::Undecided if rows_up.abs() > CHANCE_THRESHOLD && step == self.step => Mode::Chance,
            Mode::Undecided if step != self.step => Mode::Paint,
            mode => mode,
        };
        if self.mode == Mode::Chance {
            hits[self.step] = hits[self.step].max(StepGrid::HIT);
            let chance = chances[self.step] + f64::from(rows_up / CHANCE_TRAVEL);
            chances[self.step] = (chance.clamp(0.0, CERTAIN) * 20.0).round() / 20.0;
        } else {
            let painted = (hits[self.step] + 1.0) % (StepGrid::ACCENT + 1.0);
            let span = step.min(self.step)..=step.max(self.step);
            hits[span.clone()].fill(painted);
            if painted == StepGrid::REST {
                chances[span].fill(CERTAIN);
            }
        }
        vec![
            (Port::new(id, self.hits.name), list(hits, StepGrid::REST)),
            (Port::new(id, self.chances.name), list(chances, CERTAIN)),
        ]
    }
}

fn step_at(place: Point, steps: usize) -> usize {
    let across = (place.x - StepGrid::MARGIN) / (1.0 - StepGrid::MARGIN);
    ((across * steps as f32) as usize).min(steps - 1)
}
