//! A feedback delay network of sixteen lines, after Jean-Marc Jot, behind a feed-forward diffuser.
//!
//! Every mixing is orthogonal and every delay has the loss that its length calls for, so the decay is exact. Slow
//! rotations between the lines keep its modes from ringing, and unlike moving delays they lose no treble.

use crate::dsp::math::{peak, phasor};
use eigenpatch_graph::node::*;
use std::ops::Range;

const LINES: usize = GROUP;
/// In seconds: the longest delay of each stage of the diffuser, and the shortest and the longest line.
const DIFFUSER_SECONDS: [f32; 3] = [0.007, 0.016, 0.034];
const LINE_SECONDS: [f32; 2] = [0.031, 0.113];
/// Above this, in Hz, the damping shortens the decay.
pub const DAMPING_HERTZ: f32 = 6000.0;

type Rows = [[f32; BLOCK]; LINES];

/// How many times sooner the treble dies away.
pub fn treble_factor(damping: f32) -> f32 {
    1.0 + 5.0 * damping
}

/// Golden-ratio steps, which spread evenly over 0 to 1 and never fall into a pattern.
fn scattered(index: usize) -> f32 {
    (index as f32 * 0.618_034).fract()
}

struct Delay {
    ring: Vec<f32>,
    frames: usize,
    /// With a sign, which shuffles the diffuser.
    gain: f32,
}

impl Delay {
    fn new(frames: usize) -> Self {
        // Not +0: the system maps zeroed pages lazily, so the audio thread would take the page faults.
        Self { ring: vec![-0.0; (frames + BLOCK).next_power_of_two()], frames, gain: 0.0 }
    }

    /// `clock` is that of the first sample.
    #[inline(always)]
    fn write(&mut self, clock: usize, samples: &[f32]) {
        let start = clock & (self.ring.len() - 1);
        let (first, second) = samples.split_at(samples.len().min(self.ring.len() - start));
        self.ring[start..][..first.len()].copy_from_slice(first);
        for (kept, sample) in self.ring.iter_mut().zip(second) {
            *kept = *sample;
        }
    }

    #[inline(always)]
    fn read(&self, clock: usize, samples: &mut [f32]) {
        let start = clock.wrapping_sub(self.frames) & (self.ring.len() - 1);
        let (first, second) = samples.split_at_mut(samples.len().min(self.ring.len() - start));
        for (part, ring) in [(first, &self.ring[start..]), (second, &self.ring[..])] {
            for (sample, kept) in part.iter_mut().zip(ring) {
                *sample = kept * self.gain;
            }
        }
    }
}

/// The Walsh-Hadamard transform across the lines. It gains a factor of 4, which each delay takes off.
#[inline(always)]
fn mix(rows: &mut Rows, count: usize) {
    for (stride, spacing) in [(1, 4), (4, 1)] {
        for first in [0, spacing, 2 * spacing, 3 * spacing] {
            let four = [first, first + stride, first + 2 * stride, first + 3 * stride];
            let Ok([a, b, c, d]) = rows.get_disjoint_mut(four) else { continue };
            for frame in 0..count.min(BLOCK) {
                let sums = [a[frame] + b[frame], c[frame] + d[frame]];
                let differences = [a[frame] - b[frame], c[frame] - d[frame]];
                a[frame] = sums[0] + sums[1];
                b[frame] = differences[0] + differences[1];
                c[frame] = sums[0] - sums[1];
                d[frame] = differences[0] - differences[1];
            }
        }
    }
}

pub struct Fdn {
    rate: f32,
    diffuser: [[Delay; LINES]; DIFFUSER_SECONDS.len()],
    lines: [Delay; LINES],
    /// Each line's TPT one-pole, and the gain of what that takes out.
    lows: [f32; LINES],
    treble_gains: [f32; LINES],
    /// It makes the reverberation as strong as a steady input, whatever the decay.
    input_gain: f32,
    /// Of each pair's rotation, in turns.
    angles: [f32; LINES / 2],
    clock: usize,
    /// The decay and the damping that the gains are for.
    tuned: [f32; 2],
}

impl Fdn {
    /// `size` multiplies every delay.
    pub fn new(rate: f32, size: f32) -> Self {
        let stage = |stage: usize| {
            std::array::from_fn(|line| {
                // One delay in each sixteenth of the range, in a shuffled order.
                let share =
                    ((line * (2 * stage + 5) + stage) % LINES) as f32 + scattered(LINES * stage + line + 1);
                Delay::new((share / LINES as f32 * DIFFUSER_SECONDS[stage] * size * rate) as usize)
            })
        };
        let line = |line: usize| {
            let share = ((line * 7 % LINES) as f32 + 0.8 * scattered(line + 3)) / LINES as f32;
            let seconds = LINE_SECONDS[0] * (LINE_SECONDS[1] / LINE_SECONDS[0]).powf(share);
            Delay::new(((seconds * size * rate) as usize).max(BLOCK + line))
        };
        Self {
            rate,
            diffuser: std::array::from_fn(stage),
            lines: std::array::from_fn(line),
            lows: [0.0; LINES],
            treble_gains: [1.0; LINES],
            input_gain: 0.0,
            angles: std::array::from_fn(scattered),
            clock: 0,
            tuned: [0.0; 2],
        }
    }

