//! Adaptive resampling from the input's clock to the output's, which never run at quite the same rate.
//!
//! A queue lies between them. A proportional controller on the resampler's ratio keeps the queue's length steady.

use anyhow::Result;
use eigenpatch_graph::BLOCK;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Adjustable, Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

/// Five times what cheap crystals are off by, and under 4 cents.
const MAX_CORRECTION: f64 = 2e-3;
/// The queue's length swings with every callback, so it is averaged over this long.
const AVERAGING_SECONDS: f64 = 1.0;
/// The time in which a surplus is worked off. Four times the above damps the loop critically.
const SETTLING_SECONDS: f64 = 4.0;
const FILTER_TAPS: usize = 64;

pub struct DriftResampler {
    /// Of whole frames, interleaved.
    queue: rtrb::Consumer<f32>,
    channels: usize,
    resampler: Async<f32>,
    taken: Vec<f32>,
    input_rate: f64,
    /// The share of each block in the average.
    weight: f64,
    /// In frames of the input.
    wanted_length: f64,
    mean_length: f64,
    is_filling: bool,
}

impl DriftResampler {
    /// `callback_seconds` is the input's and the output's together.
    pub fn new(
        input_rate: u32,
        rate: u32,
        channels: usize,
        callback_seconds: f64,
    ) -> Result<(rtrb::Producer<f32>, Self)> {
        let (producer, queue) = rtrb::RingBuffer::new(2 * input_rate as usize * channels);
        let filter = SincInterpolationParameters::new(FILTER_TAPS, WindowFunction::BlackmanHarris2);
        let input_rate = f64::from(input_rate);
        let rate = f64::from(rate);
        let resampler = Async::new_sinc(
            rate / input_rate,
            1.0 + 2.0 * MAX_CORRECTION,
            &filter,
            BLOCK,
            channels,
            FixedAsync::Output,
        )?;
        let taken = vec![0.0; channels * resampler.input_frames_max()];
        let wanted_length = callback_seconds * input_rate + 2.0 * resampler.input_frames_max() as f64;
        let weight = BLOCK as f64 / rate / AVERAGING_SECONDS;
        Ok((
            producer,
            Self {
                queue,
                channels,
                resampler,
                taken,
                input_rate,
                weight,
                wanted_length,
                mean_length: 0.0,
                is_filling: true,
            },
        ))
    }

    fn length(&self) -> usize {
        self.queue.slots() / self.channels
    }

    /// One block.
    pub fn fill(&mut self, out: &mut [f32]) {
        out.fill(0.0);
        let length = self.length() as f64;
        if self.is_filling && length < self.wanted_length {
            return;
        }
        // After a stall, what has piled up is too old to play.
        if std::mem::take(&mut self.is_filling) || length > 4.0 * self.wanted_length {
            let surplus = (length - 1.5 * self.wanted_length).max(0.0) as usize;
            if let Ok(old) = self.queue.read_chunk(surplus * self.channels) {
                old.commit_all();
            }
            self.mean_length = self.wanted_length;
        }
        self.mean_length += self.weight * (self.length() as f64 - self.mean_length);
        let correction = (self.wanted_length - self.mean_length) / self.input_rate / SETTLING_SECONDS;
        let _ = self
            .resampler
            .set_resample_ratio_relative(1.0 + correction.clamp(-MAX_CORRECTION, MAX_CORRECTION), false);

        let count = self.resampler.input_frames_next();
        let Some(taken) =
            self.taken.get_mut(..count * self.channels).filter(|taken| self.queue.slots() >= taken.len())
        else {
            // The callbacks are larger or less even than was thought.
            self.is_filling = true;
            self.wanted_length = (1.25 * self.wanted_length).min(0.25 * self.input_rate);
            return;
        };
        taken.fill_with(|| self.queue.pop().unwrap_or_default());
        let from = InterleavedSlice::new(taken, self.channels, count);
        if let (Ok(from), Ok(mut to)) = (from, InterleavedSlice::new_mut(out, self.channels, BLOCK)) {
            let _ = self.resampler.process_into_buffer(&from, &mut to, None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn a_tone_crosses_unbroken_though_the_clocks_drift_either_way() {
        // In 100 s, 500 parts in a million is several times the queue.
        for drift in [-5e-4, 5e-4] {
            let (mut producer, mut drift_resampler) =
                DriftResampler::new(44_100, 48_000, 2, 441.0 / 44_100.0 + 512.0 / 48_000.0).unwrap();
            let mut sent = 0u32;
            let mut heard = vec![[0.0; 2]; 100 * 48_000];
            assert_no_alloc::assert_no_alloc(|| {
                for (index, callback) in heard.chunks_mut(512).enumerate() {
                    while f64::from(sent + 441) / 44_100.0 <= index as f64 * 512.0 / 48_000.0 * (1.0 + drift)
                    {
                        for _ in 0..441 {
                            producer
                                .push_entire_slice(&[(TAU * f64::from(sent) / 44.1).sin() as f32; 2])
                                .unwrap();
                            sent += 1;
                        }
                    }
                    for block in callback.chunks_mut(BLOCK) {
                        drift_resampler.fill(block.as_flattened_mut());
                    }
                }
            });
            assert_eq!(assert_no_alloc::violation_count(), 0);
            // Each sample of a pure tone follows from the two before it, so any gap would show.
            let twice_cosine = 2.0 * (TAU / 48.0).cos() as f32;
            assert!(
                heard[4800..]
                    .windows(3)
                    .all(|three| (three[0][0] + three[2][0] - twice_cosine * three[1][0]).abs() < 2e-4)
            );
            assert!(crate::output::peak(heard[4_000_000..].as_flattened()) > 0.99);
            assert!((drift_resampler.mean_length - drift_resampler.wanted_length).abs() < 120.0);
        }
    }
}
