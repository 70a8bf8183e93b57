//! The grid's steps. A hit is as high as it is likely.

use super::{Cell, Cells, DrumGrid, MAX_STEPS, ROWS, STEPS, step_count};
use eigenpatch_graph::node::View;
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::spec::StepGrid;

/// The least height of a row that has room for its number.
const MIN_NUMBERED: f32 = 12.0;

/// With the step that is playing.
type State = (Cells, Option<usize>);

pub(super) struct GridVisualizer(State);

impl Visualizer for GridVisualizer {
    type Node = DrumGrid;
    type Setup = ();
    type State = State;

    fn setup(_: &DrumGrid) {}

    fn new((): ()) -> (Self, State) {
        let empty = ([[Cell::default(); MAX_STEPS]; ROWS], None);
        (Self(empty), empty)
    }

    fn capture(node: &mut DrumGrid, _: &View, state: &mut State) {
        *state = (node.cells, node.state.step);
    }

    fn observe(&mut self, state: &State, _: Inputs, _: f32) -> bool {
        std::mem::replace(&mut self.0, *state) != *state
    }

    fn draw(&mut self, (cells, playing): &State, inputs: Inputs, sheet: &Sheet) -> Figure {
        let steps = step_count(inputs.get(STEPS));
        let mut figure = Figure { caption: format!("{steps} steps"), ..Figure::default() };
        let margin = StepGrid::MARGIN * sheet.width;
        let [width, height] = [(sheet.width - margin) / steps as f32, sheet.height / ROWS as f32];
        let gap = (0.12 * width.min(height)).max(1.0);
        // A box is an upright stroke as wide as a step, so that all of one colour make one path.
        let mut boxes = |share_of: &dyn Fn(usize, Cell) -> Option<f32>, ink| {
            let places = cells
                .iter()
                .enumerate()
                .flat_map(|(row, cells)| (0..steps).map(move |step| (row, step, cells[step])));
            let ends = places.filter_map(|(row, step, cell)| {
                let x = margin + (step as f32 + 0.5) * width;
                let bottom = (row + 1) as f32 * height - gap / 2.0;
                Some([[x, bottom], [x, bottom - share_of(step, cell)? * (height - gap)]])
            });
            figure.segments(ends, width - gap, ink);
        };
        let group = if steps.is_multiple_of(3) && !steps.is_multiple_of(4) { 3 } else { 4 };
        boxes(&|step, _| (step / group % 2 == 0).then_some(1.0), Colour::Dim.at(0.22));
        boxes(&|step, _| (step / group % 2 == 1).then_some(1.0), Colour::Dim.at(0.11));
        boxes(&|_, cell| cell.is_set.then_some(1.0), Colour::Main.at(0.2));
        boxes(&|_, cell| (cell.is_set && !cell.is_accented).then_some(cell.chance), Colour::Main.at(0.8));
        boxes(&|_, cell| cell.is_accented.then_some(cell.chance), Colour::Text.at(1.0));
        boxes(&|step, _| (Some(step) == *playing).then_some(1.0), Colour::Text.at(0.2));
        for row in (0..ROWS).filter(|_| height >= MIN_NUMBERED) {
            figure.label(
                (row + 1).to_string(),
                [0.4 * margin, (row as f32 + 0.5) * height],
                Align::Centre,
                Colour::Dim.at(1.0),
            );
        }
        figure
    }
}
