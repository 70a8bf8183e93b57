//! A fractional delay line, read by cubic Lagrange interpolation. Its gain is at most 1, so a loop stays stable.

use super::aligned::prefetch;
use super::math::lagrange_cubic;
use eigenpatch_graph::node::*;

/// Samples ahead of a write or a read that are fetched into the cache.
const PREFETCH_DISTANCE: usize = 2 * BLOCK;

pub struct DelayLine {
    ring: Vec<f32>,
    /// Where the next sample goes.
    next: usize,
    /// Samples written since the last `clear`, which therefore need not zero the buffer.
    valid_len: usize,
}

/// How many frames the one that is being read lies before the newest sample. In a loop it may lie after it.
#[derive(Clone, Copy)]
pub struct FramesBack(pub isize);

impl DelayLine {
    pub fn new(max_delay: usize) -> Self {
        let len = (max_delay + 2 * BLOCK).next_multiple_of(GROUP);
        // Not +0: the system maps zeroed pages lazily, so the audio thread would take the page faults.
        Self { ring: vec![-0.0; len], next: 0, valid_len: len }
    }

    pub fn clear(&mut self) {
        self.valid_len = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, sample: f32) {
        self.ring[self.next] = sample;
        self.advance(1);
    }

    #[inline(always)]
    pub fn push_run<S: Simd>(&mut self, samples: Vector<S>) {
        let Some(place) = self.ring.get_mut(self.next..self.next + GROUP) else {
            return samples.to_array().into_iter().for_each(|sample| self.push(sample));
        };
        samples.store_slice(place);
        self.ring.get(self.next + PREFETCH_DISTANCE).inspect(|ahead| prefetch(ahead));
        self.advance(GROUP);
    }

    #[inline(always)]
    fn advance(&mut self, count: usize) {
        self.next = if self.next + count == self.ring.len() { 0 } else { self.next + count };
        self.valid_len = (self.valid_len + count).min(self.ring.len());
    }

    /// The sample `age` before that frame's own.
    #[inline(always)]
    pub fn read(&self, age: f64, FramesBack(back): FramesBack) -> f32 {
        let whole = age as usize;
        let part = (age - whole as f64) as f32;
        let at = |later: isize| self.at(whole.wrapping_add_signed(back - later));
        let b = at(0);
        let c = at(-1);
        if whole == 0 || part == 0.0 {
            // There is no newer sample to make a cubic with, or no need of one.
            return b + (c - b) * part;
        }
        lagrange_cubic([at(1), b, c, at(-2)], part)
    }

    /// [`Self::read`] for that frame and the fifteen after it. `None` where those must be read one by one.
    #[inline(always)]
    pub fn read_run<S: Simd>(
        &self,
        simd: S,
        age: WholeAndPart,
        FramesBack(back): FramesBack,
    ) -> Option<Vector<S>> {
        let [a, b, c, d] = self.taps(simd, age.whole, back)?;
        let [of_a, of_c, of_d] = age.weights;
        Some((a - b).mul_add(of_a, (c - b).mul_add(of_c, (d - b).mul_add(of_d, b))))
    }

    /// Likewise at the ages `whole + beyond`.
    #[inline(always)]
    pub fn read_moving_run<S: Simd>(
        &self,
        whole: isize,
        beyond: Vector<S>,
        FramesBack(back): FramesBack,
    ) -> Option<Vector<S>> {
        let simd = beyond.simd;
        let steps = beyond.floor();
        let part = beyond - steps;
        let [a, b, c, d] = if steps.simd_eq(steps[0]).all_true() {
            self.taps(simd, whole + steps[0] as isize, back)?
        } else {
            let [least, most] = [steps.reduce_min() as isize, steps.reduce_max() as isize];
            let window = self.window(whole + least, whole + most, back)?;
            let starts = (Vector::from_fn(simd, |frame| frame as f32) + (-steps + most as f32)).to_array();
            let mut quads = [[0.0; 4]; GROUP];
            for (quad, start) in quads.iter_mut().zip(starts) {
                *quad = *window.get(start as usize..)?.first_chunk()?;
            }
            let runs = quads.as_flattened().as_chunks().0;
            let [d, c, b, a] = super::segments::to_segments([
                Vector::load_array(simd, runs[0]),
                Vector::load_array(simd, runs[1]),
                Vector::load_array(simd, runs[2]),
                Vector::load_array(simd, runs[3]),
            ]);
            [a, b, c, d]
        };
        let (newer, middle, older) = (a - b, c - b, d - c);
        let bend = (newer + middle).mul_add(-part + 2.0, (older - middle) * (part + 1.0));
        Some(bend.mul_add(part.mul_add(1.0 / 6.0, -1.0 / 6.0), middle).mul_add(part, b))
    }

    /// The newest first.
    #[inline(always)]
    fn taps<S: Simd>(&self, simd: S, whole: isize, back: isize) -> Option<[Vector<S>; 4]> {
        let window: &[f32; GROUP + 3] = self.window(whole, whole, back)?.first_chunk()?;
        Some([
            Vector::from_slice(simd, &window[3..][..GROUP]),
            Vector::from_slice(simd, &window[2..][..GROUP]),
            Vector::from_slice(simd, &window[1..][..GROUP]),
            Vector::from_slice(simd, &window[..GROUP]),
        ])
    }

    /// All that a run needs at whole ages between these two, the oldest first, if it lies in one piece.
    #[inline(always)]
    fn window(&self, least: isize, most: isize, back: isize) -> Option<&[f32]> {
        let oldest = (most + back + 2) as usize;
        if least < 1 || oldest >= self.valid_len {
            return None;
        }
        let start = self.place_of(oldest);
        self.ring.get(start + PREFETCH_DISTANCE).inspect(|ahead| prefetch(ahead));
        self.ring.get(start..start + (most - least) as usize + GROUP + 3)
    }

    #[inline(always)]
    fn at(&self, age: usize) -> f32 {
        if age < self.valid_len { self.ring[self.place_of(age)] } else { 0.0 }
    }

    #[inline(always)]
    fn place_of(&self, age: usize) -> usize {
        if age < self.next { self.next - 1 - age } else { self.next + self.ring.len() - 1 - age }
    }
}

/// A steady age, with the cubic's weights for the taps on either side of the second.
#[derive(Clone, Copy, Default)]
pub struct WholeAndPart {
    whole: isize,
    weights: [f32; 3],
}

impl WholeAndPart {
    #[inline(always)]
    pub fn new(age: f64) -> Self {
        let whole = age as isize;
        let x = (age - whole as f64) as f32;
        let weights = [
            x * (1.0 - x) * (x - 2.0) * (1.0 / 6.0),
            x * (1.0 + x) * (2.0 - x) * 0.5,
            x * (1.0 + x) * (x - 1.0) * (1.0 / 6.0),
        ];
        Self { whole, weights }
    }
}
