//! A lookahead peak limiter. It leaves anything within full scale untouched.
//!
//! It reads one block ahead of its source, so it can turn down before a peak and adds no offset to a file.

use eigenpatch_graph::BLOCK;

/// Longer than half a cycle of the lowest bass, which would otherwise be distorted.
const HOLD_SECONDS: f32 = 0.03;
const RELEASE_SECONDS: f32 = 0.1;
/// Beyond this (−60 dB) it clips instead, so that one wild sample does not silence the next seconds.
const MIN_GAIN: f32 = 1e-3;

pub struct Limiter {
    channels: usize,
    current: Vec<f32>,
    next: Vec<f32>,
    delivered: usize,
    has_read_ahead: bool,
    gain: f32,
    hold_blocks: u32,
    held_for: u32,
    /// What the gain is multiplied by in each block of the release.
    release: f32,
    loudest: f32,
}

impl Limiter {
    pub fn new(channels: usize, rate: u32) -> Self {
        let block_seconds = BLOCK as f32 / rate as f32;
        Self {
            channels,
            current: vec![0.0; BLOCK * channels],
            next: vec![0.0; BLOCK * channels],
            delivered: BLOCK * channels,
            has_read_ahead: false,
            gain: 1.0,
            hold_blocks: (HOLD_SECONDS / block_seconds).ceil() as u32,
            held_for: 0,
            release: (block_seconds / RELEASE_SECONDS).exp(),
            loudest: 0.0,
        }
    }

    /// Fills `out` with interleaved frames from `source`.
    pub fn fill(&mut self, mut out: &mut [f32], mut source: impl FnMut(&mut [f32])) {
        while !out.is_empty() {
            if self.delivered == self.current.len() {
                self.limit_next_block(&mut source);
            }
            let count = out.len().min(self.current.len() - self.delivered);
            let (filled, rest) = out.split_at_mut(count);
            filled.copy_from_slice(&self.current[self.delivered..][..count]);
            self.delivered += count;
            out = rest;
        }
    }

    /// The highest peak above full scale since the last call.
    pub fn take_overload(&mut self) -> Option<f32> {
        Some(std::mem::take(&mut self.loudest)).filter(|&peak| peak > 1.0)
    }

    fn limit_next_block(&mut self, source: &mut impl FnMut(&mut [f32])) {
        let allowed = |block: &[f32]| peak(block).recip().clamp(MIN_GAIN, 1.0);
        if !std::mem::replace(&mut self.has_read_ahead, true) {
            source(&mut self.next);
            self.gain = allowed(&self.next);
        }
        std::mem::swap(&mut self.current, &mut self.next);
        source(&mut self.next);
        self.delivered = 0;
        self.loudest = self.loudest.max(peak(&self.current));

        // The ramp's two ends are both low enough for this block, so all of it is.
        let needed = allowed(&self.current).min(allowed(&self.next));
        // A steady tone's peaks come near the limit again and again, and each restarts the hold.
        let is_near_limit = needed < 1.0 && needed <= self.gain * self.release;
        self.held_for = if is_near_limit { 0 } else { self.held_for.saturating_add(1) };
        let wanted = if self.held_for > self.hold_blocks { self.gain * self.release } else { self.gain };
        let from = self.gain;
        let to = wanted.min(needed);
        self.gain = to;
        if from < 1.0 || to < 1.0 {
            for (index, frame) in self.current.chunks_exact_mut(self.channels).enumerate() {
                let gain = from + (to - from) * (index + 1) as f32 / BLOCK as f32;
                for sample in frame.iter_mut() {
                    *sample = (*sample * gain).clamp(-1.0, 1.0);
                }
            }
        }
    }
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limited(input: &[f32]) -> (Vec<f32>, Option<f32>) {
        let mut limiter = Limiter::new(1, 48_000);
        let mut out = vec![0.0; input.len()];
        let mut samples = input.iter().copied();
        for chunk in out.chunks_mut(100) {
            limiter.fill(chunk, |block| block.fill_with(|| samples.next().unwrap_or(0.0)));
        }
        (out, limiter.take_overload())
    }

    fn sine(level: impl Fn(usize) -> f32) -> Vec<f32> {
        (0..96_000)
            .map(|frame| level(frame) * (frame as f64 * std::f64::consts::TAU / 960.0).sin() as f32)
            .collect()
    }

    #[test]
    fn full_scale_passes_untouched_and_on_time() {
        let input = sine(|_| 1.0);
        assert!(limited(&input) == (input, None));
    }

    #[test]
    fn a_loud_bass_is_turned_down_without_distortion() {
        let (out, overload) = limited(&sine(|_| 4.0));
        assert_eq!((peak(&out), overload), (1.0, Some(4.0)));
        assert!(out.iter().zip(sine(|_| 1.0)).skip(480).all(|(out, pure)| (out - pure).abs() < 1e-4));
    }

    #[test]
    fn it_lets_go_completely_even_after_a_wild_burst() {
        let input = sine(|frame| if (1000..1100).contains(&frame) { 1e30 } else { 0.5 });
        let (out, _) = limited(&input);
        assert_eq!(peak(&out), 1.0);
        assert!(out[..890] == input[..890] && out[48_000..] == input[48_000..]);
    }
}
