//! i ∂ψ/∂t = Vψ − ∇²ψ on a square, by the split-step Fourier method.
//!
//! exp(−ik²Δt) is a product over the two axes. So each axis is filtered in turn, while its strip is in the cache.

use super::arena::Arena;
use super::grid::{Grid, Row, STRIP_WIDTH};
use super::strip_fft::StripFft;
use crate::dsp::math::phasor;
use crate::physics::schroedinger::RING_LENGTH;
use fearless_simd::{f32x8, prelude::*};
use num_complex::Complex32;
use std::f64::consts::TAU;

/// It holds no wave of its own, so all voices share one.
pub struct Solver {
    arena: Arena,
    fft: StripFft,
    /// exp(−ik²Δt)/n along one axis, and the Δt that it was made for.
    kinetic_propagator: (Vec<Complex32>, Option<f64>),
    strip: Vec<Row>,
    transposed: Grid,
}

impl Solver {
    pub fn new(points: usize, arena: Arena) -> Self {
        Self {
            arena,
            fft: StripFft::new(points),
            kinetic_propagator: (vec![Complex32::ZERO; points], None),
            strip: vec![Row::default(); points],
            transposed: Grid::new(points),
        }
    }

    /// The first half of a step of `dt` from `psi`, with exp(−iVΔt) unless V is flat.
    #[inline(always)]
    pub fn begin_step<S: Simd>(&mut self, simd: S, psi: &Grid, potential: Option<&Grid>, dt: f64) {
        self.update_propagator(dt);
        let mut factors = potential.filter(|_| dt > 0.0).map(Grid::strips);
        for (index, strip) in psi.strips().enumerate() {
            if let Some(factors) = factors.as_mut().and_then(Iterator::next) {
                for ((product, row), factors) in self.strip.iter_mut().zip(strip).zip(factors) {
                    product.store(row.load(simd) * factors.load(simd));
                }
            } else {
                self.strip.copy_from_slice(strip);
            }
            self.fft.filter(simd, &mut self.strip, &self.kinetic_propagator.0);
            self.transposed.store_transposed(simd, index, &self.strip, true);
        }
    }

    /// The second half, into `psi`. Backwards the potential comes last, which undoes a step forwards exactly.
    #[inline(always)]
    pub fn end_step<S: Simd>(&mut self, simd: S, psi: &mut Grid, potential: Option<&Grid>, dt: f64) {
        for (index, strip) in self.transposed.strips_mut().enumerate() {
            self.fft.filter(simd, strip, &self.kinetic_propagator.0);
            psi.store_transposed(simd, index, strip, true);
        }
        if let Some(factors) = potential.filter(|_| dt < 0.0) {
            for (row, factors) in psi.rows.iter_mut().zip(&factors.rows) {
                row.store(row.load(simd) * factors.load(simd));
            }
        }
    }

    /// Fills `sizes` with |ψ| over wave numbers, with zero in the middle and the norm of `psi`.
    #[inline(always)]
    pub fn spectrum<S: Simd>(&mut self, simd: S, psi: &Grid, sizes: &mut Grid) {
        let points = psi.points();
        sizes.copy_from(psi);
        for _axis in 0..2 {
            for (index, strip) in sizes.strips_mut().enumerate() {
                self.fft.forward(simd, strip);
                for (row, bin) in strip.iter().zip(&self.fft.bins) {
                    self.strip[(bin + points / 2) % points] = *row;
                }
                self.transposed.store_transposed(simd, index, &self.strip, false);
            }
            sizes.copy_from(&self.transposed);
        }
        for row in &mut sizes.rows {
            let size: f32x8<S> = row.load(simd).norm_sqr().sqrt() * (points as f32).recip();
            *row = Row { re: size.to_array(), im: [0.0; STRIP_WIDTH] };
        }
    }

    #[inline(always)]
    fn update_propagator(&mut self, dt: f64) {
        if self.kinetic_propagator.1.replace(dt) != Some(dt) {
            let points = self.strip.len();
            for (factor, &bin) in self.kinetic_propagator.0.iter_mut().zip(&self.fft.bins) {
                // The upper half of the bins are negative wave numbers.
                let waves = bin.min(points - bin);
                let kept =
                    (-self.arena.loss_of_wave(2.0 * waves as f32 / points as f32) * dt.abs() as f32).exp();
                let k = TAU * waves as f64 / f64::from(RING_LENGTH);
                *factor = phasor((-k * k * dt / TAU).fract() as f32) * (kept / points as f32);
            }
        }
    }
}
