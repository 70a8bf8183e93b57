//! The nearest-neighbour stencil, sixteen points at a time.

use super::layout::{LANES, Layout, MAX_AXES};
use super::slabs;
use crate::dsp::aligned::{prefetch, prefetch_to_write};
use crate::physics::executor::Executor;
use fearless_simd::{f32x16, prelude::*};

/// out ← Σ neighbours·`along` + source·`centre` + out·`old`, plus an optional weighted third field.
#[derive(Clone, Copy)]
pub struct Weights {
    pub along: [f32; MAX_AXES],
    pub centre: f32,
    pub old: f32,
}

#[inline(always)]
pub fn apply<S: Simd>(
    simd: S,
    executor: &impl Executor,
    layout: &Layout,
    weights: Weights,
    source: &[f32],
    third: Option<(&[f32], f32)>,
    out: &mut [f32],
) {
    let sweep = [sweep::<S, 0>, sweep::<S, 1>, sweep::<S, 2>, sweep::<S, 3>, sweep::<S, 4>, sweep::<S, 5>]
        [layout.axes.len() - 1];
    slabs::write(executor, layout, out, |runs, part, first| {
        sweep(simd, layout, weights, source, third, (runs, part, first))
    });
}

/// `ACROSS` axes lie across the vectors. Each copy is a function of its own, which keeps its pointers in registers.
#[inline(never)]
fn sweep<S: Simd, const ACROSS: usize>(
    simd: S,
    layout: &Layout,
    weights: Weights,
    source: &[f32],
    third: Option<(&[f32], f32)>,
    (runs, out, first): (&[usize], &mut [f32], usize),
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let source = source.as_chunks::<LANES>().0;
            let out = out.as_chunks_mut::<LANES>().0;
            let count = layout.mask.len();
            let strides: [usize; ACROSS] =
                std::array::from_fn(|index| layout.axes[layout.order[index + 1]].stride / LANES);
            let across: [f32; ACROSS] = std::array::from_fn(|index| weights.along[layout.order[index + 1]]);
            let along = weights.along[layout.order[0]];
            let Weights { centre, old, .. } = weights;
            // A slab's two outer planes border other threads' slabs. They are computed last, and prefetched
            // meanwhile.
            let plane = strides.last().copied().unwrap_or(0);
            let is_slab = runs.len() < layout.runs.len();
            let end = runs.last().map_or(first, |last| last + count);
            let (outer, inner) =
                runs.split_at(if is_slab { runs.partition_point(|&start| start < first + plane) } else { 0 });
            let mut fetched = if is_slab && end - first >= 2 * plane { 0 } else { plane };
            for &start in inner.iter().chain(outer) {
                let lines = fetched..(fetched + count.div_ceil(6)).min(plane);
                fetched = lines.end;
                for line in lines {
                    prefetch(&source[first - plane + line][0]);
                    prefetch(&source[end + line][0]);
                    prefetch_to_write(simd, &out[line][0]);
                    prefetch_to_write(simd, &out[end - first - plane + line][0]);
                }
                let ahead = &source[start + 1..][..count];
                let out = &mut out[start - first..][..count];
                let mask = &layout.mask[..count];
                let mut neighbours = [[ahead; 2]; ACROSS];
                for axis in 0..ACROSS {
                    neighbours[axis] = [
                        &source[start - strides[axis]..][..count],
                        &source[start + strides[axis]..][..count],
                    ];
                }
                let third =
                    third.map(|(field, weight)| (&field.as_chunks::<LANES>().0[start..][..count], weight));
                // A slide is one instruction only where a register holds the whole vector.
                let shifted = |at: usize| &source.as_flattened()[at..].as_chunks::<LANES>().0[..count];
                let sides =
                    (S::f32s::LEN < LANES).then(|| (shifted(start * LANES - 1), shifted(start * LANES + 1)));
                let mut behind = f32x16::load_array(simd, source[start - 1]);
                let mut here = f32x16::load_array(simd, source[start]);
                for index in 0..count {
                    let next = f32x16::load_array(simd, ahead[index]);
                    let beside = match sides {
                        Some((left, right)) => {
                            f32x16::load_array(simd, left[index]) + f32x16::load_array(simd, right[index])
                        }
                        None => behind.slide::<15>(here) + here.slide::<1>(next),
                    };
                    let mut sum = f32x16::load_array(simd, out[index]).mul_add(old, here * centre);
                    sum = beside.mul_add(along, sum);
                    for axis in 0..ACROSS {
                        let [low, high] = neighbours[axis];
                        sum = (f32x16::load_array(simd, low[index]) + f32x16::load_array(simd, high[index]))
                            .mul_add(across[axis], sum);
                    }
                    if let Some((field, weight)) = third {
                        sum = f32x16::load_array(simd, field[index]).mul_add(weight, sum);
                    }
                    out[index] = (sum * f32x16::load_array(simd, mask[index])).to_array();
                    behind = here;
                    here = next;
                }
            }
        },
    );
}

/// The sum of the moving points, and the sum of their squares.
#[inline(always)]
pub fn sums<S: Simd>(simd: S, executor: &impl Executor, layout: &Layout, field: &[f32]) -> (f32, f32) {
    slabs::sum(executor, layout, |runs| {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut sum = f32x16::splat(simd, 0.0);
                let mut squares = f32x16::splat(simd, 0.0);
                for &start in runs {
                    let mut run_sum = f32x16::splat(simd, 0.0);
                    let mut run_squares = f32x16::splat(simd, 0.0);
                    for (values, mask) in field.as_chunks().0[start..].iter().zip(&layout.mask) {
                        let values = f32x16::load_array(simd, *values) * f32x16::load_array(simd, *mask);
                        run_sum += values;
                        run_squares = values.mul_add(values, run_squares);
                    }
                    sum += run_sum;
                    squares += run_squares;
                }
                (sum.reduce_sum(), squares.reduce_sum())
            },
        )
    })
}

#[inline(always)]
pub fn remove_mean<S: Simd>(simd: S, executor: &impl Executor, layout: &Layout, field: &mut [f32]) {
    let mean = sums(simd, executor, layout, field).0 / layout.moving_points() as f32;
    slabs::write(executor, layout, field, |runs, part, first| {
        simd.vectorize(
            #[inline(always)]
            || {
                for &start in runs {
                    for (values, mask) in part.as_chunks_mut().0[start - first..].iter_mut().zip(&layout.mask)
                    {
                        *values = f32x16::load_array(simd, *mask)
                            .mul_add(-mean, f32x16::load_array(simd, *values))
                            .to_array();
                    }
                }
            },
        )
    });
}
