//! Domain decomposition: splits a sweep among threads. Each always gets the same slab, which stays in its cache.

use super::layout::{LANES, Layout};
use crate::physics::executor::Executor;

/// A sum is always taken in this many parts, so that it rounds the same with any number of threads.
const PARTIAL_SUMS: usize = 24;
const MAX_SLABS: usize = 12;
/// Less work than this, about 2 µs, does not pay for the hand-over.
const MIN_VECTORS_PER_SLAB: usize = 700;

fn slab_count(executor: &impl Executor, layout: &Layout) -> usize {
    executor.threads().min(MAX_SLABS).min(layout.runs.len() * layout.mask.len() / MIN_VECTORS_PER_SLAB).max(1)
}

fn runs_of(layout: &Layout, pieces: std::ops::Range<usize>) -> &[usize] {
    &layout.runs
        [pieces.start * layout.runs.len() / PARTIAL_SUMS..pieces.end * layout.runs.len() / PARTIAL_SUMS]
}

/// `work` gets some of the runs, the part of `field` that holds them, and the vector at which that part starts.
#[inline(always)]
pub fn write(
    executor: &impl Executor,
    layout: &Layout,
    mut field: &mut [f32],
    work: impl Fn(&[usize], &mut [f32], usize) + Sync,
) {
    let count = slab_count(executor, layout);
    if count == 1 {
        return work(&layout.runs, field, 0);
    }
    let mut slabs: [(&[usize], &mut [f32], usize); MAX_SLABS] = Default::default();
    for (index, slab) in slabs[..count].iter_mut().enumerate().rev() {
        let runs = runs_of(layout, index * PARTIAL_SUMS / count..(index + 1) * PARTIAL_SUMS / count);
        let first = runs.first().copied().unwrap_or(field.len() / LANES);
        let (before, own) = std::mem::take(&mut field).split_at_mut(first * LANES);
        field = before;
        *slab = (runs, own, first);
    }
    executor.each(&mut slabs[..count], |(runs, part, first)| work(runs, part, *first));
}

/// The total of what `work` gives for all the runs.
#[inline(always)]
pub fn sum(
    executor: &impl Executor,
    layout: &Layout,
    work: impl Fn(&[usize]) -> (f32, f32) + Sync,
) -> (f32, f32) {
    let count = slab_count(executor, layout);
    let mut totals = [(0.0, 0.0); PARTIAL_SUMS];
    let mut slabs: [(usize, &mut [(f32, f32)]); MAX_SLABS] = Default::default();
    let mut rest = &mut totals[..];
    for (index, slab) in slabs[..count].iter_mut().enumerate().rev() {
        let (before, own) = rest.split_at_mut(index * PARTIAL_SUMS / count);
        *slab = (before.len(), own);
        rest = before;
    }
    let add_up = |(first, totals): &mut (usize, &mut [(f32, f32)])| {
        for (piece, total) in (*first..).zip(totals.iter_mut()) {
            *total = work(runs_of(layout, piece..piece + 1));
        }
    };
    if count == 1 {
        add_up(&mut slabs[0])
    } else {
        executor.each(&mut slabs[..count], add_up)
    }
    totals.into_iter().fold((0.0, 0.0), |sum, total| (sum.0 + total.0, sum.1 + total.1))
}
