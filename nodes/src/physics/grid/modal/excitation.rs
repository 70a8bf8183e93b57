//! A strike's raised cosine, transformed to modes.
//!
//! The transform is separable, a matrix product for each axis, and pruned to the points that the stick touches.

use super::layout::{ModalLayout, ModalShape};
use crate::dsp::aligned::AlignedBuffer;
use crate::physics::drum::Footprint;
use crate::physics::grid::excitation::{radius, raised_cosine};
use crate::physics::grid::layout::{Axis, LANES};
use fearless_simd::{f32x16, prelude::*};

/// The rows of a matrix product that are kept in registers together.
const PRODUCT_ROWS: usize = 6;

pub struct Excitation {
    cached_for: Option<Footprint>,
    /// In the layout of the modes.
    pub modes: AlignedBuffer,
    /// Gives it a mean square of 1 over the grid.
    pub gain: f32,
    /// For each stage, the points of its axis that are within the radius, nearest first.
    near: Vec<Vec<NearPoint>>,
    /// What each stage reads.
    inputs: Vec<AlignedBuffer>,
}

#[derive(Clone, Copy)]
struct NearPoint {
    /// From the centre.
    distance_squared: f32,
    /// Where its row of the basis starts.
    start: u32,
}

/// The length of a row that `stage` reads. Stage n transforms along the axis `order[n]`, and reads a row for each
/// of its points. The first stage's rows are heights along the second stage's axis. Any other's are modes of all the
/// axes before.
fn row_length(shape: &ModalShape, axes: &[Axis], stage: usize) -> usize {
    let modes = |group: &[usize]| group.iter().map(|&axis| axes[axis].count()).product::<usize>();
    if stage == 0 {
        (axes[shape.order[1]].count() + PRODUCT_ROWS).next_multiple_of(LANES)
    } else if stage < shape.inner_axes {
        modes(&shape.order[..stage]).next_multiple_of(LANES)
    } else {
        shape.columns * LANES * modes(&shape.order[shape.inner_axes..stage])
    }
}

/// The last vector of a product may reach past its end.
fn input_length(shape: &ModalShape, axes: &[Axis], stage: usize) -> usize {
    axes[shape.order[stage]].count() * row_length(shape, axes, stage) + LANES
}

impl Excitation {
    pub fn numbers(shape: &ModalShape, axes: &[Axis]) -> usize {
        shape.size() + (0..axes.len()).map(|stage| input_length(shape, axes, stage)).sum::<usize>()
    }

    pub fn new(layout: &ModalLayout) -> Self {
        let ModalLayout { shape, grid, .. } = layout;
        let input = |stage| AlignedBuffer::zeros(input_length(shape, &grid.axes, stage));
        Self {
            cached_for: None,
            modes: AlignedBuffer::zeros(shape.size()),
            gain: 0.0,
            near: shape.order.iter().map(|&axis| Vec::with_capacity(grid.axes[axis].count())).collect(),
            inputs: (0..grid.axes.len()).map(input).collect(),
        }
    }

    #[inline(always)]
    pub fn shape<S: Simd>(&mut self, simd: S, layout: &ModalLayout, footprint: Footprint) {
        if self.cached_for.replace(footprint) == Some(footprint) {
            return;
        }
        let radius = radius(&layout.grid, footprint.width);
        self.find_near_points(layout, footprint, radius);
        let transform = Transform { simd, layout, near: &self.near, radius };
        let squares = transform.slab(&mut self.inputs, 0.0, &mut self.modes);
        self.gain = (layout.grid.moving_points() as f32 / squares).sqrt();
        if layout.grid.has_dc_mode() {
            self.modes[0] = 0.0;
        }
    }

    fn find_near_points(&mut self, layout: &ModalLayout, footprint: Footprint, radius: f32) {
        let centre = layout.grid.coordinates(&footprint.centre, 1.0);
        for (near, &axis) in self.near.iter_mut().zip(&layout.shape.order) {
            let along = &layout.grid.axes[axis];
            let stride = layout.bases[axis].rows().1;
            near.clear();
            for point in along.moving.clone() {
                let straight = (point as f32 - centre[axis]).abs();
                let distance = straight.min(along.period() - straight);
                if distance < radius {
                    near.push(NearPoint {
                        distance_squared: distance * distance,
                        start: (point as usize * stride) as u32,
                    });
                }
            }
            near.sort_unstable_by_key(|near| (near.distance_squared.to_bits(), near.start));
        }
    }
}

struct Transform<'a, S> {
    simd: S,
    layout: &'a ModalLayout,
    near: &'a [Vec<NearPoint>],
    radius: f32,
}

