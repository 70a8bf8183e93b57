//! One octave of the box's high resonators.

use super::high_bank::TILE;
use std::ops::Range;

/// Listing one term takes about as long as this many multiply-adds.
pub const COST_PER_TERM: usize = 128;

/// One octave of frequency, as an even grid of squared ratios.
pub struct Octave {
    pub width: f64,
    pub cells: Range<usize>,
    /// Its vectors among all the high resonators.
    pub runs: Range<usize>,
    /// In multiply-adds, roughly.
    pub cost: usize,
}

impl Octave {
    pub fn new(shares: &[f64], from: f64, max_cells: usize, first_run: usize) -> Self {
        // An integer fraction or multiple of one axis's share, so that equal sides lose nothing to rounding.
        let wanted = 3.0 * from / (max_cells / TILE * TILE) as f64;
        let unit = shares.iter().copied().fold(1.0, f64::min);
        let width =
            if wanted < unit { unit / (unit / wanted).floor() } else { unit * (wanted / unit).ceil() };
        let first = (from / width).ceil() as usize;
        let count = ((3.0 * from / width) as usize).next_multiple_of(TILE);
        let terms = |share: &f64| ((first + count) as f64 * width / share).sqrt() as usize;
        let cost =
            shares.iter().map(|share| terms(share) * COST_PER_TERM + terms(share).min(count) * count).sum();
        Self { width, cells: first..first + count, runs: first_run..first_run + count / 16, cost }
    }

    /// The squared ratio at which the next one starts.
    pub fn end(&self) -> f64 {
        (self.cells.end as f64 - 0.5) * self.width
    }

    pub fn ratios(&self) -> impl Iterator<Item = f32> {
        self.cells.clone().map(|cell| (cell as f64 * self.width).sqrt() as f32)
    }
}
