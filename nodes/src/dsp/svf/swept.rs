//! The state-variable filter along time, with other coefficients at every sample.

use super::SvfCoefficients;
use crate::dsp::segments::Segments;
use eigenpatch_graph::node::*;

/// For each segment: x ↦ Σ xᵢ·columnᵢ + offset.
#[derive(Clone, Copy)]
struct AffineMap<S: Simd> {
    columns: [[Vector<S>; 2]; 2],
    offset: [Vector<S>; 2],
}

impl<S: Simd> AffineMap<S> {
    /// Each segment's map, after that of the one `BY` before it.
    #[inline(always)]
    fn after_earlier<const BY: usize>(self) -> Self {
        let [first, second] = self.columns;
        let mut result = self;
        for row in 0..2 {
            for column in 0..2 {
                let [x, y] = self.columns[column];
                let from_second = second[row] * y.shift_elements_right::<BY>(0.0);
                result.columns[column][row] =
                    first[row].mul_add(x.shift_elements_right::<BY>(0.0), from_second);
            }
            let [x, y] = self.offset;
            let from_second = second[row].mul_add(y.shift_elements_right::<BY>(0.0), self.offset[row]);
            result.offset[row] = first[row].mul_add(x.shift_elements_right::<BY>(0.0), from_second);
        }
        result
    }
}

/// Gives the band-pass and the low-pass.
#[inline(always)]
pub fn filter_swept<S: Simd>(
    coefficients: &[SvfCoefficients<S>; RUNS],
    state: &mut [f32; 2],
    input: &Segments<S, RUNS>,
) -> [Segments<S, RUNS>; 2] {
    let simd = input[0].simd;
    let zero = Vector::splat(simd, 0.0);
    let one = Vector::splat(simd, 1.0);
    // The maps act on the distance from the block's first state, so a settled filter keeps its value exactly.
    let first = [Vector::splat(simd, state[0]), Vector::splat(simd, state[1])];
    let mut map = AffineMap { columns: [[one, zero], [zero, one]], offset: first };
    for index in 0..RUNS {
        coefficients[index].tick(&mut map.offset, input[index]);
        coefficients[index].tick(&mut map.columns[0], zero);
        coefficients[index].tick(&mut map.columns[1], zero);
    }
    map.offset = [map.offset[0] - first[0], map.offset[1] - first[1]];
    let [x, y] =
        map.after_earlier::<1>().after_earlier::<2>().after_earlier::<4>().after_earlier::<8>().offset;

    let mut states =
        [first[0] + x.shift_elements_right::<1>(0.0), first[1] + y.shift_elements_right::<1>(0.0)];
    let (mut band, mut low) = (*input, *input);
    for index in 0..RUNS {
        (band[index], low[index]) = coefficients[index].tick(&mut states, input[index]);
    }
    *state = [states[0][GROUP - 1], states[1][GROUP - 1]];
    [band, low]
}
