//! The last seconds of the input, for grains to be cut from.

use super::MAX_GRAIN_SECONDS;
use crate::dsp::sinc::Source;
use eigenpatch_graph::node::SILENCE;
use std::ops::Range;

/// How far back the position reaches.
pub const SPAN_SECONDS: f32 = 4.0;
/// Of the input, in one grain.
const MAX_CUT_SECONDS: f32 = 3.0;
/// Into a freeze and out of it, so that the seam does not click.
const FADE_SECONDS: f32 = 0.005;
/// For the longest kernel, and a block.
const MARGIN_FRAMES: usize = 2048;
pub const OUTLINE_COLUMNS: usize = 256;
/// The count of frames starts again before a place in fixed point would overflow.
const MAX_COUNT: i64 = 1 << 30;

pub struct LiveBuffer {
    /// Rings.
    sides: [Vec<f32>; 2],
    rate: f32,
    /// The frame that is written next, counted from the start, and where in the rings that lies.
    count: i64,
    next: usize,
    /// Frames since the last `clear`, which therefore need not zero the rings.
    valid: i64,
    quiet_for: usize,
    gain: f32,
    /// A ring of the peak of each column, the column that is being filled, and the frames that it still takes.
    peaks: [f32; OUTLINE_COLUMNS],
    column: usize,
    column_frames_left: usize,
}

fn ring_frames(rate: f32) -> usize {
    ((SPAN_SECONDS + MAX_CUT_SECONDS + MAX_GRAIN_SECONDS) * rate) as usize + MARGIN_FRAMES
}

impl LiveBuffer {
    pub fn bytes(rate: f32) -> f64 {
        (2 * ring_frames(rate) * size_of::<f32>()) as f64
    }

    pub fn new(rate: f32) -> Self {
        Self {
            // Not +0: the system maps zeroed pages lazily, so the audio thread would take the page faults.
            sides: [(); 2].map(|()| vec![-0.0; ring_frames(rate)]),
            rate,
            count: 0,
            next: 0,
            valid: 0,
            quiet_for: usize::MAX,
            gain: 1.0,
            peaks: [0.0; OUTLINE_COLUMNS],
            column: 0,
            column_frames_left: 0,
        }
    }

    pub fn clear(&mut self) {
        self.valid = 0;
        self.quiet_for = usize::MAX;
        self.peaks.fill(0.0);
    }

    pub fn holds_sound(&self) -> bool {
        self.quiet_for < self.sides[0].len()
    }

    #[inline(always)]
    pub fn record(&mut self, frame: [f32; 2], is_frozen: bool) {
        self.gain =
            (self.gain + if is_frozen { -1.0 } else { 1.0 } / (FADE_SECONDS * self.rate)).clamp(0.0, 1.0);
        if self.gain == 0.0 {
            return;
        }
        for (side, sample) in self.sides.iter_mut().zip(frame) {
            side[self.next] = sample * self.gain;
        }
        let length = self.sides[0].len();
        self.next = if self.next + 1 == length { 0 } else { self.next + 1 };
        self.count = (self.count + 1) % MAX_COUNT;
        self.valid = (self.valid + 1).min(length as i64);
        let peak = frame[0].abs().max(frame[1].abs());
        self.quiet_for = if peak > SILENCE { 0 } else { self.quiet_for.saturating_add(1) };
        if self.column_frames_left == 0 {
            self.column = (self.column + 1) % OUTLINE_COLUMNS;
            self.peaks[self.column] = 0.0;
            self.column_frames_left = ((SPAN_SECONDS * self.rate) as usize).div_ceil(OUTLINE_COLUMNS);
        }
        self.column_frames_left -= 1;
        self.peaks[self.column] = self.peaks[self.column].max(peak);
    }

    /// About `length` frames that end `back` of the span ago. All are recorded already, so a freeze cannot cut them short.
    pub fn cut(&self, back: f64, length: f64, kernel_radius: i64) -> Range<f64> {
        let length = length.min(f64::from(MAX_CUT_SECONDS * self.rate));
        let first = (self.count - kernel_radius - 1) as f64
            - (back * f64::from(SPAN_SECONDS * self.rate) + length).ceil();
        first..first + length
    }

    /// How many frames before the next that one was recorded.
    #[inline(always)]
    fn age_of(&self, frame: i64) -> i64 {
        (self.count - frame).rem_euclid(MAX_COUNT)
    }

    /// As a share of the span.
    pub fn share_of(&self, frame: i64) -> f32 {
        self.age_of(frame) as f32 / (SPAN_SECONDS * self.rate)
    }

    /// The newest first.
    pub fn outline(&self) -> impl Iterator<Item = f32> {
        (0..OUTLINE_COLUMNS).map(|age| self.peaks[(self.column + OUTLINE_COLUMNS - age) % OUTLINE_COLUMNS])
    }

    #[inline(always)]
    fn index_of(&self, frame: i64) -> Option<usize> {
        let age = Some(self.age_of(frame)).filter(|age| (1..=self.valid).contains(age))? as usize;
        Some(self.next.checked_sub(age).unwrap_or_else(|| self.next + self.sides[0].len() - age))
    }
}

impl Source for LiveBuffer {
    #[inline(always)]
    fn slices(&self, frames: Range<i64>) -> Option<[&[f32]; 2]> {
        let indices = self.index_of(frames.start)?..=self.index_of(frames.end - 1)?;
        (!indices.is_empty()).then(|| [&self.sides[0][indices.clone()], &self.sides[1][indices]])
    }

    #[inline(always)]
    fn frame(&self, frame: i64) -> [f32; 2] {
        self.index_of(frame).map_or([0.0; 2], |index| [self.sides[0][index], self.sides[1][index]])
    }
}
