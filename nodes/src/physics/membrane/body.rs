//! A drum's shape: its modes, which every voice shares, and each voice's weights for the high ones.

use super::ball_modes::BallModes;
use super::box_cells::Convolver;
use super::box_modes::BoxModes;
use super::mode_vector::ModeVector;
use super::spectrum::StrikeSpectrum;
use crate::physics::drum::{PerAxis, Places, Plane, Slice};
use fearless_simd::prelude::*;

/// Up to this many resonators, all are exact modes. Beyond it, one in `EXACT_DIVISOR` is.
const MAX_ALL_EXACT: usize = 1024;
const EXACT_DIVISOR: usize = 64;
/// Seconds for one pass over the weights, so that none is more than twice that old.
const UPDATE_SECONDS: f32 = 0.015;
/// The most multiply-adds spent on weights in a second of sound. A very low drum's update takes longer.
const MAX_OPS_PER_SECOND: f32 = 2e9;
/// The cost of one ball mode's weight, in multiply-adds.
const COST_PER_BALL_MODE: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Box,
    Ball,
}

enum Modes {
    Box(BoxModes),
    Ball(BallModes),
}

pub struct Body {
    modes: Modes,
    dimensions: usize,
    /// Unstretched, over the lowest mode.
    pub low_ratios: Vec<ModeVector>,
    pub high_ratios: Vec<ModeVector>,
    spectrum: &'static StrikeSpectrum,
    wave_number: f32,
    peak_height: f32,
}

impl Body {
    /// `detail` is the most resonators that it may have.
    pub fn new(form: Form, sides: &[f64], detail: usize) -> Self {
        let exact = detail.min(MAX_ALL_EXACT + detail.saturating_sub(MAX_ALL_EXACT) / EXACT_DIVISOR);
        // In one dimension the ball is the string.
        let (modes, mut ratios, count, wave_number) = if form == Form::Box || sides.len() == 1 {
            let modes = BoxModes::new(sides, exact, detail - exact);
            let count = modes.count();
            let wave_number = modes.wave_number();
            let mut ratios = vec![0.0; count];
            modes.ratios(&[1.0; _], &mut ratios);
            ratios.extend(modes.octaves.iter().flat_map(|octave| octave.ratios()));
            (Modes::Box(modes), ratios, count, wave_number)
        } else {
            let modes = BallModes::new(sides.len(), exact, detail - exact);
            let ratios = modes.ratios().collect();
            let count = modes.count();
            let wave_number = modes.wave_number();
            (Modes::Ball(modes), ratios, count, wave_number)
        };
        let high_ratios = ratios.split_off(count).as_chunks().0.to_vec();
        let mut body = Self {
            modes,
            dimensions: sides.len(),
            low_ratios: ratios.as_chunks().0.to_vec(),
            high_ratios,
            spectrum: StrikeSpectrum::of(sides.len()),
            wave_number,
            peak_height: 0.0,
        };
        let mut heights = vec![0.0; count];
        body.heights(&[0.5; _], &[0.5; _], &mut heights, &mut body.scratch());
        body.peak_height = heights[0].abs();
        body
    }

    pub(super) fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// Of the lowest mode, in the middle.
    pub(super) fn peak_height(&self) -> f32 {
        self.peak_height
    }

    pub fn is_round(&self) -> bool {
        matches!(self.modes, Modes::Ball(_))
    }

    /// How much of a strike of this `width` goes to a mode at this `ratio`.
    #[inline(always)]
    pub fn excitation(&self, ratio: f32, width: f32) -> f32 {
        self.spectrum.at(self.wave_number * ratio * width)
    }

    /// What a stretch does to the ratio of a mode that runs in no particular direction.
    pub fn mean_stretch(&self, stretch: &PerAxis) -> f32 {
        (stretch[..self.dimensions].iter().map(|stretch| stretch.powi(-2)).sum::<f32>()
            / self.dimensions as f32)
            .sqrt()
    }

