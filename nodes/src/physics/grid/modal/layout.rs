//! Where a grid's modes lie in memory.
//!
//! The axes are split in two groups, so that the modes form a matrix. The inner axes, with the first, run across it
//! in columns of one vector. The outer axes, with the second, number its rows. An eigenvalue is then a column's part
//! plus a row's, and a pickup's weight a column's times a row's. It is stored column by column.

use super::basis::Basis;
use crate::physics::grid::layout::{Axis, LANES, Layout, Shape};
use std::sync::Arc;

/// The rows are padded to a multiple of this, which every tile's height divides.
pub const ROW_MULTIPLE: usize = 6;
/// A wide strike's transform takes, for each mode, a multiply-add for each point along each axis. Up to this many,
/// that costs no more than about what the stencil does in a block of 128 frames.
const MAX_POINTS_ALONG_AXES: usize = 640;
/// A step takes the stencil at least this many times as long as the modes, for each vector.
const STENCIL_COST: f64 = 4.0;
/// The work that a column takes in a step besides its rows, counted in rows.
const COLUMN_OVERHEAD: usize = 8;

/// The split of the axes, before any memory is taken for it.
#[derive(Clone)]
pub struct ModalShape {
    /// The inner axes and then the outer ones. In each group the first varies fastest.
    pub(super) order: Vec<usize>,
    pub(super) inner_axes: usize,
    pub(super) columns: usize,
    /// With their padding.
    pub(super) rows: usize,
}

impl ModalShape {
    /// `None` if the edges have no separable modes, or if the stencil is as cheap.
    pub fn new(shape: &Shape) -> Option<Self> {
        let axes = &shape.axes;
        if axes.len() < 2
            || !axes.iter().all(|axis| Basis::exists_for(axis.edge))
            || axes.iter().map(|axis| axis.count() as f64).sum::<f64>() > MAX_POINTS_ALONG_AXES as f64
        {
            return None;
        }
        let modes = |group: &[usize]| group.iter().map(|&axis| axes[axis].count()).product::<usize>();
        // Bit n is set if axis n is an inner one.
        let splits = (1..1usize << axes.len()).step_by(4).map(|bits| {
            let (inner, outer): (Vec<_>, Vec<_>) = (0..axes.len()).partition(|axis| bits >> axis & 1 == 1);
            Self {
                inner_axes: inner.len(),
                columns: modes(&inner).div_ceil(LANES),
                rows: modes(&outer).next_multiple_of(ROW_MULTIPLE),
                order: [inner, outer].concat(),
            }
        });
        let stencil_vectors =
            shape.order[1..].iter().fold(axes[shape.order[0]].count().div_ceil(LANES), |vectors, &axis| {
                vectors * axes[axis].count()
            });
        splits
            .min_by_key(|split| split.columns * (split.rows + COLUMN_OVERHEAD) + split.rows / 2)
            .filter(|split| ((split.columns * split.rows) as f64) < STENCIL_COST * stencil_vectors as f64)
    }

    /// The numbers in one copy of the modes, padding included.
    pub fn size(&self) -> usize {
        self.columns * LANES * self.rows
    }

    pub(super) fn inner(&self) -> &[usize] {
        &self.order[..self.inner_axes]
    }

    pub(super) fn outer(&self) -> &[usize] {
        &self.order[self.inner_axes..]
    }

    /// The numbers in a `ModalLayout`.
    pub(super) fn table_numbers(&self, axes: &[Axis]) -> usize {
        let bases: usize = axes.iter().map(|axis| axis.points as usize * Basis::stride(axis.count())).sum();
        bases + self.inner().len() * self.columns * LANES + self.outer().len() * self.rows
    }
}

/// What all the voices of a grid share.
pub struct ModalLayout {
    pub(super) grid: Arc<Layout>,
    pub(super) shape: ModalShape,
    pub(super) bases: Vec<Basis>,
    /// For each axis, its eigenvalue in each lane of each column if it is an inner one, or else in each row.
    pub(super) eigenvalues: Vec<Vec<f32>>,
}

impl ModalLayout {
    pub fn new(grid: Arc<Layout>, shape: ModalShape) -> Self {
        let bases = Vec::from_iter(grid.axes.iter().map(Basis::new));
        let mut eigenvalues = vec![Vec::new(); bases.len()];
        for (group, padded) in [(shape.inner(), shape.columns * LANES), (shape.outer(), shape.rows)] {
            let modes: usize = group.iter().map(|&axis| bases[axis].modes()).product();
            let mut stride = 1;
            for &axis in group {
                let own = &bases[axis].eigenvalues;
                let at = |index: usize| if index < modes { own[index / stride % own.len()] } else { 0.0 };
                eigenvalues[axis] = (0..padded).map(at).collect();
                stride *= own.len();
            }
        }
        Self { grid, shape, bases, eigenvalues }
    }

    /// Writes the value of each mode of some axes at `coordinates`: the Kronecker product of those axes' own.
    /// It leaves the padding as it is, and returns the number of modes.
    #[inline(always)]
    pub(super) fn weights(&self, axes: &[usize], coordinates: &[f32], weights: &mut [f32]) -> usize {
        let Some((&first, others)) = axes.split_first() else {
            weights[0] = 1.0;
            return 1;
        };
        for (weight, value) in weights.iter_mut().zip(self.bases[first].at(coordinates[first])) {
            *weight = value;
        }
        let mut len = self.bases[first].modes();
        for &axis in others {
            let (source, rest) = weights.split_at_mut(len);
            let mut factors = self.bases[axis].at(coordinates[axis]);
            let own_factor = factors.next().unwrap_or(0.0);
            for (factor, copy) in factors.zip(rest.chunks_exact_mut(len)) {
                for (weight, source) in copy.iter_mut().zip(&*source) {
                    *weight = factor * source;
                }
            }
            for weight in source {
                *weight *= own_factor;
            }
            len *= self.bases[axis].modes();
        }
        len
    }
}
