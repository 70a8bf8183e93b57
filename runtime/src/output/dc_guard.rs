//! A DC blocker that switches on once it detects a lasting offset. Sound that has none passes untouched.

use std::f32::consts::TAU;

/// Through a Hann window this long, a full-scale tone of 20 Hz or more has a mean below `MAX_DC`.
const WINDOW_SECONDS: f32 = 0.4;
/// −54 dB.
const MAX_DC: f32 = 0.002;
/// One is not enough, since the start of a low note has a mean too.
const WINDOWS_IN_A_ROW: i8 = 2;
const CUTOFF_HZ: f32 = 3.0;
/// The limiter clips beyond 60 dB, and clipping makes DC of its own. So that is done here, before the filter.
const LOUDEST: f32 = 400.0;

#[derive(Clone, Default)]
struct Channel {
    weighted_sum: f32,
    /// Windows in a row whose mean was too high, or below zero too low.
    run: i8,
    /// What is taken away, once DC has been found.
    offset: Option<f64>,
}

pub struct DcGuard {
    channels: Vec<Channel>,
    window: Vec<f32>,
    position: usize,
    coefficient: f64,
}

impl DcGuard {
    pub fn new(channels: usize, rate: u32) -> Self {
        let length = (WINDOW_SECONDS * rate as f32) as usize;
        let window = (0..length)
            .map(|index| (1.0 - (TAU * index as f32 / length as f32).cos()) / length as f32)
            .collect();
        Self {
            channels: vec![Channel::default(); channels],
            window,
            position: 0,
            coefficient: (TAU * CUTOFF_HZ / rate as f32).into(),
        }
    }

    /// Interleaved frames.
    pub fn process(&mut self, samples: &mut [f32]) {
        for frame in samples.chunks_exact_mut(self.channels.len()) {
            for (sample, channel) in frame.iter_mut().zip(&mut self.channels) {
                *sample = sample.clamp(-LOUDEST, LOUDEST);
                channel.weighted_sum += *sample * self.window[self.position];
                if let Some(offset) = &mut channel.offset {
                    *offset += self.coefficient * (f64::from(*sample) - *offset);
                    // It would otherwise sink into denormals in a long silence.
                    *offset = if offset.abs() < 1e-20 { 0.0 } else { *offset };
                    *sample -= *offset as f32;
                }
            }
            self.position = (self.position + 1) % self.window.len();
            if self.position == 0 {
                self.channels.iter_mut().for_each(Channel::end_window);
            }
        }
    }
}

impl Channel {
    fn end_window(&mut self) {
        let mean = std::mem::take(&mut self.weighted_sum);
        let side = i8::from(mean > MAX_DC) - i8::from(mean < -MAX_DC);
        self.run = if side == self.run.signum() { self.run.saturating_add(side) } else { side };
        if self.run.unsigned_abs() >= WINDOWS_IN_A_ROW.unsigned_abs() {
            self.offset.get_or_insert(0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn guarded(signal: impl Fn(f32) -> f32) -> (Vec<f32>, Vec<f32>) {
        let input: Vec<f32> = (0..3 * 48_000).map(|frame| signal(frame as f32 / 48_000.0)).collect();
        let mut limiter = crate::output::Limiter::new(1, 48_000);
        let mut guard = DcGuard::new(1, 48_000);
        let mut samples = input.iter();
        let mut out = vec![0.0; input.len()];
        limiter.fill(&mut out, |block| {
            block.fill_with(|| samples.next().copied().unwrap_or(0.0));
            guard.process(block);
        });
        (input, out)
    }

    #[test]
    fn the_lowest_bass_passes_untouched() {
        for hertz in [21.0, 25.0, 26.25, 30.0] {
            let (input, out) = guarded(|time| (TAU * hertz * time).sin());
            assert!(input == out, "{hertz}");
        }
    }

    #[test]
    fn dc_of_any_size_is_gone_within_two_seconds() {
        let signals: [fn(f32) -> f32; 4] = [
            |_| 0.003,
            |_| -1e30,
            |time| 0.5 + 0.3 * (TAU * 100.0 * time).sin(),
            |time| if (time * 100.0).fract() < 0.1 { 9e6 } else { -1e6 },
        ];
        for signal in signals {
            let out = guarded(signal).1;
            assert!(
                (out[96_000..].iter().sum::<f32>() / 48_000.0).abs() < 1e-3
                    && crate::output::peak(&out) <= 1.0
            );
        }
    }
}
