//! The field from above, with its phase as colour.

use super::marks::Marks;
use super::node::PsiField;
use super::voice::{self, Setup};
use super::*;
use crate::physics::psi_field::Grid;
use eigenpatch_graph::node::figure::{
    Area, Figure, Inputs, Palette, Places, Raster, Sheet, Texture, Visualizer,
};
use num_complex::Complex32;

/// The scale follows a peak that falls, with this time constant in seconds.
const SCALE_RELEASE: f32 = 0.3;
/// The peak is drawn brighter than full, so that the faint wave behind a slit shows too.
const PEAK_BRIGHTNESS: f32 = 1.5;

#[derive(Clone)]
pub(super) struct FieldState {
    is_sounding: bool,
    psi: Grid,
    table: Vec<f32>,
}

pub(super) struct FieldVisualizer {
    setup: Setup,
    /// Row by row from the top, with the square's far edges too. Empty between notes.
    psi: Vec<Complex32>,
    peak: f32,
}

/// The column and the row of each value of the texture.
fn texels(points: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..=points).rev().flat_map(move |row| (0..=points).map(move |column| [column, row]))
}

impl Visualizer for FieldVisualizer {
    type Node = PsiField;
    type Setup = Setup;
    type State = FieldState;

    fn setup(node: &PsiField) -> Setup {
        node.setup
    }

    fn new(setup: Setup) -> (Self, FieldState) {
        let psi = Grid::new(setup.points.next_power_of_two());
        (
            Self { setup, psi: Vec::new(), peak: 0.0 },
            FieldState { is_sounding: false, psi, table: vec![0.0; setup.points] },
        )
    }

    fn capture(node: &mut PsiField, view: &View, state: &mut FieldState) {
        let sounding = node.lanes.sounding(view);
        state.is_sounding = sounding.is_some();
        if let Some(voice) = sounding {
            state.psi.copy_from(voice.field.psi());
            state.table.copy_from_slice(voice.field.table());
        }
    }

    fn observe(&mut self, state: &FieldState, _: Inputs, seconds: f32) -> bool {
        if !state.is_sounding {
            self.peak = 0.0;
            return !std::mem::take(&mut self.psi).is_empty();
        }
        let points = state.psi.points();
        let mut psi =
            Vec::from_iter(texels(points).map(|[column, row]| state.psi.at(column % points, row % points)));
        let now = psi.iter().map(Complex32::norm_sqr).fold(f32::MIN_POSITIVE, f32::max).sqrt();
        self.peak = now.max(self.peak * (-seconds / SCALE_RELEASE).exp());
        // The phase of the whole cannot be observed, and turns too fast to follow. So it is held still.
        let overlap: Complex32 = psi.iter().zip(&self.psi).map(|(now, before)| before * now.conj()).sum();
        let factor = Complex32::from_polar(PEAK_BRIGHTNESS / self.peak, overlap.arg());
        for value in &mut psi {
            *value *= factor;
        }
        self.psi = psi;
        true
    }

    fn draw(&mut self, state: &FieldState, inputs: Inputs, sheet: &Sheet) -> Figure {
        let side = sheet.width.min(sheet.height);
        let area =
            Area { x: (sheet.width - side) / 2.0, y: (sheet.height - side) / 2.0, width: side, height: side };
        let Setup { arena, path, readout, .. } = self.setup;
        let input = |id| inputs.get(id);
        let packet = voice::packet(input).within(arena);
        let points = state.psi.points();
        let values = if self.psi.is_empty() {
            // As the next note will start.
            let cell = (points as f32).recip();
            let [across, up] = [0, 1].map(|axis| {
                Vec::from_iter((0..=points).map(|at| packet.along(axis, at as f32 * cell, cell)))
            });
            texels(points)
                .map(|[column, row]| 0.5 * across[column] * up[row])
                .map(|psi| [psi.re, psi.im])
                .collect()
        } else {
            bytemuck::cast_slice(&self.psi).to_vec()
        };
        let texture = Texture { area, columns: points + 1, values, palette: Palette::Phase, outline: None };
        let heard = match (readout, path) {
            (Readout::Momentum, _) => " · the path is read in momentum space",
            (_, PathShape::Circle) => " · you hear the circle",
            (_, PathShape::Line) => "",
        };
        let mut figure = Figure {
            rasters: vec![Raster::Texture(texture)],
            caption: format!("colour is phase{heard}"),
            places: Places::Flat(area),
            ..Figure::default()
        };
        let mut marks = Marks { figure: &mut figure, sheet, area };
        marks.arena(arena);
        marks.potential(voice::potential(input));
        marks.packet(packet);
        marks.path(voice::path(path, input), arena, state.is_sounding.then_some(&state.table));
        figure
    }
}
