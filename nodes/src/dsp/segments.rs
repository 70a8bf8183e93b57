//! Recursive filters along time, by parallel prefix.
//!
//! A block is cut into sixteen segments, one in each lane. All run at once from a guessed state. A scan across the
//! lanes then finds the state that each really began with.

use eigenpatch_graph::node::*;

/// Vector `p` has sample `p` of every segment.
pub type Segments<S, const LENGTH: usize> = [Vector<S>; LENGTH];

#[inline(always)]
pub fn to_segments<S: Simd>([a, b, c, d]: Runs<S>) -> Segments<S, RUNS> {
    let (early_even, early_odd) = a.deinterleave(b);
    let (late_even, late_odd) = c.deinterleave(d);
    let (first, third) = early_even.deinterleave(late_even);
    let (second, fourth) = early_odd.deinterleave(late_odd);
    [first, second, third, fourth]
}

/// Of a whole block of one lane.
#[inline(always)]
pub fn segments_of<S: Simd>(signal: Signal<S>) -> Segments<S, RUNS> {
    if let Some(steady) = signal.steady() { [steady; RUNS] } else { to_segments(signal.runs()) }
}

#[inline(always)]
pub fn to_runs<S: Simd>([first, second, third, fourth]: Segments<S, RUNS>) -> Runs<S> {
    let (early_even, late_even) = first.interleave(third);
    let (early_odd, late_odd) = second.interleave(fourth);
    let (a, b) = early_even.interleave(early_odd);
    let (c, d) = late_even.interleave(late_odd);
    [a, b, c, d]
}

/// The block's last sample.
#[inline(always)]
pub fn last<S: Simd, const LENGTH: usize>(samples: &Segments<S, LENGTH>) -> f32 {
    samples[LENGTH - 1][GROUP - 1]
}

/// Each sample's predecessor. That of the first is `before`.
#[inline(always)]
pub fn delayed<S: Simd, const LENGTH: usize>(
    samples: &Segments<S, LENGTH>,
    before: f32,
) -> Segments<S, LENGTH> {
    let mut delayed = [samples[LENGTH - 1].shift_elements_right::<1>(before); LENGTH];
    delayed[1..].copy_from_slice(&samples[..LENGTH - 1]);
    delayed
}

/// y[n] = drive[n] + pole·y[n − 1], with y[−1] = 0.
#[inline(always)]
pub fn one_pole<S: Simd, const LENGTH: usize>(
    pole: f32,
    mut drive: Segments<S, LENGTH>,
) -> Segments<S, LENGTH> {
    let mut powers = [pole; LENGTH];
    for index in 1..LENGTH {
        drive[index] = drive[index - 1].mul_add(pole, drive[index]);
        powers[index] = powers[index / 2] * powers[(index - 1) / 2];
    }
    let mut ends = drive[LENGTH - 1];
    let mut factor = powers[LENGTH - 1];
    ends = ends.shift_elements_right::<1>(0.0).mul_add(factor, ends);
    // A pole near zero forgets within a few segments.
    factor *= factor;
    if factor > FORGOTTEN {
        ends = ends.shift_elements_right::<2>(0.0).mul_add(factor, ends);
        factor *= factor;
        if factor > FORGOTTEN {
            ends = ends.shift_elements_right::<4>(0.0).mul_add(factor, ends);
            ends = ends.shift_elements_right::<8>(0.0).mul_add(factor * factor, ends);
        }
    }
    let starts = ends.shift_elements_right::<1>(0.0);
    for index in 0..LENGTH - 1 {
        drive[index] = starts.mul_add(powers[index], drive[index]);
    }
    drive[LENGTH - 1] = ends;
    drive
}

/// Below an f32's rounding.
const FORGOTTEN: f32 = 1e-8;
