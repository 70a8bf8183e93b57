//! Steps every mode through a batch, a tile at a time, with the tile in registers.
//!
//! The direct form, q⁺ = (2 − k)·q − q⁻ + f·e, is one multiply-add, but 2 − k rounds a small k and detunes
//! the mode. So a tile with a low mode takes the difference form: p ← p − k·q + f·e, then q ← q + p.

use super::layout::{ModalLayout, ROW_MULTIPLE};
use crate::physics::executor::Executor;
use crate::physics::grid::layout::{LANES, MAX_AXES};
use fearless_simd::{f32x16, prelude::*};

pub const MAX_STEPS: usize = 32;
/// From here up, the direct form is within 0.001 cent.
const MIN_DIRECT_K: f32 = 1.0 / 16.0;
const MAX_PARTS: usize = 12;
/// Less work than this, about 5 µs, does not pay for the hand-over.
const MIN_VECTOR_STEPS_PER_PART: usize = 12_000;

pub type Lanes = [f32; LANES];

/// How k moves within a batch. Each costs more than the one before.
#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    Steady,
    /// With tension and decay: it is the first step's k times `ratio`, plus `offset`.
    Affine,
    /// With stretch and stiffness.
    General,
}

/// With λ a mode's eigenvalue, −k = λ·(`membrane` + λ·`plate`) + `offset`.
#[derive(Clone, Copy, Default)]
pub struct Coefficients {
    pub spacing: [f32; MAX_AXES],
    pub membrane: f32,
    pub plate: f32,
    pub offset: f32,
    /// `offset` + 2, which gives the direct form's 2 − k.
    pub direct_offset: f32,
    pub ratio: f32,
    pub force: f32,
}

/// Before the first step: q ← `q`·q, and p ← `p`·p + `q_to_p`·q.
#[derive(Clone, Copy)]
pub struct Rescale {
    pub q: f32,
    pub p: f32,
    pub q_to_p: f32,
}

/// A number for each row at each step. The stride is 0 if all the steps have the same.
#[derive(Clone, Copy)]
pub struct RowTable<'a> {
    pub values: &'a [f32],
    pub stride: usize,
}

impl RowTable<'_> {
    #[inline(always)]
    fn at<const ROWS: usize>(&self, time: usize, first_row: usize) -> &[f32] {
        let start = time * self.stride + first_row;
        &self.values[start..start + ROWS]
    }
}

pub struct Batch<'a> {
    pub layout: &'a ModalLayout,
    pub steps: &'a [Coefficients],
    pub motion: Motion,
    pub rescale: Option<Rescale>,
    pub eigenvalues: RowTable<'a>,
    pub weights: RowTable<'a>,
    pub excitation: &'a [Lanes],
}

/// What a batch gives for one column. Each column is summed by one thread, so the thread count changes no bit.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct ColumnSums {
    /// Of q times its row's weight, after each step.
    pub weighted: [Lanes; MAX_STEPS],
    /// Of q², after the last.
    pub squares: Lanes,
}

/// The columns of one thread.
#[derive(Default)]
pub struct Columns<'a> {
    pub first: usize,
    pub q: &'a mut [Lanes],
    pub p: &'a mut [Lanes],
    pub sums: &'a mut [ColumnSums],
}

pub fn run<S: Simd>(simd: S, executor: &impl Executor, batch: &Batch, mut all: Columns) {
    let is_forced = batch.steps.iter().any(|step| step.force != 0.0);
    let sweep = match (batch.motion, is_forced) {
        (Motion::Steady, false) => sweep::<S, { Motion::Steady as u8 }, false>,
        (Motion::Steady, true) => sweep::<S, { Motion::Steady as u8 }, true>,
        (Motion::Affine, false) => sweep::<S, { Motion::Affine as u8 }, false>,
        (Motion::Affine, true) => sweep::<S, { Motion::Affine as u8 }, true>,
        (Motion::General, false) => sweep::<S, { Motion::General as u8 }, false>,
        (Motion::General, true) => sweep::<S, { Motion::General as u8 }, true>,
    };
    let columns = all.sums.len();
    // Loading and storing a tile costs about two steps.
    let worth = all.q.len() * (batch.steps.len() + 2) / MIN_VECTOR_STEPS_PER_PART;
    let count = executor.threads().min(MAX_PARTS).min(columns).min(worth);
    if count <= 1 {
        return sweep(simd, batch, &mut all);
    }
    let mut parts: [Columns; MAX_PARTS] = Default::default();
    for (index, part) in parts[..count].iter_mut().enumerate().rev() {
        let first = index * columns / count;
        let (q, own_q) = all.q.split_at_mut(first * batch.layout.shape.rows);
        let (p, own_p) = all.p.split_at_mut(first * batch.layout.shape.rows);
        let (sums, own_sums) = all.sums.split_at_mut(first);
        *part = Columns { first, q: own_q, p: own_p, sums: own_sums };
        all = Columns { first: 0, q, p, sums };
    }
    executor.each(&mut parts[..count], |part| sweep(simd, batch, part));
}

