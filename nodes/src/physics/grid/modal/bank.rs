//! The modes' state, and the setting up of a batch of steps.
//!
//! The decay is the same for every mode, so it is factored out: the displacement is u = g·q. With g⁺ = ρ²·g⁻ the
//! scheme becomes q⁺ = c·(2 − k)·q − q⁻, where c = g/(ρ·g⁻) is 1 while ρ is steady.

use super::excitation::Excitation;
use super::kernel::{self, Batch, Coefficients, ColumnSums, Columns, MAX_STEPS, Motion, Rescale, RowTable};
use super::layout::{ModalLayout, ModalShape};
use crate::dsp::aligned::AlignedBuffer;
use crate::physics::executor::Executor;
use crate::physics::grid::scheme::Scheme;
use fearless_simd::prelude::*;

/// Below this, g is multiplied into the modes, which keeps them far from overflow.
const MIN_SCALE: f64 = 1e-3;

/// A step that has not been run yet.
#[derive(Clone, Copy)]
pub struct Step {
    /// With the limiter's gain in its decay.
    pub scheme: Scheme,
    pub stiffness: f32,
    pub force: f32,
}

pub struct Bank {
    pub q: AlignedBuffer,
    /// q − q⁻.
    p: AlignedBuffer,
    /// g.
    pub scale: f64,
    /// g/g⁻.
    ratio: f64,
    /// Of the last batch.
    pub sums: Vec<ColumnSums>,
    /// g after each step of the last batch.
    pub scales: [f32; MAX_STEPS],
    coefficients: [Coefficients; MAX_STEPS],
    row_eigenvalues: AlignedBuffer,
}

impl Bank {
    pub fn numbers(shape: &ModalShape) -> usize {
        2 * shape.size() + MAX_STEPS * shape.rows + shape.columns * size_of::<ColumnSums>() / size_of::<f32>()
    }

    pub fn new(shape: &ModalShape) -> Self {
        // Not +0, for the reason given in `AlignedBuffer`.
        let sums = ColumnSums { weighted: [[-0.0; _]; _], squares: [-0.0; _] };
        Self {
            q: AlignedBuffer::zeros(shape.size()),
            p: AlignedBuffer::zeros(shape.size()),
            scale: 1.0,
            ratio: 1.0,
            sums: vec![sums; shape.columns],
            scales: [0.0; _],
            coefficients: [Coefficients::default(); _],
            row_eigenvalues: AlignedBuffer::zeros(MAX_STEPS * shape.rows),
        }
    }

    pub fn clear(&mut self) {
        self.q.fill(0.0);
        self.p.fill(0.0);
        self.scale = 1.0;
        self.ratio = 1.0;
    }

    /// Adds the same displacement to this step and the one before.
    #[inline(always)]
    pub fn displace(&mut self, excitation: &Excitation, height: f32) {
        let to_q = f64::from(height * excitation.gain) / self.scale;
        let [to_q, to_p] = [to_q as f32, (to_q * (1.0 - self.ratio)) as f32];
        for ((q, p), mode) in self.q.iter_mut().zip(self.p.iter_mut()).zip(excitation.modes.iter()) {
            *q += to_q * mode;
            *p += to_p * mode;
        }
    }

    /// Σu² after the last batch. By Parseval's theorem it is the same over the modes as over the points.
    #[inline(always)]
    pub fn squares(&self) -> f32 {
        let mut lanes = self.sums[0].squares;
        for column in &self.sums[1..] {
            for (sum, square) in lanes.iter_mut().zip(column.squares) {
                *sum += square;
            }
        }
        (f64::from(lanes.iter().sum::<f32>()) * self.scale.powi(2)) as f32
    }

    /// Σu², a step ago.
    pub fn squares_before(&self) -> f32 {
        let mut lanes = kernel::Lanes::default();
        for (q, p) in self.q.chunks_exact(lanes.len()).zip(self.p.chunks_exact(lanes.len())) {
            for ((sum, q), p) in lanes.iter_mut().zip(q).zip(p) {
                *sum += (q - p).powi(2);
            }
        }
        (f64::from(lanes.iter().sum::<f32>()) * (self.scale / self.ratio).powi(2)) as f32
    }

    /// Runs from 1 to `MAX_STEPS` steps.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        executor: &impl Executor,
        layout: &ModalLayout,
        steps: &[Step],
        excitation: &Excitation,
        weights: RowTable,
    ) {
        let rescale = self.rescale(steps);
        let motion = self.set_coefficients(steps, excitation.gain);
        let steps = &self.coefficients[..steps.len()];
        let rows = layout.shape.rows;
        let is_stretching = steps.iter().any(|step| step.spacing != steps[0].spacing);
        let tables = self.row_eigenvalues.chunks_exact_mut(rows).zip(steps);
        for (sums, step) in tables.take(if is_stretching { MAX_STEPS } else { 1 }) {
            sums.fill(0.0);
            for &axis in layout.shape.outer() {
                for (sum, own) in sums.iter_mut().zip(&layout.eigenvalues[axis]) {
                    *sum += step.spacing[axis] * own;
                }
            }
        }
        let batch = Batch {
            layout,
            steps,
            motion,
            rescale,
            eigenvalues: RowTable {
                values: &self.row_eigenvalues,
                stride: if is_stretching { rows } else { 0 },
            },
            weights,
            excitation: excitation.modes.as_chunks().0,
        };
        let columns = Columns {
            first: 0,
            q: self.q.as_chunks_mut().0,
            p: self.p.as_chunks_mut().0,
            sums: &mut self.sums,
        };
        kernel::run(simd, executor, &batch, columns);
    }

    /// Brings g and c back to 1, if c is not or if g would get too small.
    fn rescale(&mut self, steps: &[Step]) -> Option<Rescale> {
        let decay = f64::from(steps[0].scheme.decay);
        let last_scale = steps.iter().fold(self.scale, |scale, step| scale * f64::from(step.scheme.decay));
        if self.ratio == decay && last_scale >= MIN_SCALE {
            return None;
        }
        let scale = std::mem::replace(&mut self.scale, 1.0);
        let change = decay / std::mem::replace(&mut self.ratio, decay);
        Some(Rescale { q: scale as f32, p: (scale * change) as f32, q_to_p: (scale * (1.0 - change)) as f32 })
    }

    fn set_coefficients(&mut self, steps: &[Step], force_gain: f32) -> Motion {
        let first = &steps[0];
        let mut motion = Motion::Steady;
        for ((step, coefficients), scale) in steps.iter().zip(&mut self.coefficients).zip(&mut self.scales) {
            let Scheme { spacing, membrane, plate, lowest, decay } = step.scheme;
            let c = self.ratio / f64::from(decay);
            self.ratio = f64::from(decay) / c;
            self.scale *= self.ratio;
            *scale = self.scale as f32;
            *coefficients = Coefficients {
                spacing,
                membrane: (-c * f64::from(membrane)) as f32,
                plate: (-c * f64::from(plate)) as f32,
                offset: (2.0 * (c - 1.0)) as f32,
                direct_offset: (2.0 * c) as f32,
                // The lowest ω² is in proportion to the tension's square, as every k is.
                ratio: (c * f64::from(lowest) / f64::from(first.scheme.lowest)) as f32,
                force: step.force * lowest * force_gain / *scale,
            };
            if spacing != first.scheme.spacing || step.stiffness != first.stiffness {
                motion = Motion::General;
            } else if motion == Motion::Steady && (c != 1.0 || lowest != first.scheme.lowest) {
                motion = Motion::Affine;
            }
        }
        motion
    }
}
