//! ψ in its potential, over the packet that it started as.

use super::voice;
use super::*;
use crate::dsp::math::peak;
use crate::physics::schroedinger::Packet;

/// The table's peak is at most 1.5.
const TABLE_HEIGHT: f32 = 1.0 / 1.5;
const POTENTIAL_HEIGHT: f32 = 0.9;

/// `sounding` is the table of the voice that is shown.
pub(super) fn plot(sounding: Option<&[f32]>, readout: Readout, view: &View) -> Plot {
    let point = |table: &[f32], u: f32| table[(u * table.len() as f32) as usize % table.len()];
    let is_signed = matches!(readout, Readout::Real | Readout::Imaginary);
    let height = |value: f32| if is_signed { 0.5 + 0.5 * value * TABLE_HEIGHT } else { value * TABLE_HEIGHT };

    // Drawn from the inputs, so that it follows the sliders between notes.
    let packet = Packet { center: view.input(CENTER), width: view.input(WIDTH) };
    let initial = view.table(INITIAL).map(|table| (table, peak(&table).max(f32::MIN_POSITIVE)));
    let drawn = view.table(POTENTIAL).unwrap_or([0.0; _]);
    let start = Plot::curve(|u| {
        let psi = initial.as_ref().map_or_else(|| packet.at(u), |(table, peak)| point(table, u) / peak);
        height(if readout == Readout::Density { psi * psi } else { psi })
    });

    let shape = voice::potential(|id| view.input(id));
    let mut potential = Plot::curve(|u| shape.at(u, 1.0 / CURVE_POINTS as f32) + point(&drawn, u));
    let floor = potential.into_iter().fold(0.0, f32::min);
    // A low wall looks low, and a high one still fits.
    let scale = POTENTIAL_HEIGHT / (potential.into_iter().fold(floor, f32::max) - floor).hypot(1.0);
    for value in &mut potential {
        *value = (*value - floor) * scale;
    }

    let mut plot = Plot::new(sounding.map_or(start, |table| Plot::curve(|u| height(point(table, u)))));
    plot.ghost = (sounding.is_some() && readout != Readout::Momentum).then_some(start);
    plot.baseline = height(0.0);
    plot.guide = Some(potential);
    plot
}
