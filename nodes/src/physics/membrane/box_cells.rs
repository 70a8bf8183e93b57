//! The box's higher modes, binned by frequency into cells without being enumerated.
//!
//! A mode's squared ratio is a sum over the axes and its weight a product. So the weights along the
//! axis of squared ratios are the convolution of one short list for each axis.

use super::box_modes::{BoxModes, clamp_inside, mode_shape};
use super::mode_vector::ModeVector;
use super::octave::{COST_PER_TERM, Octave};
use crate::dsp::aligned::AlignedBuffer;
use crate::physics::drum::Places;
use fearless_simd::{f32x16, prelude::*};

/// Sums that are computed together, in registers.
const CHUNK: usize = 128;

/// Recomputes the cells' weights incrementally as the strike and the pickup move.
pub struct Convolver {
    /// For each octave, the places that its weights were computed for.
    cached_for: Vec<Option<Places>>,
    job: Option<Job>,
    next_octave: usize,
    /// The convolution so far and the next one, each after a chunk of zeros.
    sums: [AlignedBuffer; 2],
    /// One axis's cells and their weights.
    terms: Vec<(usize, f32)>,
}

#[derive(Clone, Copy)]
struct Job {
    octave: usize,
    places: Places,
    axis: usize,
    /// `None` until the axis's terms have been listed.
    done: Option<usize>,
}

impl Convolver {
    pub fn new(modes: &BoxModes) -> Self {
        let most = modes.octaves.iter().map(|octave| octave.cells.end).max().unwrap_or(0);
        let sums = || AlignedBuffer::zeros(most + 2 * CHUNK);
        Self {
            cached_for: vec![None; modes.octaves.len()],
            job: None,
            next_octave: 0,
            sums: [sums(), sums()],
            terms: Vec::with_capacity(most),
        }
    }

    /// Marks every octave as up to date for `places`.
    pub fn adopt(&mut self, places: Places) {
        self.cached_for.fill(Some(places));
    }

    /// Spends about `budget` multiply-adds on the first `octaves`. Returns whether any weight has changed.
    #[inline(always)]
    pub fn work<S: Simd>(
        &mut self,
        simd: S,
        modes: &BoxModes,
        places: Places,
        octaves: usize,
        mut budget: usize,
        weights: &mut [ModeVector],
    ) -> bool {
        let mut has_changed = false;
        while budget > 0 {
            let stale = || {
                (0..octaves)
                    .map(|turn| (self.next_octave + turn) % octaves)
                    .find(|&octave| self.cached_for[octave] != Some(places))
            };
            let Some(mut job) =
                self.job.take().or_else(|| stale().map(|octave| Job { octave, places, axis: 0, done: None }))
            else {
                break;
            };
            let octave = &modes.octaves[job.octave];
            let spent = match job.done {
                _ if job.axis == modes.shares.len() => {
                    weights[octave.runs.clone()]
                        .as_flattened_mut()
                        .copy_from_slice(&self.sums[0][CHUNK..][octave.cells.clone()]);
                    self.cached_for[job.octave] = Some(job.places);
                    self.next_octave = job.octave + 1;
                    has_changed = true;
                    continue;
                }
                None => self.list(modes, octave, &mut job),
                Some(done) if done < octave.cells.end => {
                    job.done = Some(done + CHUNK);
                    self.convolve(simd, done)
                }
                Some(_) => {
                    self.sums.swap(0, 1);
                    job.axis += 1;
                    job.done = None;
                    0
                }
            };
            self.job = Some(job);
            budget = budget.saturating_sub(spent);
        }
        has_changed
    }

    #[inline(always)]
    fn list(&mut self, modes: &BoxModes, octave: &Octave, job: &mut Job) -> usize {
        let step = modes.shares[job.axis] / octave.width;
        let [strike, pickup] = job.places.map(|place| clamp_inside(place[job.axis]));
        let cells = (1..)
            .map(|waves: usize| (waves, (step * (waves * waves) as f64 + 0.5) as usize))
            .take_while(|&(_, cell)| cell < octave.cells.end);
        let mut count = 0;
        self.terms.clear();
        for (waves, cell) in cells {
            let weight = mode_shape(waves, strike) * mode_shape(waves, pickup);
            match self.terms.last_mut() {
                Some(last) if last.0 == cell => last.1 += weight,
                _ => self.terms.push((cell, weight)),
            }
            count = waves;
        }
        if job.axis == 0 {
            self.sums[0].fill(0.0);
            for &(cell, weight) in &self.terms {
                self.sums[0][CHUNK + cell] = weight;
            }
            job.axis = 1;
        } else {
            // Of the last axis only the octave itself is wanted.
            job.done =
                Some(if job.axis + 1 == modes.shares.len() { octave.cells.start / CHUNK * CHUNK } else { 0 });
        }
        count * COST_PER_TERM
    }

    #[inline(always)]
    fn convolve<S: Simd>(&mut self, simd: S, first: usize) -> usize {
        let [from, to] = &mut self.sums;
        let mut sums = [f32x16::splat(simd, 0.0); CHUNK / 16];
        let terms = &self.terms[..self.terms.partition_point(|&(cell, _)| cell < first + CHUNK)];
        for &(cell, weight) in terms {
            let shifted = from[CHUNK + first - cell..][..CHUNK].as_chunks().0;
            for run in 0..CHUNK / 16 {
                sums[run] = f32x16::load_array(simd, shifted[run]).mul_add(weight, sums[run]);
            }
        }
        for (run, sum) in to[CHUNK + first..][..CHUNK].as_chunks_mut().0.iter_mut().zip(sums) {
            *run = sum.to_array();
        }
        (terms.len() + 1) * CHUNK
    }
}
