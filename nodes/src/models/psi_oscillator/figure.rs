//! ψ with its phase as colour, over its potential, and its past rising behind it.

use super::voice::{self, Voice};
use super::*;
use crate::dsp::fft::Fft;
use crate::dsp::math::{peak, phasor};
use crate::figures::history::History;
use crate::figures::shares;
use crate::models::psi_lanes::Simulation;
use crate::physics::schroedinger::{Packet, RING_LENGTH};
use eigenpatch_graph::node::figure::{Colour, Figure, Inputs, Palette, Raster, Sheet, Texture};
use num_complex::Complex32;

const MIN_COLUMNS: usize = 512;
const HISTORY_ROWS: usize = 180;
const HISTORY_SECONDS: f32 = 4.0;
/// The top of the barrier's slider, so that its handle sits on the wall.
const FULL_POTENTIAL: f32 = 3.0;
/// The scale follows a peak that falls, with this time constant in seconds, so a packet that has spread still shows.
const SCALE_RELEASE: f32 = 1.5;

#[derive(Clone)]
pub(super) struct PsiState {
    is_sounding: bool,
    psi: Vec<Complex32>,
    table: Vec<f32>,
    initial: Option<Curve>,
    landscape: Option<Curve>,
}

impl PsiState {
    pub fn new(points: usize) -> Self {
        Self {
            is_sounding: false,
            psi: vec![Complex32::ZERO; points],
            table: vec![0.0; points],
            initial: None,
            landscape: None,
        }
    }

    pub fn copy(&mut self, sounding: Option<&Voice>, view: &View) {
        self.is_sounding = sounding.is_some();
        if let Some(voice) = sounding {
            self.psi.copy_from_slice(voice.psi());
            self.table.copy_from_slice(voice.table());
        }
        self.initial = view.table(INITIAL);
        self.landscape = view.table(POTENTIAL);
    }
}

pub(super) struct PsiFigure {
    readout: Readout,
    transforms: [Fft; 2],
    /// Scaled to a peak of at most 1, with the ring's first point again at its end.
    psi: Vec<Complex32>,
    peak: f32,
    history: History,
    curves: [Option<Curve>; 2],
}

/// Round the ring.
fn between_points(values: &[f32], u: f32) -> f32 {
    let place = u * values.len() as f32;
    let [from, to] = [0, 1].map(|step| values[(place as usize + step) % values.len()]);
    from + (to - from) * place.fract()
}

/// As the next note will start, with a peak of 1.
fn packet(state: &PsiState, inputs: Inputs, count: usize) -> impl Iterator<Item = Complex32> {
    let bell = Packet { center: inputs.get(CENTER), width: inputs.get(WIDTH) };
    let scale = state.initial.map_or(1.0, |shape| peak(&shape).max(f32::MIN_POSITIVE).recip());
    let turns = inputs.get(MOMENTUM) * RING_LENGTH / std::f32::consts::TAU;
    shares(count).map(move |u| {
        phasor(turns * u)
            * state.initial.as_ref().map_or_else(|| bell.at(u), |shape| scale * between_points(shape, u))
    })
}

impl PsiFigure {
    pub fn new(points: usize, readout: Readout) -> Self {
        let columns = points * MIN_COLUMNS.div_ceil(points).max(2);
        Self {
            readout,
            transforms: [Fft::forward(points), Fft::inverse(columns)],
            psi: vec![Complex32::ZERO; columns + 1],
            peak: 0.0,
            history: History::new(columns + 1, HISTORY_ROWS, HISTORY_SECONDS),
            curves: [None; 2],
        }
    }

    pub fn observe(&mut self, state: &PsiState, seconds: f32) -> bool {
        let was_sounding = self.peak > 0.0;
        if state.is_sounding {
            let mut psi = self.interpolated(&state.psi);
            let now = psi.iter().map(Complex32::norm_sqr).fold(f32::MIN_POSITIVE, f32::max).sqrt();
            self.peak = now.max(self.peak * (-seconds / SCALE_RELEASE).exp());
            // The phase of the whole cannot be observed, and turns too fast to follow. So it is held still.
            let overlap: Complex32 = psi.iter().zip(&self.psi).map(|(now, before)| before * now.conj()).sum();
            let factor = Complex32::from_polar(self.peak.recip(), overlap.arg());
            for value in &mut psi {
                *value *= factor;
            }
            self.psi = psi;
        } else {
            self.psi.fill(Complex32::ZERO);
            self.peak = 0.0;
        }
        let curves = [state.initial, state.landscape];
        let has_new_curves = std::mem::replace(&mut self.curves, curves) != curves;
        self.history.push(bytemuck::cast_slice(&self.psi), seconds) || has_new_curves || was_sounding
    }

