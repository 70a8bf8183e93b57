//! A square of complex numbers, stored in strips of eight columns so that a vector holds part of a row.

use fearless_simd::{f32x8, prelude::*};
use num_complex::Complex32;
use std::ops::{Add, Mul, Sub};

pub const STRIP_WIDTH: usize = 8;
pub const MAX_POINTS: usize = 256;

/// One row of a strip, and one cache line.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Row {
    pub re: [f32; STRIP_WIDTH],
    pub im: [f32; STRIP_WIDTH],
}

/// A `Row` in registers.
#[derive(Clone, Copy)]
pub struct ComplexVector<S: Simd> {
    pub re: f32x8<S>,
    pub im: f32x8<S>,
}

impl Row {
    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> Complex32) -> Self {
        let mut row = Self::default();
        for column in 0..STRIP_WIDTH {
            Complex32 { re: row.re[column], im: row.im[column] } = value(column);
        }
        row
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> ComplexVector<S> {
        ComplexVector { re: f32x8::load_array(simd, self.re), im: f32x8::load_array(simd, self.im) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, values: ComplexVector<S>) {
        *self = Self { re: values.re.to_array(), im: values.im.to_array() };
    }
}

impl<S: Simd> ComplexVector<S> {
    #[inline(always)]
    pub fn norm_sqr(self) -> f32x8<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    /// With its real and imaginary parts exchanged.
    #[inline(always)]
    pub fn swapped(self) -> Self {
        Self { re: self.im, im: self.re }
    }

    #[inline(always)]
    pub fn scaled(self, factors: f32x8<S>) -> Self {
        Self { re: self.re * factors, im: self.im * factors }
    }
}

impl<S: Simd> Add for ComplexVector<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for ComplexVector<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Mul for ComplexVector<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}

impl<S: Simd> Mul<Complex32> for ComplexVector<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Complex32) -> Self {
        self * Self { re: f32x8::splat(self.re.simd, factor.re), im: f32x8::splat(self.re.simd, factor.im) }
    }
}

/// Column j of n lies at u = j/n, and row j at v = j/n. n is a power of two.
#[derive(Clone)]
pub struct Grid {
    points: usize,
    /// Strip by strip.
    pub(super) rows: Vec<Row>,
}

impl Grid {
    pub fn new(points: usize) -> Self {
        Self { points, rows: vec![Row::default(); points * points / STRIP_WIDTH] }
    }

    /// Along one side.
    pub fn points(&self) -> usize {
        self.points
    }

    pub fn at(&self, column: usize, row: usize) -> Complex32 {
        let Row { re, im } = &self.rows[column / STRIP_WIDTH * self.points + row];
        Complex32::new(re[column % STRIP_WIDTH], im[column % STRIP_WIDTH])
    }

    /// It does not allocate.
    pub fn copy_from(&mut self, other: &Self) {
        self.rows.copy_from_slice(&other.rows);
    }

    pub(super) fn strips(&self) -> std::slice::ChunksExact<'_, Row> {
        self.rows.chunks_exact(self.points)
    }

    pub(super) fn strips_mut(&mut self) -> std::slice::ChunksExactMut<'_, Row> {
        self.rows.chunks_exact_mut(self.points)
    }

    /// `value` at each point along a side, and zeros after.
    #[inline(always)]
    pub(super) fn along_a_side(&self, value: impl Fn(f32) -> f32) -> [f32; MAX_POINTS] {
        let mut values = [0.0; MAX_POINTS];
        for (index, slot) in values[..self.points].iter_mut().enumerate() {
            *slot = value(index as f32 / self.points as f32);
        }
        values
    }

    /// Multiplies each point by its column's factor and its row's.
    #[inline(always)]
    pub(super) fn scale<S: Simd>(&mut self, simd: S, [columns, rows]: &[[f32; MAX_POINTS]; 2]) {
        for (strip, columns) in self.strips_mut().zip(columns.as_chunks().0) {
            let columns = f32x8::load_array(simd, *columns);
            for (row, &factor) in strip.iter_mut().zip(rows) {
                row.store(row.load(simd).scaled(columns * factor));
            }
        }
    }

    /// Σ|ψ|² down each column, and Σ|ψ|²·v over them all.
    #[inline(always)]
    pub(super) fn column_sums<S: Simd>(&self, simd: S) -> ([f32; MAX_POINTS], f32) {
        let zero = f32x8::splat(simd, 0.0);
        let mut columns = [0.0; MAX_POINTS];
        let mut moment = zero;
        for (strip, columns) in self.strips().zip(columns.as_chunks_mut().0) {
            // Summed from the top, the running sums add up to the moment.
            let [mut sum, mut sum_of_sums] = [zero; 2];
            for row in strip.iter().rev() {
                sum_of_sums += sum;
                sum += row.load(simd).norm_sqr();
            }
            *columns = sum.to_array();
            moment += sum_of_sums;
        }
        (columns, moment.reduce_sum() / self.points as f32)
    }

    /// Scales it to Σ|ψ|² = 1, and gives the means of u and v under |ψ|².
    #[inline(always)]
    pub(super) fn normalise<S: Simd>(&mut self, simd: S) -> [f32; 2] {
        const NORM_TOLERANCE: f32 = 1e-5;
        let (columns, moment) = self.column_sums(simd);
        let norm = crate::dsp::math::sum_of_pairs(&columns, &columns, |sum, _| sum);
        if norm < f32::MIN_POSITIVE {
            return [0.0; 2];
        }
        if (norm - 1.0).abs() > NORM_TOLERANCE {
            self.scale(simd, &[[norm.sqrt().recip(); _], [1.0; _]]);
        }
        let across = crate::dsp::math::sum_of_pairs(&columns, &self.along_a_side(|u| u), |sum, u| sum * u);
        [across / norm, moment / norm]
    }

    /// Stores a strip as the rows that its columns are in the transposed grid.
    #[inline(always)]
    pub(super) fn store_transposed<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        strip: &[Row],
        is_swapped: bool,
    ) {
        for (from, to) in strip.as_chunks::<STRIP_WIDTH>().0.iter().zip(self.strips_mut()) {
            let to = &mut to.as_chunks_mut::<STRIP_WIDTH>().0[index];
            for is_real in [true, false] {
                let mut block = [f32x8::splat(simd, 0.0); STRIP_WIDTH];
                for (vector, row) in block.iter_mut().zip(from) {
                    *vector = f32x8::load_array(simd, if is_real != is_swapped { row.re } else { row.im });
                }
                for (row, vector) in to.iter_mut().zip(transposed(block)) {
                    *(if is_real { &mut row.re } else { &mut row.im }) = vector.to_array();
                }
            }
        }
    }
}

/// By three perfect shuffles.
#[inline(always)]
fn transposed<S: Simd>(mut block: [f32x8<S>; STRIP_WIDTH]) -> [f32x8<S>; STRIP_WIDTH] {
    for _ in 0..STRIP_WIDTH.ilog2() {
        let before = block;
        for index in 0..STRIP_WIDTH / 2 {
            (block[2 * index], block[2 * index + 1]) =
                before[index].interleave(before[index + STRIP_WIDTH / 2]);
        }
    }
    block
}
