//! A pinking filter: −3 dB an octave, from alternating real poles and zeros.

use super::segments::{Segments, delayed, last, one_pole};
use eigenpatch_graph::node::*;
use std::ops::{Add, Mul, Sub};

const MIN_POLE: f32 = 8.0;
/// From one pole to the next. The slope then ripples by less than 0.1 dB.
const SPACING: f32 = 3.0;
/// Enough to pass Nyquist at the highest rate.
pub const SECTIONS: usize = 10;

pub struct PinkFilter {
    /// Each is a pole and a zero.
    sections: [[f32; 2]; SECTIONS],
    gain: f32,
}

impl PinkFilter {
    /// With a power gain of `gain`².
    pub fn new(rate: f32, gain: f32) -> Self {
        let root = |hertz: f32| (-std::f32::consts::TAU * hertz / rate).exp();
        let section = |index: usize| {
            [1.0, SPACING.sqrt()].map(|offset| root(MIN_POLE * SPACING.powi(index as i32) * offset))
        };
        let plain = Self { sections: std::array::from_fn(section), gain: 1.0 };
        let mut state = [0.0; SECTIONS];
        let energy: f32 = (0..(rate / MIN_POLE) as usize)
            .map(|frame| plain.tick(&mut state, f32::from(frame == 0)).powi(2))
            .sum();
        Self { gain: gain / energy.sqrt(), ..plain }
    }

    /// On a number, or on a vector of lanes.
    #[inline(always)]
    pub fn tick<T>(&self, state: &mut [T; SECTIONS], white: T) -> T
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
    {
        let mut sample = white * self.gain;
        for (state, [pole, zero]) in state.iter_mut().zip(self.sections) {
            let input = sample;
            sample = input + *state;
            *state = sample * pole - input * zero;
        }
        sample
    }

    #[inline(always)]
    pub fn filter_block<S: Simd>(
        &self,
        state: &mut [f32; SECTIONS],
        mut samples: Segments<S, RUNS>,
    ) -> Segments<S, RUNS> {
        for sample in &mut samples {
            *sample *= self.gain;
        }
        for (state, [pole, zero]) in state.iter_mut().zip(self.sections) {
            // A section adds its state to its input, and the state is a one-pole of (pole − zero)·input.
            let mut drive = samples;
            for sample in &mut drive {
                *sample *= pole - zero;
            }
            let states = one_pole(pole, delayed(&drive, *state));
            *state = last(&drive) + pole * last(&states);
            for (sample, state) in samples.iter_mut().zip(states) {
                *sample += state;
            }
        }
        samples
    }
}