/// A tile has enough independent modes to hide a step's latency, and no more than the registers hold.
#[inline(never)]
fn sweep<S: Simd, const MOTION: u8, const IS_FORCED: bool>(simd: S, batch: &Batch, columns: &mut Columns) {
    simd.vectorize(
        #[inline(always)]
        || {
            if const { S::f32s::LEN == LANES } {
                sweep_tiles::<S, MOTION, IS_FORCED, 6>(simd, batch, columns);
            } else if const { S::f32s::LEN < 8 && !cfg!(target_arch = "aarch64") } {
                sweep_tiles::<S, MOTION, IS_FORCED, 1>(simd, batch, columns);
            } else {
                sweep_tiles::<S, MOTION, IS_FORCED, 2>(simd, batch, columns);
            }
        },
    );
}

/// A steady mode is tuned alike on every instruction set, or its phase would drift from one to another. So its k takes
/// no fused multiply-add, and its form does not depend on `ROWS`.
#[inline(always)]
fn sweep_tiles<S: Simd, const MOTION: u8, const IS_FORCED: bool, const ROWS: usize>(
    simd: S,
    batch: &Batch,
    columns: &mut Columns,
) {
    let Batch { layout, steps, rescale, eigenvalues, weights, .. } = *batch;
    let Some(&Coefficients { membrane, plate, .. }) = steps.first() else { return };
    // The eigenvalue at which k reaches its bound, by the quadratic formula.
    let min_direct =
        2.0 * MIN_DIRECT_K / ((membrane * membrane - 4.0 * plate * MIN_DIRECT_K).sqrt() - membrane);
    let rows = layout.shape.rows;
    let zero = f32x16::splat(simd, 0.0);
    let mut column_eigenvalues = [zero; MAX_STEPS];
    for (index, sums) in columns.sums.iter_mut().enumerate() {
        let column = columns.first + index;
        let distinct = if MOTION == Motion::General as u8 { steps } else { &steps[..1] };
        for (sum, step) in column_eigenvalues.iter_mut().zip(distinct) {
            *sum = zero;
            for &axis in layout.shape.inner() {
                let own = f32x16::load_array(simd, layout.eigenvalues[axis].as_chunks().0[column]);
                *sum += own * step.spacing[axis];
            }
        }
        let min_direct_row = min_direct - column_eigenvalues[0].reduce_min();
        let weighted = &mut sums.weighted[..steps.len()];
        weighted.fill([0.0; LANES]);
        let mut squares = zero;
        let mut is_direct = false;
        let tiles = (columns.q[index * rows..][..rows].as_chunks_mut::<ROWS>().0.iter_mut())
            .zip(columns.p[index * rows..][..rows].as_chunks_mut::<ROWS>().0)
            .zip(batch.excitation[column * rows..][..rows].as_chunks::<ROWS>().0)
            .zip(eigenvalues.values.as_chunks::<ROWS>().0);
        for (number, (((stored_q, stored_p), excitation), row_eigenvalues)) in tiles.enumerate() {
            let mut tile = Tile::<S, MOTION, IS_FORCED, ROWS> {
                steps,
                eigenvalues,
                weights,
                first_row: number * ROWS,
                column_eigenvalues: &column_eigenvalues,
                excitation,
                gains: [zero; ROWS],
            };
            let mut q = [zero; ROWS];
            let mut p = [zero; ROWS];
            for row in 0..ROWS {
                let eigenvalue = column_eigenvalues[0] + row_eigenvalues[row];
                tile.gains[row] = eigenvalue * (eigenvalue * plate + membrane);
                q[row] = f32x16::load_array(simd, stored_q[row]);
                p[row] = f32x16::load_array(simd, stored_p[row]);
            }
            if let Some(rescale) = rescale {
                for row in 0..ROWS {
                    p[row] = q[row].mul_add(rescale.q_to_p, p[row] * rescale.p);
                    q[row] *= rescale.q;
                }
            }
            if tile.first_row.is_multiple_of(ROW_MULTIPLE) {
                let group = eigenvalues.at::<ROW_MULTIPLE>(0, tile.first_row);
                is_direct = group.iter().all(|&own| own >= min_direct_row);
            }
            if is_direct {
                tile.run_direct(&mut q, &mut p, weighted);
            } else {
                tile.run_differences(&mut q, &mut p, weighted);
            }
            for row in 0..ROWS {
                stored_q[row] = q[row].to_array();
                stored_p[row] = p[row].to_array();
                squares = q[row].mul_add(q[row], squares);
            }
        }
        sums.squares = squares.to_array();
    }
}