    /// By zero-padding its spectrum, which is how the model itself sees the places between its points.
    fn interpolated(&mut self, psi: &[Complex32]) -> Vec<Complex32> {
        let mut spectrum = psi.to_vec();
        self.transforms[0].run(&mut spectrum);
        let (rising, falling) = spectrum.split_at(psi.len().div_ceil(2));
        let mut fine = [rising, &vec![Complex32::ZERO; self.psi.len() - 1 - psi.len()], falling].concat();
        self.transforms[1].run(&mut fine);
        fine.push(fine[0]);
        fine
    }

    pub fn draw(&self, state: &PsiState, inputs: Inputs, sheet: &Sheet) -> Figure {
        let area = sheet.area();
        let columns = self.psi.len();
        let mut figure =
            Figure { caption: "colour is phase · the past rises".to_owned(), ..Figure::default() };
        let past = self.history.rows(sheet.height as usize / 2).rev().flat_map(|(age, row)| {
            let fade = 0.78 * (1.0 - age * age);
            row.iter().map(move |value| value.map(|part| part * fade))
        });
        let texture =
            Texture { area, columns, values: past.collect(), palette: Palette::Phase, outline: None };
        figure.rasters.push(Raster::Texture(texture));

        let start: Vec<Complex32> = packet(state, inputs, columns).collect();
        let psi = if state.is_sounding { &self.psi } else { &start };
        let hill = area.band(0.0, if sheet.is_large { 0.46 } else { 0.7 });
        let height =
            |psi: &Complex32| if self.readout == Readout::Magnitude { psi.norm() } else { psi.norm_sqr() };
        let heights: Vec<f32> = psi.iter().map(height).collect();
        let hues = |brightness: f32| {
            psi.iter().map(move |psi| psi * (brightness / psi.norm().max(1e-9))).map(|hue| [hue.re, hue.im])
        };
        let brightness = if state.is_sounding { 1.0 } else { 0.45 };
        let values = hues(brightness).chain(hues(0.6 * brightness)).collect();
        let outline = Some(heights.clone());
        figure.rasters.push(Raster::Texture(Texture {
            area: hill,
            columns,
            values,
            palette: Palette::Phase,
            outline,
        }));

        Self::draw_potential(&mut figure, state, inputs, sheet);
        let curve =
            |heights: Vec<f32>| shares(columns).zip(heights).map(|(u, height)| hill.point([u, height]));
        if state.is_sounding {
            figure.line(curve(start.iter().map(height).collect()), sheet.weight, Colour::Text.at(0.16));
        }
        figure.line(curve(heights), 1.4 * sheet.weight, Colour::Text.at(brightness.max(0.6)));
        if state.is_sounding && !matches!(self.readout, Readout::Density | Readout::Magnitude) {
            figure.caption += " · the orange line is what you hear";
            let zero = if self.readout == Readout::Momentum { 0.52 } else { 0.74 };
            let heard = shares(state.table.len() + 1)
                .zip(state.table.iter().cycle())
                .map(|(u, value)| area.point([u, zero + 0.16 * value]));
            figure.line(heard, 1.4 * sheet.weight, Colour::Main.at(1.0));
        }
        figure
    }

    fn draw_potential(figure: &mut Figure, state: &PsiState, inputs: Inputs, sheet: &Sheet) {
        let count = (sheet.width as usize).clamp(128, 1024);
        let shape = voice::potential(|id| inputs.get(id));
        // A wall that is thinner than the model's cells is, to the model, one cell thick and lower.
        let cell =
            (count as f32).recip().max(((state.psi.len() as f32).recip() - shape.barrier_width).max(0.0));
        let landscape = |u| state.landscape.as_ref().map_or(0.0, |curve| between_points(curve, u));
        let heights: Vec<f32> = shares(count).map(|u| shape.at(u, cell) + landscape(u)).collect();
        let floor = heights.iter().copied().fold(0.0, f32::min);
        let top = heights.iter().fold(FULL_POTENTIAL, |top, height| top.max(height - floor));
        let curve: Vec<_> = shares(count)
            .zip(heights)
            .map(|(u, height)| sheet.area().point([u, (height - floor) / top]))
            .collect();
        figure.fill_to(&curve, sheet.height, Colour::Guide.at(0.13));
        figure.line(curve, 1.2 * sheet.weight, Colour::Guide.at(0.85));
    }
}