impl<S: Simd> Transform<'_, S> {
    /// The points of a stage that the stick touches, at a squared distance of `offset` along the other axes.
    #[inline(always)]
    fn touched(&self, stage: usize, offset: f32) -> &[NearPoint] {
        let near = &self.near[stage];
        &near[..near.partition_point(|near| offset + near.distance_squared < self.radius * self.radius)]
    }

    /// Transforms one slab of the stick along the stages that `inputs` belong to. It lies at a squared distance of
    /// `offset` from the centre, along the later ones. Returns the sum of its squared heights.
    #[inline(never)]
    fn slab(&self, inputs: &mut [AlignedBuffer], offset: f32, out: &mut [f32]) -> f32 {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let ModalLayout { shape, grid, bases, .. } = self.layout;
                let Some((input, earlier)) = inputs.split_last_mut() else { return 0.0 };
                let stage = earlier.len();
                let touched = self.touched(stage, offset);
                let length = row_length(shape, &grid.axes, stage);
                let input = &mut **input;
                let mut squares = 0.0;
                if let [heights] = earlier {
                    squares = self.plane(heights, touched, offset, input);
                } else {
                    for (row, near) in touched.iter().enumerate() {
                        squares +=
                            self.slab(earlier, offset + near.distance_squared, &mut input[row * length..]);
                    }
                }

                let basis = &bases[shape.order[stage]];
                let shapes = basis.rows().0;
                let terms = touched.iter().enumerate().map(|(row, near)| [near.start as usize, row * length]);
                // An inner stage packs its rows with no padding. Each one's last vector then spills into the next
                // row, so the vectors are written from the last to the first.
                let packed = if stage < shape.inner_axes {
                    shape.order[..stage].iter().map(|&axis| bases[axis].modes()).product()
                } else {
                    length
                };
                let is_last = stage + 1 == bases.len();
                let vectors = length / LANES;
                for index in 0..vectors {
                    let (vector, first, step) = if is_last {
                        // Column by column, which is the order of the modes in memory.
                        let rows = vectors / shape.columns;
                        let (column, row) = (index / rows, index % rows);
                        (row * shape.columns + column, (column * shape.rows + row) * LANES, rows * LANES)
                    } else {
                        let vector = vectors - 1 - index;
                        (vector, vector * LANES, packed)
                    };
                    for mode in (0..basis.modes()).step_by(PRODUCT_ROWS) {
                        let sums = self.product(&shapes[mode..], &input[vector * LANES..], terms.clone());
                        store(sums, basis.modes() - mode, &mut out[first + mode * step..], step);
                    }
                }
                squares
            },
        )
    }

    /// The first stage, for the lines through the `across` points of the second. It writes a row for each.
    #[inline(always)]
    fn plane(&self, heights: &mut [f32], across: &[NearPoint], offset: f32, out: &mut [f32]) -> f32 {
        let simd = self.simd;
        let ModalLayout { shape, grid, bases, .. } = self.layout;
        let along = self.touched(0, offset);
        let length = row_length(shape, &grid.axes, 0);
        let per_radius = self.radius.recip();
        let mut squares = f32x16::splat(simd, 0.0);
        for (vector, points) in across.chunks(LANES).enumerate() {
            let mut offsets = [self.radius * self.radius; LANES];
            for (own, near) in offsets.iter_mut().zip(points) {
                *own = offset + near.distance_squared;
            }
            let offsets = f32x16::load_array(simd, offsets);
            for (row, near) in along.iter().enumerate() {
                let height = raised_cosine((offsets + near.distance_squared).sqrt() * per_radius);
                squares = height.mul_add(height, squares);
                heights[row * length + vector * LANES..][..LANES].copy_from_slice(height.as_slice());
            }
        }
        let shapes = bases[0].rows().0;
        let step = row_length(shape, &grid.axes, 1);
        for line in (0..across.len()).step_by(PRODUCT_ROWS) {
            let along = self.touched(0, offset + across[line].distance_squared);
            let terms = along.iter().enumerate().map(|(row, near)| [row * length, near.start as usize]);
            for mode in (0..step).step_by(LANES) {
                let sums = self.product(&heights[line..], &shapes[mode..], terms.clone());
                store(sums, across.len() - line, &mut out[line * step + mode..], step);
            }
        }
        squares.reduce_sum()
    }

    /// One block of a matrix product. Row r is the sum over the `terms` [i, j] of `scalars[i + r]` times the vector
    /// at `vectors[j]`.
    #[inline(always)]
    fn product(
        &self,
        scalars: &[f32],
        vectors: &[f32],
        terms: impl Iterator<Item = [usize; 2]>,
    ) -> [f32x16<S>; PRODUCT_ROWS] {
        let vectors = vectors.as_chunks().0;
        let mut sums = [f32x16::splat(self.simd, 0.0); PRODUCT_ROWS];
        for [scalar, vector] in terms {
            let scalars = &scalars[scalar..scalar + PRODUCT_ROWS];
            let vector = f32x16::load_array(self.simd, vectors[vector / LANES]);
            for row in 0..PRODUCT_ROWS {
                sums[row] = vector.mul_add(scalars[row], sums[row]);
            }
        }
        sums
    }
}

/// Writes no more than `rows` of a block, `step` numbers apart.
#[inline(always)]
fn store<S: Simd>(block: [f32x16<S>; PRODUCT_ROWS], rows: usize, out: &mut [f32], step: usize) {
    for (row, vector) in block.iter().enumerate() {
        if row < rows {
            out[row * step..][..LANES].copy_from_slice(vector.as_slice());
        }
    }
}
