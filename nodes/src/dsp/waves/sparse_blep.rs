//! The band-limited waves at a steady pitch: the plain wave, plus a residual round each of its edges.
//!
//! It is the sound of `blep`, but its work is done only where an edge is.

use super::blep::{KERNEL_RADIUS, blamp_at, blep_at};
use super::piecewise_polynomial::chebyshev_fit;
use crate::dsp::math::TURN;
use eigenpatch_graph::node::*;
use fearless_simd::i32x16;
use std::sync::LazyLock;

const RADIUS: usize = KERNEL_RADIUS as usize;
const TERMS: usize = 7;
/// The runs that a residual can lie in.
const REACH: usize = 3;
/// The runs before a block in which a residual can start that reaches it.
const LEAD: usize = 2;

pub static RESIDUALS: LazyLock<Residuals> = LazyLock::new(|| Residuals {
    jump: Residual::fit(|x, is_after| blep_at(x) - if is_after { 1.0 } else { -1.0 }),
    corner: Residual::fit(|x, _| blamp_at(x.abs())),
});

pub struct Residuals {
    jump: Residual,
    corner: Residual,
}

/// For each sample round an edge, a polynomial in the edge's place between two samples, highest power first.
/// A run of zeros comes first, so that it can be read at any offset.
#[repr(align(64))]
struct Residual([[f32; (REACH + 1) * GROUP]; TERMS]);

/// A block, with room for the residuals that reach past its ends.
pub struct Wave<S: Simd>([Vector<S>; LEAD + RUNS + REACH]);

/// A fixed-point phase at the start of a block, and its step.
#[derive(Clone, Copy)]
pub struct Ramp {
    pub phase: i32,
    pub step: i32,
}

impl Ramp {
    #[inline(always)]
    pub fn shifted(self, by: i32) -> Self {
        Self { phase: self.phase.wrapping_add(by), ..self }
    }

    /// The same ramp as it rises, and −1 if it had to be mirrored for that.
    #[inline(always)]
    fn rising(self) -> (Self, f32) {
        if self.step < 0 { (Self { phase: !self.phase, step: -self.step }, -1.0) } else { (self, 1.0) }
    }

    #[inline(always)]
    fn runs<S: Simd>(self, simd: S) -> Runs<S> {
        let mut phases = i32x16::from_fn(simd, |frame| frame as i32) * self.step + self.phase;
        let mut runs = [Vector::splat(simd, 0.0); RUNS];
        for run in &mut runs {
            *run = phases.to_float();
            phases += self.step.wrapping_mul(GROUP as i32);
        }
        runs
    }
}

impl Residual {
    /// `residual` takes a distance in kernel radii, and whether the sample comes after the edge.
    fn fit(residual: impl Fn(f64, bool) -> f64) -> Self {
        let mut table = [[0.0; (REACH + 1) * GROUP]; TERMS];
        for sample in 0..2 * RADIUS {
            let middle = sample as f64 - RADIUS as f64 + 0.5;
            let powers: [f64; TERMS] =
                chebyshev_fit(|part| residual((middle + part) / RADIUS as f64, sample >= RADIUS));
            for (row, coefficient) in table.iter_mut().zip(powers.into_iter().rev()) {
                row[GROUP + sample] = coefficient as f32;
            }
        }
        Self(table)
    }

    /// Adds it wherever a rising `ramp` passes zero.
    #[inline(always)]
    fn add<S: Simd>(&self, wave: &mut Wave<S>, ramp: Ramp, gain: f32) {
        let step = u64::from(ramp.step.unsigned_abs());
        // Counted from `RADIUS` samples before the block.
        let mut distance =
            (1 << 32) - u64::from(ramp.phase.wrapping_sub(ramp.step.wrapping_mul(RADIUS as i32)) as u32);
        while distance <= step * (BLOCK + 2 * RADIUS - 1) as u64 {
            let next_sample = distance.div_ceil(step);
            let part = (next_sample * step - distance) as i64 as f32 / step as i64 as f32 - 0.5;
            let start = LEAD * GROUP - 2 * RADIUS + next_sample as usize;
            let offset = GROUP - start % GROUP;
            let Some(runs) = wave.0.get_mut(start / GROUP..).and_then(|runs| runs.first_chunk_mut::<REACH>())
            else {
                return;
            };
            let simd = runs[0].simd;
            let mut sums = *runs;
            for (term, row) in self.0.iter().enumerate() {
                for (run, sum) in sums.iter_mut().enumerate() {
                    let coefficients = Vector::from_slice(simd, &row[offset + run * GROUP..][..GROUP]);
                    *sum = if term == 0 { coefficients } else { sum.mul_add(part, coefficients) };
                }
            }
            for (run, sum) in runs.iter_mut().zip(sums) {
                *run = sum.mul_add(gain, *run);
            }
            distance += 1 << 32;
        }
    }
}

impl<S: Simd> Wave<S> {
    #[inline(always)]
    fn new(runs: Runs<S>) -> Self {
        let mut all = [Vector::splat(runs[0].simd, 0.0); LEAD + RUNS + REACH];
        all[LEAD..LEAD + RUNS].copy_from_slice(&runs);
        Self(all)
    }

    #[inline(always)]
    fn runs(&self) -> Runs<S> {
        [self.0[LEAD], self.0[LEAD + 1], self.0[LEAD + 2], self.0[LEAD + 3]]
    }
}

impl Residuals {
    /// The sum of saws, each with its gain, that jump from −1 up to 1 at phase zero and then fall.
    #[inline(always)]
    pub fn falling_saws<S: Simd, const N: usize>(&self, simd: S, saws: [(Ramp, f32); N]) -> Runs<S> {
        let mut runs = [Vector::splat(simd, 0.0); RUNS];
        for (index, (ramp, gain)) in saws.into_iter().enumerate() {
            let (ramp, sign) = ramp.rising();
            // A wave that stands still on its jump is halfway up it.
            let gain = if ramp.step == 0 && ramp.phase == 0 { 0.0 } else { gain };
            let slope = gain * sign * (-2.0 / TURN);
            for (sum, phases) in runs.iter_mut().zip(ramp.shifted(i32::MIN).runs(simd)) {
                *sum = if index == 0 { phases * slope } else { phases.mul_add(slope, *sum) };
            }
        }
        let mut wave = Wave::new(runs);
        for (ramp, gain) in saws {
            let (ramp, sign) = ramp.rising();
            self.jump.add(&mut wave, ramp, gain * sign);
        }
        wave.runs()
    }

    /// With its lowest point at phase zero.
    #[inline(always)]
    pub fn triangle<S: Simd>(&self, simd: S, ramp: Ramp, gain: f32) -> Runs<S> {
        let (ramp, _) = ramp.rising();
        let mut runs = ramp.runs(simd);
        for run in &mut runs {
            *run = run.abs().mul_add(gain * (4.0 / TURN), -gain);
        }
        let mut wave = Wave::new(runs);
        let bend = gain * ramp.step as f32 * (4.0 * KERNEL_RADIUS / TURN);
        for (corner, bend) in [(ramp, bend), (ramp.shifted(i32::MIN), -bend)] {
            self.corner.add(&mut wave, corner, bend);
        }
        wave.runs()
    }
}
