//! A room's taps along time, the left side upwards and the right downwards, each lit as sound comes out of it.
//!
//! Behind them is the distribution that they were drawn from. At a collapse it flares, and the new taps grow out of it.

use crate::dsp::math::smoothstep;
use crate::figures::{labels, on_decibel_scale, shares};
use crate::physics::quantum_room::TapDistribution;
use eigenpatch_graph::node::figure::{Area, Colour, Figure, Point, Sheet};
use std::collections::VecDeque;

/// The most states times the most substates.
const MAX_TAPS: usize = 128 * 16;
const COLLAPSE_SECONDS: f32 = 0.7;
const LEVELS_A_SECOND: f32 = 100.0;
const REMEMBERED_SECONDS: f32 = 12.0;
const RANGE_DECIBELS: f32 = 48.0;
/// Taps are drawn in so many steps of brightness.
const GLOWS: usize = 8;

/// Its delay in seconds, and its gain.
type Tap = [f32; 2];

#[derive(Clone)]
pub struct Side {
    taps: Vec<Tap>,
    count: usize,
    distribution: Option<TapDistribution>,
}

impl Side {
    pub fn copy(&mut self, taps: impl Iterator<Item = Tap>, distribution: TapDistribution) {
        self.count = self.taps.iter_mut().zip(taps).map(|(copy, tap)| *copy = tap).count();
        self.distribution = Some(distribution);
    }
}

#[derive(Clone)]
pub struct RoomState {
    pub sides: [Side; 2],
    pub draws: u32,
    pub input_peak: f32,
    pub is_old_room_ringing: bool,
}

impl RoomState {
    pub fn new() -> Self {
        let side = Side { taps: vec![[0.0; 2]; MAX_TAPS], count: 0, distribution: None };
        Self { sides: [side.clone(), side], draws: 0, input_peak: 0.0, is_old_room_ringing: false }
    }
}

#[derive(Default)]
pub struct RoomFigure {
    taps: [Vec<Tap>; 2],
    old_taps: [Vec<Tap>; 2],
    draws: Option<u32>,
    /// Each falls from 1 to 0 after a collapse: the first at once, and the second as the old room dies away.
    flare: f32,
    afterglow: f32,
    /// The input's, from the newest back.
    glows: VecDeque<f32>,
    owed_glows: f32,
    /// The seconds that the picture spans.
    span: f32,
}

impl RoomFigure {
    pub fn observe(&mut self, state: &RoomState, seconds: f32) -> bool {
        let taps = state.sides.each_ref().map(|side| side.taps[..side.count].to_vec());
        let has_changed = taps != self.taps || self.flare > 0.0 || self.afterglow > 0.0;
        let before = std::mem::replace(&mut self.taps, taps);
        if self.draws.replace(state.draws).is_some_and(|draws| draws != state.draws) {
            self.old_taps = before;
            self.flare = 1.0;
            self.afterglow = 1.0;
        }
        self.flare = (self.flare - seconds / COLLAPSE_SECONDS).max(0.0);
        self.afterglow = (self.afterglow
            - seconds / if state.is_old_room_ringing { 3.0 } else { COLLAPSE_SECONDS })
        .max(0.0);

        let wanted = 1.04 * self.taps.iter().flatten().fold(0.01, |longest: f32, tap| longest.max(tap[0]));
        let is_settled = self.span == 0.0 || (wanted - self.span).abs() < 0.01 * wanted;
        self.span += if self.span == 0.0 {
            wanted
        } else if is_settled {
            0.0
        } else {
            (wanted - self.span) * (6.0 * seconds).min(1.0)
        };

        self.owed_glows += seconds * LEVELS_A_SECOND;
        for _ in 0..self.owed_glows as usize {
            self.glows.push_front(on_decibel_scale(state.input_peak, RANGE_DECIBELS));
        }
        self.owed_glows = self.owed_glows.fract();
        self.glows.truncate((REMEMBERED_SECONDS * LEVELS_A_SECOND) as usize);
        has_changed
            || !is_settled
            || self.glows.iter().take((self.span * LEVELS_A_SECOND) as usize + 30).any(|&glow| glow > 0.0)
    }

