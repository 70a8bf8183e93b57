//! A slice of the surface, summed from the modes in one pass over them.

use super::kernel::Lanes;
use super::layout::{ModalLayout, ModalShape};
use crate::dsp::aligned::AlignedBuffer;
use crate::physics::drum::Slice;
use crate::physics::grid::layout::{Axis, LANES};

pub struct Slicer {
    /// Of the inner and the outer axes that the slice does not run along.
    inner_weights: AlignedBuffer,
    outer_weights: AlignedBuffer,
    /// The modes of the inner axes, for each mode of the second axis.
    plane: AlignedBuffer,
    /// The modes of the first axis, for one row of the slice.
    line: AlignedBuffer,
}

impl Slicer {
    fn lengths(shape: &ModalShape, axes: &[Axis]) -> [usize; 4] {
        let inner = shape.columns * LANES;
        [inner / axes[0].count(), shape.rows, axes[1].count() * inner, axes[0].count()]
    }

    pub fn numbers(shape: &ModalShape, axes: &[Axis]) -> usize {
        Self::lengths(shape, axes).iter().sum()
    }

    pub fn new(layout: &ModalLayout) -> Self {
        let [inner_weights, outer_weights, plane, line] =
            Self::lengths(&layout.shape, &layout.grid.axes).map(AlignedBuffer::zeros);
        Self { inner_weights, outer_weights, plane, line }
    }

    #[inline(always)]
    pub fn fill(&mut self, layout: &ModalLayout, modes: &[f32], scale: f32, slice: &mut Slice) {
        let ModalLayout { shape, grid, bases, .. } = layout;
        let through = grid.pickup_coordinates(&slice.through);
        let inner = shape.columns * LANES;
        let along = bases[0].modes();
        // A single row lies at one place on the second axis, which is then summed with the others.
        let is_line = slice.rows() == 1;
        let (across, summed) =
            if is_line { (1, shape.outer()) } else { (bases[1].modes(), &shape.outer()[1..]) };

        let count = layout.weights(summed, &through, &mut self.outer_weights);
        let weights = &self.outer_weights[..count];
        let plane = self.plane.as_chunks_mut().0;
        for (column, modes) in modes.as_chunks::<LANES>().0.chunks_exact(shape.rows).enumerate() {
            for mode in 0..across {
                let mut sum = Lanes::default();
                for (index, &weight) in weights.iter().enumerate() {
                    add_scaled(&mut sum, &modes[index * across + mode], weight);
                }
                plane[mode * shape.columns + column] = sum;
            }
        }

        // Each row of the plane is summed into its own start, where the modes of the first axis then lie.
        let count = layout.weights(&shape.inner()[1..], &through, &mut self.inner_weights);
        for row in self.plane.chunks_exact_mut(inner).take(across) {
            let (sum, others) = row.split_at_mut(along);
            for value in sum.iter_mut() {
                *value *= self.inner_weights[0];
            }
            for (modes, &weight) in others.chunks_exact(along).zip(&self.inner_weights[1..count]) {
                add_scaled(sum, modes, weight);
            }
        }

        let line = &mut *self.line;
        let mut place = slice.through;
        for row in 0..slice.rows() {
            place[1] = slice.y(row);
            line.fill(0.0);
            if is_line {
                add_scaled(line, &self.plane, scale);
            } else {
                let weights = bases[1].at(grid.pickup_coordinates(&place)[1]);
                for (modes, weight) in self.plane.chunks_exact(inner).zip(weights) {
                    add_scaled(line, modes, scale * weight);
                }
            }
            for column in 0..slice.columns {
                place[0] = slice.x(column);
                slice.values[row * slice.columns + column] =
                    bases[0].sum_at(grid.pickup_coordinates(&place)[0], line);
            }
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += weight * value;
    }
}
