//! The modes of a clamped box: Π √2·sin(π·mᵢ·xᵢ), at a squared ratio to the lowest of Σ qᵢ·mᵢ².

use super::low_bank;
use super::octave::Octave;
use crate::dsp::math::phasor;
use crate::physics::drum::{MAX_AXES, PerAxis, Plane, Slice};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f32::consts::SQRT_2;

/// The highest ratio that is kept: 20 kHz over a lowest mode of 20 Hz.
const MAX_RATIO: f64 = 1000.0;
/// A slice is made of this many modes, with at most so many half waves along each of its two axes.
const DRAWN_MODES: usize = 512;
const DRAWN_WAVES: usize = 32;
const MAX_COLUMNS: usize = 128;
/// The ratio of a resonator that only pads a vector.
const PADDING_RATIO: f32 = 1e6;

pub struct BoxModes {
    /// qᵢ, which sum to 1.
    pub shares: Vec<f64>,
    /// The half waves along each axis of each exact mode, from the lowest up.
    waves: Vec<[u16; MAX_AXES]>,
    max_waves: [usize; MAX_AXES],
    pub octaves: Vec<Octave>,
}

impl BoxModes {
    pub fn new(sides: &[f64], exact: usize, cells: usize) -> Self {
        let total: f64 = sides.iter().map(|side| side.powi(-2)).sum();
        let shares: Vec<f64> = sides.iter().map(|side| side.powi(-2) / total).collect();
        let square = |waves: &[u16; MAX_AXES]| {
            shares.iter().zip(waves).map(|(share, &waves)| share * f64::from(waves).powi(2)).sum::<f64>()
        };

        // Each mode is reached once, by raising no axis before the last one that was raised.
        let mut waiting = BinaryHeap::from([Reverse((1f64.to_bits(), [1; MAX_AXES], 0))]);
        let mut waves = Vec::new();
        while let Some(Reverse((_, mode, first_axis))) = waiting.pop().filter(|_| waves.len() <= exact) {
            waves.push(mode);
            for axis in first_axis..sides.len() {
                let mut higher = mode;
                higher[axis] += 1;
                waiting.push(Reverse((square(&higher).to_bits(), higher, axis)));
            }
        }
        // Modes of one frequency must all be exact, or none of them.
        let first_left_out = square(&waves[exact]).min(MAX_RATIO.powi(2));
        waves.retain(|mode| square(mode) < first_left_out * (1.0 - 1e-9));
        let from = (square(&waves[waves.len() - 1]) + first_left_out) / 2.0;
        let count = ((MAX_RATIO.powi(2) / first_left_out).log2() / 2.0).ceil() as usize;
        let mut octaves: Vec<Octave> = Vec::new();
        for _ in (0..count).filter(|_| cells / count >= 2 * super::high_bank::TILE) {
            let (from, first_run) = octaves.last().map_or((from, 0), |last| (last.end(), last.runs.end));
            octaves.push(Octave::new(&shares, from, cells / count, first_run));
        }
        let max_waves =
            std::array::from_fn(|axis| waves.iter().map(|mode| usize::from(mode[axis])).max().unwrap_or(1));
        Self { shares, waves, max_waves, octaves }
    }

    pub fn count(&self) -> usize {
        self.waves.len().next_multiple_of(low_bank::TILE)
    }

    /// The lowest wave number times the longest side.
    pub fn wave_number(&self) -> f32 {
        (std::f64::consts::PI / self.shares.iter().copied().fold(1.0, f64::min).sqrt()) as f32
    }

    /// Each exact mode's frequency over that of the lowest before it was stretched.
    pub fn ratios(&self, stretch: &PerAxis, ratios: &mut [f32]) {
        let shares: PerAxis = std::array::from_fn(|axis| {
            self.shares.get(axis).map_or(0.0, |&share| share as f32 / stretch[axis].powi(2))
        });
        ratios.fill(PADDING_RATIO);
        for (ratio, waves) in ratios.iter_mut().zip(&self.waves) {
            *ratio = waves
                .iter()
                .zip(shares)
                .map(|(&waves, share)| share * f32::from(waves).powi(2))
                .sum::<f32>()
                .sqrt();
        }
    }

    /// Each exact mode's height at `place`. `sines` is scratch, as long as `heights`.
    #[inline(always)]
    pub fn heights(&self, place: &PerAxis, heights: &mut [f32], sines: &mut [f32]) {
        self.heights_across(0, place, &mut heights[..self.waves.len()], sines);
    }

