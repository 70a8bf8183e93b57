//! The eigenvectors of the stencil along one axis.

use crate::dsp::aligned::AlignedBuffer;
use crate::dsp::math::sum_of_pairs;
use crate::physics::grid::layout::{Axis, Edge, Join, LANES};
use std::f64::consts::{PI, TAU};

/// Orthonormal: a sine transform (DST-I) for clamped ends, a cosine transform (DCT-II) for free ones, and the
/// Hartley transform for a loop.
pub struct Basis {
    /// Of the negative second difference, one for each mode.
    pub eigenvalues: Vec<f32>,
    /// A row of every mode's value for each point, clamped ends included.
    shapes: AlignedBuffer,
    points: usize,
    stride: usize,
}

impl Basis {
    pub fn exists_for(edge: Edge) -> bool {
        matches!(edge, Edge::Clamped | Edge::Free | Edge::TwoWay(Join::Loop))
    }

    /// A row ends in a vector of zeros or more, so a whole vector can be read from any mode.
    pub fn stride(modes: usize) -> usize {
        modes.next_multiple_of(LANES) + LANES
    }

    pub fn new(axis: &Axis) -> Self {
        let length = axis.count() as f64;
        // In radians a point.
        let wavenumber = |mode: usize| match axis.edge {
            Edge::Clamped => PI * (mode + 1) as f64 / (length + 1.0),
            Edge::Free => PI * mode as f64 / length,
            _ => TAU * mode as f64 / length,
        };
        let shape = |mode: usize, at: f64| match axis.edge {
            Edge::Clamped => (2.0 / (length + 1.0)).sqrt() * (wavenumber(mode) * at).sin(),
            Edge::Free if mode == 0 => length.sqrt().recip(),
            Edge::Free => (2.0 / length).sqrt() * (wavenumber(mode) * (at + 0.5)).cos(),
            _ => (2.0 / length).sqrt() * (wavenumber(mode) * at + PI / 4.0).sin(),
        };
        let points = axis.points as usize;
        let stride = Self::stride(axis.count());
        let mut shapes = AlignedBuffer::zeros(points * stride);
        for point in axis.moving.clone() {
            for (mode, value) in shapes[point as usize * stride..][..axis.count()].iter_mut().enumerate() {
                *value = shape(mode, point as f64) as f32;
            }
        }
        let eigenvalue = |mode| (4.0 * (wavenumber(mode) / 2.0).sin().powi(2)) as f32;
        Self { eigenvalues: (0..axis.count()).map(eigenvalue).collect(), shapes, points, stride }
    }

    #[inline(always)]
    pub fn modes(&self) -> usize {
        self.eigenvalues.len()
    }

    /// All the rows, and the numbers from one to the next.
    #[inline(always)]
    pub fn rows(&self) -> (&[f32], usize) {
        (&self.shapes, self.stride)
    }

    /// Every mode's value at a grid coordinate, by linear interpolation.
    #[inline(always)]
    pub fn at(&self, coordinate: f32) -> impl Iterator<Item = f32> {
        let ([low, high], part) = self.cell(coordinate);
        low.iter().zip(high).map(move |(low, high)| low * (1.0 - part) + high * part)
    }

    /// The displacement at a grid coordinate, from the amplitude of each mode.
    #[inline(always)]
    pub fn sum_at(&self, coordinate: f32, amplitudes: &[f32]) -> f32 {
        let ([low, high], part) = self.cell(coordinate);
        let product = |shape, amplitude| shape * amplitude;
        sum_of_pairs(low, amplitudes, product) * (1.0 - part) + sum_of_pairs(high, amplitudes, product) * part
    }

    /// The rows on either side of a coordinate, and its share of the way between them.
    #[inline(always)]
    fn cell(&self, coordinate: f32) -> ([&[f32]; 2], f32) {
        let point = (coordinate as usize).min(self.points - 2);
        let (low, high) = self.shapes[point * self.stride..].split_at(self.stride);
        ([&low[..self.modes()], &high[..self.modes()]], coordinate - point as f32)
    }
}