    /// Of what went in so long ago, which is what now leaves a tap of that delay.
    fn glow(&self, delay: f32) -> f32 {
        self.glows.get((delay * LEVELS_A_SECOND) as usize).copied().unwrap_or(0.0)
    }

    pub fn draw(&self, state: &RoomState, sheet: &Sheet) -> Figure {
        let count = self.taps.iter().map(Vec::len).sum::<usize>();
        let mut figure =
            Figure { caption: format!("{count} taps · click to collapse"), ..Figure::default() };
        let area = labels::plot_area(sheet);
        let ticks = Vec::from_iter(
            labels::round_steps(self.span, 8.0).map(|time| (time / self.span, labels::seconds(time))),
        );
        labels::axes(
            &mut figure,
            sheet,
            area,
            &ticks,
            &[(0.25, "right".into()), (0.5, String::new()), (0.75, "left".into())],
        );
        let strongest = self.taps.iter().flatten().fold(0.15, |most: f32, tap| most.max(tap[1]));
        let stem = |[delay, gain]: Tap, reach: f32| {
            [0.5, 0.5 + reach * gain / strongest].map(|y| area.point([delay / self.span, y]))
        };
        for (side, reach) in [(0, 0.47), (1, -0.47)] {
            self.draw_distribution(&mut figure, area, &state.sides[side], reach);
            let old = self.old_taps[side].iter().filter(|tap| self.afterglow > 0.0 && tap[0] < self.span);
            figure.segments(
                old.map(|&[delay, gain]| stem([delay, gain.min(strongest)], reach)),
                sheet.weight,
                Colour::Guide.at(0.7 * self.afterglow),
            );
            let mut stems: [Vec<[Point; 2]>; GLOWS] = Default::default();
            for &tap in self.taps[side].iter().filter(|tap| tap[0] < self.span) {
                let step = (self.glow(tap[0]) * GLOWS as f32) as usize;
                stems[step.min(GLOWS - 1)].push(stem(tap, reach * smoothstep(1.0 - self.flare)));
            }
            for (glow, stems) in shares(GLOWS).zip(stems) {
                for &[_, tip] in stems.iter().filter(|_| sheet.is_large && count < 700) {
                    figure.disc(
                        tip,
                        sheet.weight * (1.0 + 1.7 * glow),
                        if glow > 0.6 { Colour::Text } else { Colour::Main }.at(0.5 + 0.5 * glow),
                    );
                }
                figure.segments(
                    stems,
                    sheet.weight * (0.7 + 0.5 * glow),
                    Colour::Main.at(0.35 + 0.65 * glow),
                );
            }
        }
        if let Some([x, y]) = labels::pointed_place(sheet, area) {
            let (side, reach) = if y > 0.5 { (0, 0.47) } else { (1, -0.47) };
            let distance = |tap: &&Tap| (tap[0] - x * self.span).abs();
            if let Some(&tap) = self.taps[side].iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                labels::readout(
                    &mut figure,
                    area,
                    stem(tap, reach)[1],
                    format!("{} · {}", labels::seconds(tap[0]), labels::decibels(tap[1])),
                );
            }
        }
        figure
    }

    /// A normal distribution, folded at zero.
    fn draw_distribution(&self, figure: &mut Figure, area: Area, side: &Side, reach: f32) {
        let Some(TapDistribution { mean, spread, offset, jitter, .. }) = side.distribution else { return };
        let spread = spread.hypot(jitter).max(0.004 * f64::from(self.span));
        let densities = Vec::from_iter(shares(160).map(|share| {
            let time = f64::from(share * self.span) - offset;
            let sum: f64 = [time - mean, time + mean]
                .map(|distance| (-0.5 * (distance / spread).powi(2)).exp())
                .iter()
                .sum();
            if time < 0.0 { 0.0 } else { sum as f32 }
        }));
        let scale = reach / crate::dsp::math::peak(&densities).max(1e-6);
        let curve = Vec::from_iter(
            shares(160).zip(densities).map(|(x, density)| area.point([x, 0.5 + scale * density])),
        );
        figure.fill_to(&curve, area.point([0.0, 0.5])[1], Colour::Guide.at(0.07 + 0.4 * self.flare));
    }
}