    /// Sound that is inside comes to the output within so many frames.
    pub fn longest_path(&self) -> usize {
        let longest = |delays: &[Delay; LINES]| delays.iter().map(|delay| delay.frames).max().unwrap_or(0);
        self.diffuser.iter().chain([&self.lines]).map(longest).sum()
    }

    pub fn clear(&mut self) {
        for delay in self.diffuser.iter_mut().flatten().chain(&mut self.lines) {
            delay.ring.fill(0.0);
        }
        self.lows = [0.0; LINES];
    }

    /// `decay` is in seconds to −60 dB.
    pub fn tune(&mut self, decay: f32, damping: f32) {
        if std::mem::replace(&mut self.tuned, [decay, damping]) == [decay, damping] {
            return;
        }
        let nepers_a_frame = -1000f32.ln() / (decay * self.rate);
        let loss = |delay: &Delay| (nepers_a_frame * delay.frames as f32).exp();
        let mean_power = |delays: &[Delay; LINES]| {
            delays.iter().map(|delay| loss(delay).powi(2)).sum::<f32>() / LINES as f32
        };
        let diffused: f32 = self.diffuser.iter().map(mean_power).product();
        self.input_gain = ((1.0 - mean_power(&self.lines)) / diffused).sqrt();
        for (index, delay) in self.diffuser.iter_mut().flatten().chain(&mut self.lines).enumerate() {
            let is_inverted =
                (index as u32 + 1).wrapping_mul(0x9e37_79b9).rotate_left(13).count_ones() % 2 == 1;
            delay.gain = if is_inverted { -0.25 } else { 0.25 } * loss(delay);
        }
        for (gain, line) in self.treble_gains.iter_mut().zip(&self.lines) {
            *gain = loss(line).powf(treble_factor(damping) - 1.0);
        }
    }

    /// Replaces these frames of a block by their reverberation. Gives its peak.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, sides: &mut [[f32; BLOCK]; 2], frames: Range<usize>) -> f32 {
        let count = frames.len().min(BLOCK);
        let mut diffused = [[0.0; BLOCK]; LINES];
        for (line, row) in diffused.iter_mut().enumerate() {
            for (sample, input) in row.iter_mut().zip(&sides[line % 2][frames.clone()]) {
                *sample = input * self.input_gain;
            }
        }
        for stage in &mut self.diffuser {
            for (delay, row) in stage.iter_mut().zip(&mut diffused) {
                delay.write(self.clock, &row[..count]);
                delay.read(self.clock, &mut row[..count]);
            }
            mix(&mut diffused, count);
        }

        let mut rows = [[0.0; BLOCK]; LINES];
        for (line, row) in self.lines.iter().zip(&mut rows) {
            line.read(self.clock, &mut row[..count]);
        }
        self.damp(simd, &mut rows, count);
        self.rotate(&mut rows, count);
        mix(&mut rows, count);
        for ((line, row), diffused) in self.lines.iter_mut().zip(&mut rows).zip(&diffused) {
            for (sample, diffused) in row[..count].iter_mut().zip(diffused) {
                *sample += diffused;
            }
            line.write(self.clock, &row[..count]);
        }
        self.clock = self.clock.wrapping_add(count);
        // Each line carries the power of one side of the input.
        for (side, row) in sides.iter_mut().zip([&rows[5], &rows[10]]) {
            side[frames.clone()].copy_from_slice(&row[..count]);
        }
        peak(&rows[5][..count]).max(peak(&rows[10][..count]))
    }

    /// A first-order high shelf in each line, with the lines as lanes.
    #[inline(always)]
    fn damp<S: Simd>(&mut self, simd: S, rows: &mut Rows, count: usize) {
        let warped = (std::f32::consts::PI * (DAMPING_HERTZ / self.rate).min(0.4)).tan();
        let gain = warped / (1.0 + warped);
        let treble_gains = Vector::load_array(simd, self.treble_gains);
        let mut lows = Vector::load_array(simd, self.lows);
        for first in (0..count.min(BLOCK)).step_by(GROUP) {
            let mut lines = [lows; LINES];
            for (line, row) in lines.iter_mut().zip(&*rows) {
                *line = Vector::from_slice(simd, &row[first..][..GROUP]);
            }
            let mut frames = transposed(lines);
            for samples in frames.iter_mut().take(count - first) {
                let step = (*samples - lows) * gain;
                let low = lows + step;
                lows = low + step;
                *samples = low + (*samples - low) * treble_gains;
            }
            for (row, line) in rows.iter_mut().zip(transposed(frames)) {
                line.store_slice(&mut row[first..][..GROUP]);
            }
        }
        self.lows = lows.to_array();
    }

    /// Givens rotations of pairs of lines, each at its own slow rate.
    #[inline(always)]
    fn rotate(&mut self, rows: &mut Rows, count: usize) {
        for (pair, [first, second]) in rows.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let turns = (0.05 + 0.2 * scattered(pair + 1)) * count as f32 / self.rate;
            let from = phasor(self.angles[pair]);
            self.angles[pair] = (self.angles[pair] + turns).fract();
            let slope = (phasor(self.angles[pair]) - from) / count as f32;
            for (frame, (a, b)) in (0..count as i32).zip(first.iter_mut().zip(second)) {
                let turn = from + slope * frame as f32;
                (*a, *b) = (turn.re * *a - turn.im * *b, turn.im * *a + turn.re * *b);
            }
        }
    }
}
