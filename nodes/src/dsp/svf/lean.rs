//! The state-variable filter across lanes, in the fewest multiplications, since those are what limits a swept one.

use super::MAX_CUTOFF;
use eigenpatch_graph::node::*;
use std::f32::consts::PI;

/// The Padé form of `prewarped`, for a cutoff in Hz and with the highest power of its numerator scaled to 1.
#[derive(Clone, Copy)]
pub struct Warp {
    max_cutoff: f32,
    numerator: [f32; 2],
    denominator: [f32; 3],
}

impl Warp {
    #[inline(always)]
    pub fn new(seconds_per_sample: f32) -> Self {
        // The cutoff at which the tangent's argument is 1.
        let unit = (PI * seconds_per_sample).recip();
        let square = unit * unit;
        Self {
            max_cutoff: MAX_CUTOFF * PI * unit,
            numerator: [-105.0 * square, 945.0 * square * square],
            denominator: [15.0 * unit, -420.0 * square * unit, 945.0 * square * square * unit],
        }
    }
}

#[derive(Clone, Copy)]
pub struct LeanSvf<S: Simd> {
    /// 1/q.
    pub damping: Vector<S>,
    /// g = tan(π·cutoff).
    gain: Vector<S>,
    /// 1 and g, each over 1 + g·(g + damping).
    solved: [Vector<S>; 2],
}

impl<S: Simd> LeanSvf<S> {
    #[inline(always)]
    pub fn new(warp: Warp, hertz: Vector<S>, damping: Vector<S>) -> Self {
        let x = hertz.min(warp.max_cutoff);
        let square = x * x;
        let [a, b] = warp.numerator;
        let [c, d, e] = warp.denominator;
        let gain = x * (square + a).mul_add(square, b) / square.mul_add(c, d).mul_add(square, e);
        let solver = gain.mul_add(gain + damping, 1.0).recip();
        Self { damping, gain, solved: [solver, gain * solver] }
    }

    /// As `SvfCoefficients::tick`.
    #[inline(always)]
    pub fn tick(&self, state: &mut [Vector<S>; 2], input: Vector<S>) -> (Vector<S>, Vector<S>) {
        let band = self.solved[1].mul_add(input - state[1], self.solved[0] * state[0]);
        let step = self.gain * band;
        let low = state[1] + step;
        *state = [band + (band - state[0]), state[1] + (step + step)];
        (band, low)
    }
}