    /// sin²(π·m₁·`place`) for each exact mode.
    #[inline(always)]
    pub fn touched(&self, place: f32, shares: &mut [f32]) {
        for (share, waves) in shares.iter_mut().zip(&self.waves) {
            *share = 0.5 * mode_shape(waves[0].into(), place).powi(2);
        }
    }

    #[inline(always)]
    pub fn slice(&self, displacement: &[f32], slice: &mut Slice, sines: &mut [f32]) {
        let first_aside = if slice.rows() == 1 { 1 } else { 2 };
        let mut heights = [0.0; DRAWN_MODES];
        let heights = &mut heights[..self.waves.len().min(DRAWN_MODES)];
        self.heights_across(first_aside, &slice.through, heights, sines);
        let mut plane = [[0.0; DRAWN_WAVES]; DRAWN_WAVES];
        for ((waves, height), displacement) in self.waves.iter().zip(heights).zip(displacement) {
            let down = if first_aside == 1 { 0 } else { usize::from(waves[1]) - 1 };
            if let Some(sum) = plane.get_mut(usize::from(waves[0]) - 1).and_then(|line| line.get_mut(down)) {
                *sum += *height * displacement;
            }
        }
        let is_flat = first_aside == 1 || self.shares.len() == 1;
        slice.values.fill(0.0);
        for (across, line) in plane.iter().enumerate().take(self.max_waves[0]) {
            let wave: [f32; MAX_COLUMNS] =
                std::array::from_fn(|column| mode_shape(across + 1, slice.x(column)));
            for row in 0..slice.rows() {
                let downs = line.iter().enumerate().take(self.max_waves[1]);
                let height = if is_flat {
                    line[0]
                } else {
                    downs.map(|(down, sum)| sum * mode_shape(down + 1, slice.y(row))).sum()
                };
                for (value, wave) in slice.values[row * slice.columns..][..slice.columns].iter_mut().zip(wave)
                {
                    *value += height * wave;
                }
            }
        }
    }

    /// Row by row, from edge to edge. It allocates.
    pub fn plane(
        &self,
        displacement: &[f32],
        Plane { axes, through }: &Plane,
        [columns, rows]: [usize; 2],
    ) -> Vec<f32> {
        let shape = |waves: usize, index: usize, count: usize| {
            if count == 1 { 1.0 } else { mode_shape(waves, index as f32 / (count - 1) as f32) }
        };
        // By the half waves along the first axis: that wave's height in each row.
        let mut heights: Vec<Vec<f32>> = Vec::new();
        for (waves, displacement) in self.waves.iter().zip(displacement) {
            let others = (0..self.shares.len()).filter(|axis| !axes.contains(axis));
            let weight = displacement
                * others
                    .map(|axis| mode_shape(waves[axis].into(), clamp_inside(through[axis])))
                    .product::<f32>();
            let [across, down] = axes.map(|axis| usize::from(waves[axis]));
            heights.resize(heights.len().max(across), vec![0.0; rows]);
            for (row, height) in heights[across - 1].iter_mut().enumerate() {
                *height += weight * shape(down, row, rows);
            }
        }
        let mut values = vec![0.0; columns * rows];
        for (index, heights) in heights.iter().enumerate() {
            let wave: Vec<f32> = (0..columns).map(|column| shape(index + 1, column, columns)).collect();
            for (line, height) in values.chunks_mut(columns).zip(heights) {
                for (value, wave) in line.iter_mut().zip(&wave) {
                    *value += height * wave;
                }
            }
        }
        values
    }

    /// The product over the axes from `first_axis` on.
    #[inline(always)]
    fn heights_across(&self, first_axis: usize, place: &PerAxis, heights: &mut [f32], sines: &mut [f32]) {
        heights.fill(1.0);
        for axis in first_axis..self.shares.len() {
            for (index, sine) in sines[..self.max_waves[axis]].iter_mut().enumerate() {
                *sine = mode_shape(index + 1, clamp_inside(place[axis]));
            }
            for (height, waves) in heights.iter_mut().zip(&self.waves) {
                *height *= sines[usize::from(waves[axis]) - 1];
            }
        }
    }
}

/// Keeps a position off the edge, where every mode is zero.
#[inline(always)]
pub fn clamp_inside(share: f32) -> f32 {
    share.clamp(0.01, 0.99)
}

#[inline(always)]
pub fn mode_shape(half_waves: usize, share: f32) -> f32 {
    SQRT_2 * phasor(0.5 * half_waves as f32 * share).im
}