    pub fn stretch(&self, stretch: &PerAxis, ratios: &mut [f32]) {
        match &self.modes {
            Modes::Box(modes) => modes.ratios(stretch, ratios),
            Modes::Ball(_) => ratios
                .iter_mut()
                .zip(self.low_ratios.as_flattened())
                .for_each(|(ratio, plain)| *ratio = plain * self.mean_stretch(stretch)),
        }
    }

    /// Whether the low modes' heights are the same for a strike at either place.
    pub fn has_same_mode_shapes(&self, a: &PerAxis, b: &PerAxis) -> bool {
        match &self.modes {
            Modes::Box(_) => true,
            Modes::Ball(modes) => modes.polar(a).has_same_direction(&modes.polar(b)),
        }
    }

    pub fn scratch(&self) -> Vec<f32> {
        match &self.modes {
            Modes::Box(modes) => vec![0.0; modes.count()],
            Modes::Ball(modes) => vec![0.0; modes.orders()],
        }
    }

    /// Each low mode's height at `at`, after a strike at `struck`.
    #[inline(always)]
    pub fn heights(&self, at: &PerAxis, struck: &PerAxis, heights: &mut [f32], scratch: &mut [f32]) {
        match &self.modes {
            Modes::Box(modes) => modes.heights(at, heights, scratch),
            Modes::Ball(modes) => modes.heights(&modes.polar(at), &modes.polar(struck), 0, heights, scratch),
        }
    }

    /// Each low mode's share of the loss to a finger at `place`.
    #[inline(always)]
    pub(super) fn touched(&self, place: f32, shares: &mut [f32]) {
        match &self.modes {
            Modes::Box(modes) => modes.touched(place, shares),
            Modes::Ball(modes) => modes.touched(place, shares),
        }
    }

    /// How much of each low mode stays the same as the strike moves between two places.
    pub(super) fn overlaps(&self, a: &PerAxis, b: &PerAxis, overlaps: &mut [f32], scratch: &mut [f32]) {
        match &self.modes {
            Modes::Box(_) => overlaps.fill(1.0),
            Modes::Ball(modes) => modes.overlaps(&modes.polar(a), &modes.polar(b), overlaps, scratch),
        }
    }

    #[inline(always)]
    pub fn slice(&self, displacement: &[f32], struck: &PerAxis, slice: &mut Slice, scratch: &mut [f32]) {
        match &self.modes {
            Modes::Box(modes) => modes.slice(displacement, slice, scratch),
            Modes::Ball(modes) => modes.slice(displacement, &modes.polar(struck), slice),
        }
    }

    /// The sum of the first modes, on a grid of so many columns and rows that spans the plane.
    pub(super) fn plane(
        &self,
        displacement: &[f32],
        struck: &PerAxis,
        plane: &Plane,
        size: [usize; 2],
    ) -> Vec<f32> {
        match &self.modes {
            Modes::Box(modes) => modes.plane(displacement, plane, size),
            Modes::Ball(modes) => modes.disc(displacement, &modes.polar(struck), plane, size),
        }
    }

    /// Where a place within the plane lies on that grid, from 0 to 1 along its columns and its rows.
    pub fn on_grid(&self, plane: &Plane, within: [f32; 2]) -> [f32; 2] {
        match &self.modes {
            Modes::Box(_) => within,
            Modes::Ball(modes) => modes.on_disc(plane, within),
        }
    }

    /// In proportion to the others.
    pub fn side(&self, axis: usize) -> f32 {
        match &self.modes {
            Modes::Box(modes) => modes.shares.get(axis).map_or(1.0, |share| share.sqrt().recip() as f32),
            Modes::Ball(_) => 1.0,
        }
    }
}

/// Each high resonator's weight: its height at the strike times its height at the pickup.
pub struct HighWeights {
    pub values: Vec<ModeVector>,
    builder: WeightBuilder,
}