/// Some rows of one column.
struct Tile<'a, S: Simd, const MOTION: u8, const IS_FORCED: bool, const ROWS: usize> {
    steps: &'a [Coefficients],
    eigenvalues: RowTable<'a>,
    weights: RowTable<'a>,
    first_row: usize,
    /// At each step.
    column_eigenvalues: &'a [f32x16<S>; MAX_STEPS],
    excitation: &'a [Lanes; ROWS],
    /// −k at the first step.
    gains: [f32x16<S>; ROWS],
}

impl<S: Simd, const MOTION: u8, const IS_FORCED: bool, const ROWS: usize>
    Tile<'_, S, MOTION, IS_FORCED, ROWS>
{
    #[inline(always)]
    fn run_differences(&self, q: &mut [f32x16<S>; ROWS], p: &mut [f32x16<S>; ROWS], weighted: &mut [Lanes]) {
        let simd = q[0].simd;
        for (time, (step, weighted)) in self.steps.iter().zip(weighted).enumerate() {
            let weights = self.weights.at::<ROWS>(time, self.first_row);
            let mut sum = f32x16::load_array(simd, *weighted);
            for row in 0..ROWS {
                if IS_FORCED {
                    p[row] = f32x16::load_array(simd, self.excitation[row]).mul_add(step.force, p[row]);
                }
                p[row] = self.gain(time, step, step.offset, row).mul_add(q[row], p[row]);
                q[row] += p[row];
                sum = q[row].mul_add(weights[row], sum);
            }
            *weighted = sum.to_array();
        }
    }

    #[inline(always)]
    fn run_direct(&mut self, q: &mut [f32x16<S>; ROWS], p: &mut [f32x16<S>; ROWS], weighted: &mut [Lanes]) {
        let mut before = *q;
        for row in 0..ROWS {
            before[row] -= p[row];
            if MOTION == Motion::Steady as u8 {
                self.gains[row] += 2.0;
            }
        }
        // Two steps at a time, so that the two arrays trade places with no copy.
        let (pairs, odd) = self.steps.as_chunks::<2>();
        let (weighted_pairs, weighted_odd) = weighted.as_chunks_mut::<2>();
        for (pair, (steps, weighted)) in pairs.iter().zip(weighted_pairs).enumerate() {
            self.step_direct(2 * pair, &steps[0], q, &mut before, &mut weighted[0]);
            self.step_direct(2 * pair + 1, &steps[1], &before, q, &mut weighted[1]);
        }
        if let ([step], [weighted]) = (odd, weighted_odd) {
            self.step_direct(2 * pairs.len(), step, q, &mut before, weighted);
            (*q, before) = (before, *q);
        }
        for row in 0..ROWS {
            p[row] = q[row] - before[row];
        }
    }

    /// Writes the next q over the one `before`.
    #[inline(always)]
    fn step_direct(
        &self,
        time: usize,
        step: &Coefficients,
        now: &[f32x16<S>; ROWS],
        before: &mut [f32x16<S>; ROWS],
        weighted: &mut Lanes,
    ) {
        let simd = now[0].simd;
        let weights = self.weights.at::<ROWS>(time, self.first_row);
        let mut sum = f32x16::load_array(simd, *weighted);
        for row in 0..ROWS {
            let gain = self.gain(time, step, step.direct_offset, row);
            before[row] = if IS_FORCED {
                let force = f32x16::load_array(simd, self.excitation[row]).mul_sub(step.force, before[row]);
                gain.mul_add(now[row], force)
            } else {
                gain.mul_sub(now[row], before[row])
            };
            sum = before[row].mul_add(weights[row], sum);
        }
        *weighted = sum.to_array();
    }

    /// What q is multiplied by.
    #[inline(always)]
    fn gain(&self, time: usize, step: &Coefficients, offset: f32, row: usize) -> f32x16<S> {
        if MOTION == Motion::General as u8 {
            let own = self.eigenvalues.at::<ROWS>(time, self.first_row)[row];
            let eigenvalue = self.column_eigenvalues[time % MAX_STEPS] + own;
            eigenvalue.mul_add(eigenvalue.mul_add(step.plate, step.membrane), offset)
        } else if MOTION == Motion::Affine as u8 {
            self.gains[row].mul_add(step.ratio, offset)
        } else {
            self.gains[row]
        }
    }
}
