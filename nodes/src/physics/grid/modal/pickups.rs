//! The pickups as weights on the modes.
//!
//! They differ only along the first axis, so they share the rows' weights, which the kernel applies.

use super::kernel::{ColumnSums, MAX_STEPS, RowTable};
use super::layout::{ModalLayout, ModalShape};
use crate::dsp::aligned::AlignedBuffer;
use crate::physics::drum::{PICKUPS, PerAxis, Pickups};
use crate::physics::grid::layout::LANES;
use fearless_simd::{f32x16, prelude::*};

pub struct PickupWeights {
    /// For each step.
    rows: AlignedBuffer,
    /// For each pickup, with the place that they are for.
    columns: [(AlignedBuffer, Option<PerAxis>); PICKUPS],
}

impl PickupWeights {
    pub fn numbers(shape: &ModalShape) -> usize {
        MAX_STEPS * shape.rows + PICKUPS * shape.columns * LANES
    }

    pub fn new(shape: &ModalShape) -> Self {
        Self {
            rows: AlignedBuffer::zeros(MAX_STEPS * shape.rows),
            columns: [(); _].map(|()| (AlignedBuffer::zeros(shape.columns * LANES), None)),
        }
    }

    #[inline(always)]
    pub fn for_rows(&mut self, layout: &ModalLayout, steps: &[Pickups]) -> RowTable<'_> {
        let outer = layout.shape.outer();
        let rows = layout.shape.rows;
        let is_moving =
            steps.iter().any(|step| outer.iter().any(|&axis| step.place[axis] != steps[0].place[axis]));
        for (weights, step) in
            self.rows.chunks_exact_mut(rows).zip(steps).take(if is_moving { MAX_STEPS } else { 1 })
        {
            layout.weights(outer, &layout.grid.pickup_coordinates(&step.place), weights);
        }
        RowTable { values: &self.rows, stride: if is_moving { rows } else { 0 } }
    }

    /// The weighted sum of q at one step of a batch.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        layout: &ModalLayout,
        pickups: &Pickups,
        sums: &[ColumnSums],
        step: usize,
    ) -> [f32; PICKUPS] {
        let mut heard = [0.0; PICKUPS];
        for (pickup, place) in pickups.heard() {
            let (weights, cached_for) = &mut self.columns[pickup];
            if cached_for.replace(place) != Some(place) {
                layout.weights(layout.shape.inner(), &layout.grid.pickup_coordinates(&place), weights);
            }
            let mut sum = f32x16::splat(simd, 0.0);
            for (weights, column) in weights.as_chunks().0.iter().zip(sums) {
                sum = f32x16::load_array(simd, *weights)
                    .mul_add(f32x16::load_array(simd, column.weighted[step]), sum);
            }
            heard[pickup] = sum.reduce_sum();
        }
        heard
    }
}