enum WeightBuilder {
    Box(Convolver),
    /// The places that each chunk of modes was computed for, the next chunk, and scratch.
    Ball(Vec<Option<Places>>, usize, Vec<f32>),
}

const BALL_CHUNK: usize = 1024;

impl HighWeights {
    /// Computes every weight for these places. This takes milliseconds.
    pub fn new(body: &Body, places: Places) -> Self {
        let mut weights = Self::empty(body);
        fearless_simd::dispatch!(fearless_simd::Level::new(), simd => weights.compute(simd, body, places, body.high_ratios.len(), usize::MAX));
        weights
    }

    /// A copy for a new voice. `self` must have been computed for `places`.
    pub fn copy(&self, body: &Body, places: Places) -> Self {
        let mut copy = Self { values: self.values.clone(), ..Self::empty(body) };
        match &mut copy.builder {
            WeightBuilder::Box(convolver) => convolver.adopt(places),
            WeightBuilder::Ball(cached_for, ..) => cached_for.fill(Some(places)),
        }
        copy
    }

    /// Does `seconds` worth of the incremental update of the first `runs` vectors. Returns whether any weight
    /// changed.
    #[inline(always)]
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        body: &Body,
        places: Places,
        runs: usize,
        seconds: f32,
    ) -> bool {
        let pass = match &body.modes {
            Modes::Box(modes) => {
                modes.octaves.iter().filter(|octave| octave.runs.start < runs).map(|octave| octave.cost).sum()
            }
            Modes::Ball(_) => runs * 16 * COST_PER_BALL_MODE,
        };
        self.compute(
            simd,
            body,
            places,
            runs,
            ((pass as f32 / UPDATE_SECONDS).min(MAX_OPS_PER_SECOND) * seconds) as usize,
        )
    }

    fn empty(body: &Body) -> Self {
        let builder = match &body.modes {
            Modes::Box(modes) => WeightBuilder::Box(Convolver::new(modes)),
            Modes::Ball(_) => WeightBuilder::Ball(
                vec![None; (16 * body.high_ratios.len()).div_ceil(BALL_CHUNK)],
                0,
                body.scratch(),
            ),
        };
        Self { values: vec![[0.0; 16]; body.high_ratios.len()], builder }
    }

    #[inline(always)]
    fn compute<S: Simd>(&mut self, simd: S, body: &Body, places: Places, runs: usize, budget: usize) -> bool {
        match (&body.modes, &mut self.builder) {
            (Modes::Box(modes), WeightBuilder::Box(convolver)) => {
                let octaves = modes.octaves.partition_point(|octave| octave.runs.start < runs);
                convolver.work(simd, modes, places, octaves, budget, &mut self.values)
            }
            (Modes::Ball(modes), WeightBuilder::Ball(cached_for, next, scratch)) => {
                let count = (16 * runs).div_ceil(BALL_CHUNK);
                let [strike, pickup] = places.map(|place| modes.polar(&place));
                let mut has_changed = false;
                for _ in 0..budget.div_ceil(BALL_CHUNK * COST_PER_BALL_MODE).min(count) {
                    *next = (*next + 1) % count;
                    if cached_for[*next].replace(places) != Some(places) {
                        let first = *next * BALL_CHUNK;
                        let mut heard = [0.0; BALL_CHUNK];
                        let weights = self.values.as_flattened_mut()[first..]
                            .chunks_mut(BALL_CHUNK)
                            .next()
                            .unwrap_or_default();
                        modes.heights(&strike, &strike, modes.count() + first, weights, scratch);
                        modes.heights(&pickup, &strike, modes.count() + first, &mut heard, scratch);
                        for (weight, heard) in weights.iter_mut().zip(heard) {
                            *weight *= heard;
                        }
                        has_changed = true;
                    }
                }
                has_changed
            }
            _ => false,
        }
    }
}
