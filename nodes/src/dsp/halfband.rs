//! 2× oversampling with a polyphase IIR elliptic half-band filter: two chains of all-passes, each
//! at the lower rate. After Valenzuela and Constantinides (1983).

use super::segments::{Segments, delayed, last, one_pole};
use fearless_simd::{f32x16, prelude::*};
use std::f64::consts::PI;

/// `N` all-passes, which go to the two chains in turn.
#[derive(Clone, Copy)]
pub struct Halfband<const N: usize>([f32; N]);

/// Each all-pass's last input and last output.
pub type HalfbandState<S, const N: usize> = [[f32x16<S>; 2]; N];

impl<const N: usize> Halfband<N> {
    /// `transition` is the width of the band round a quarter of the higher rate, as a share of that rate.
    pub fn new(transition: f64) -> Self {
        let selectivity = (PI / 4.0 * (1.0 - 2.0 * transition)).tan().powi(2);
        let root = (1.0 - selectivity * selectivity).powf(0.25);
        let seed = 0.5 * (1.0 - root) / (1.0 + root);
        let nome = seed + 2.0 * seed.powi(5) + 15.0 * seed.powi(9) + 150.0 * seed.powi(13);
        Self(std::array::from_fn(|index| {
            // The elliptic sine, as a ratio of theta functions.
            let angle = (index + 1) as f64 * PI / (2 * N + 1) as f64;
            let numerator: f64 = (0..8)
                .map(|m: i32| (-1f64).powi(m) * nome.powi(m * (m + 1)) * (f64::from(2 * m + 1) * angle).sin())
                .sum();
            let denominator: f64 = (1..8)
                .map(|m: i32| (-1f64).powi(m) * nome.powi(m * m) * (f64::from(2 * m) * angle).cos())
                .sum();
            let square = (nome.powf(0.25) * numerator / (0.5 + denominator)).powi(2);
            let pole = ((1.0 - square * selectivity) * (1.0 - square / selectivity)).sqrt() / (1.0 + square);
            ((1.0 - pole) / (1.0 + pole)) as f32
        }))
    }

    #[inline(always)]
    pub fn upsample<S: Simd>(&self, state: &mut HalfbandState<S, N>, sample: f32x16<S>) -> [f32x16<S>; 2] {
        self.polyphase(state, [sample, sample])
    }

    #[inline(always)]
    pub fn downsample<S: Simd>(
        &self,
        state: &mut HalfbandState<S, N>,
        [earlier, later]: [f32x16<S>; 2],
    ) -> f32x16<S> {
        let [even, odd] = self.polyphase(state, [later, earlier]);
        (even + odd) * 0.5
    }

    /// [`Self::upsample`] for a block of one lane. `DOUBLE` is twice `LENGTH`.
    #[inline(always)]
    pub fn upsample_block<S: Simd, const LENGTH: usize, const DOUBLE: usize>(
        &self,
        state: &mut [[f32; 2]; N],
        samples: Segments<S, LENGTH>,
    ) -> Segments<S, DOUBLE> {
        let chains = self.polyphase_block(state, [samples, samples]);
        let mut doubled = [samples[0]; DOUBLE];
        for index in 0..DOUBLE {
            doubled[index] = chains[index % 2][index / 2];
        }
        doubled
    }

    #[inline(always)]
    pub fn downsample_block<S: Simd, const LENGTH: usize, const DOUBLE: usize>(
        &self,
        state: &mut [[f32; 2]; N],
        samples: Segments<S, DOUBLE>,
    ) -> Segments<S, LENGTH> {
        let mut chains = [[samples[0]; LENGTH]; 2];
        for index in 0..DOUBLE {
            chains[1 - index % 2][index / 2] = samples[index];
        }
        let [mut even, odd] = self.polyphase_block(state, chains);
        for index in 0..LENGTH {
            even[index] = (even[index] + odd[index]) * 0.5;
        }
        even
    }

    #[inline(always)]
    fn polyphase_block<S: Simd, const LENGTH: usize>(
        &self,
        state: &mut [[f32; 2]; N],
        mut chains: [Segments<S, LENGTH>; 2],
    ) -> [Segments<S, LENGTH>; 2] {
        for (gains, states) in self.0.as_chunks::<2>().0.iter().zip(state.as_chunks_mut::<2>().0) {
            chains =
                [allpass(gains[0], &mut states[0], chains[0]), allpass(gains[1], &mut states[1], chains[1])];
        }
        chains
    }

    #[inline(always)]
    fn polyphase<S: Simd>(
        &self,
        state: &mut HalfbandState<S, N>,
        mut samples: [f32x16<S>; 2],
    ) -> [f32x16<S>; 2] {
        for index in 0..N {
            let input = samples[index % 2];
            let [last_input, last_output] = state[index];
            samples[index % 2] = (input - last_output).mul_add(self.0[index], last_input);
            state[index] = [input, samples[index % 2]];
        }
        samples
    }
}

#[inline(always)]
fn allpass<S: Simd, const LENGTH: usize>(
    gain: f32,
    state: &mut [f32; 2],
    input: Segments<S, LENGTH>,
) -> Segments<S, LENGTH> {
    let [last_input, last_output] = *state;
    let mut drive = delayed(&input, last_input - gain * last_output);
    for index in 0..LENGTH {
        drive[index] = input[index].mul_add(gain, drive[index]);
    }
    let output = one_pole(-gain, drive);
    *state = [last(&input), last(&output)];
    output
}
