//! Arithmetic that the compiler can turn into vector instructions.

use fearless_simd::{f32x16, i32x4, i32x8, i32x16, prelude::*};
use num_complex::Complex32;
use std::f64::consts::TAU;

/// One turn as a 32-bit fixed-point phase. Such phases wrap by overflow, and add up the same in any order.
pub const TURN: f32 = 4_294_967_296.0;

/// sin(2πx)/x in x², highest power first. Its error within a quarter turn is 6·10⁻⁸.
const SINE_SERIES: [f32; 5] = {
    // Chebyshev economisation folds Taylor's sixth term into the others: on −1 to 1, u¹¹ is this within 2⁻¹⁰.
    const ELEVENTH_POWER: [f64; 5] = [11.0 / 1024.0, -220.0 / 1024.0, 1232.0 / 1024.0, -2.75, 2.75];
    let mut taylor = [TAU; 6];
    let mut index = 1;
    while index < 6 {
        taylor[index] = taylor[index - 1] * -TAU * TAU / (2 * index * (2 * index + 1)) as f64;
        index += 1;
    }
    let mut series = [0.0; 5];
    let mut sixth = taylor[5];
    while index > 1 {
        index = index - 1;
        sixth = sixth / 16.0;
        series[5 - index] = (taylor[index - 1] + sixth * ELEVENTH_POWER[index - 1]) as f32;
    }
    series
};

/// The sine of an angle from −½ to ½ turn.
#[inline(always)]
pub fn sine<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    sine_within_a_quarter(turns.abs().min(-turns.abs() + 0.5).copysign(turns))
}

#[inline(always)]
pub fn sine_of_phase<S: Simd>(phase: i32x16<S>) -> f32x16<S> {
    let from_top = (phase - (1 << 30)).to_float::<f32x16<S>>().abs();
    sine_within_a_quarter(from_top.mul_add(-TURN.recip(), 0.25))
}

/// [`sine_of_phase`] for a block. Taking each step for all of it hides the latency of the multiply-adds.
#[inline(always)]
pub fn sines_of_phases<S: Simd>(phases: [i32x16<S>; 4]) -> [f32x16<S>; 4] {
    let mut sines = [f32x16::splat(phases[0].simd, 0.0); 4];
    for (sines, phases) in sines.as_chunks_mut::<2>().0.iter_mut().zip(phases.as_chunks::<2>().0) {
        let (mut angles, mut squares) = (*sines, *sines);
        for index in 0..2 {
            let from_top = (phases[index] - (1 << 30)).to_float::<f32x16<S>>().abs();
            angles[index] = from_top.mul_add(-TURN.recip(), 0.25);
            squares[index] = angles[index] * angles[index];
            sines[index] = squares[index].mul_add(SINE_SERIES[0], SINE_SERIES[1]);
        }
        for &coefficient in &SINE_SERIES[2..] {
            for index in 0..2 {
                sines[index] = sines[index].mul_add(squares[index], coefficient);
            }
        }
        *sines = [sines[0] * angles[0], sines[1] * angles[1]];
    }
    sines
}

#[inline(always)]
pub fn sine_within_a_quarter<S: Simd, V: SimdFloat<S, Element = f32>>(turns: V) -> V {
    let square = turns * turns;
    let mut series = square.mul_add(SINE_SERIES[0], SINE_SERIES[1]);
    for &coefficient in &SINE_SERIES[2..] {
        series = series.mul_add(square, coefficient);
    }
    series * turns
}

/// A phase as an angle from −½ to ½ turn.
#[inline(always)]
pub fn turns<S: Simd>(phase: i32x16<S>) -> f32x16<S> {
    phase.to_float::<f32x16<S>>() * TURN.recip()
}

/// Each lane's sum with all those before it.
#[inline(always)]
pub fn prefix_sum<S: Simd>(mut steps: i32x16<S>) -> i32x16<S> {
    // Shifts within 128 bits are the cheap ones.
    let zero = i32x16::splat(steps.simd, 0);
    steps += zero.slide_within_blocks::<3>(steps);
    steps += zero.slide_within_blocks::<2>(steps);
    let (low, high) = steps.split();
    let [low, high] = [with_first_quarter(low), with_first_quarter(high)];
    low.combine(high + low[7])
}

#[inline(always)]
fn with_first_quarter<S: Simd>(half: i32x8<S>) -> i32x8<S> {
    half + i32x4::splat(half.simd, 0).combine(i32x4::splat(half.simd, half[3]))
}

/// 0, 1, 2 and so on: the frames of a block's `run`.
#[inline(always)]
pub fn frames_of<S: Simd>(simd: S, run: usize) -> f32x16<S> {
    f32x16::from_fn(simd, |offset| (16 * run + offset) as f32)
}

/// Of a number above zero.
#[inline(always)]
pub fn log2<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    const MANTISSA_BITS: u32 = 23;
    // x = 2^octaves · rest, with the rest between √½ and √2, where atanh's series is quick.
    let octaves =
        (x.bitcast::<i32x16<S>>() - std::f32::consts::FRAC_1_SQRT_2.to_bits().cast_signed()) >> MANTISSA_BITS;
    let rest: f32x16<S> = (x.bitcast::<i32x16<S>>() - (octaves << MANTISSA_BITS)).bitcast();
    let z = (rest - 1.0) / (rest + 1.0);
    let series = (z * z).mul_add(1.0 / 7.0, 0.2).mul_add(z * z, 1.0 / 3.0).mul_add(z * z, 1.0);
    (series * z).mul_add(2.0 * std::f32::consts::LOG2_E, octaves.to_float::<f32x16<S>>())
}

/// Random bits as a number from 0 up to 1. It takes the high ones, which are a generator's best.
#[inline(always)]
pub fn unit(bits: u32) -> f32 {
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// e^(2πi·turns), for angles within four million turns.
#[inline(always)]
pub fn phasor(turns: f32) -> Complex32 {
    // Adding 1.5·2²³ leaves no room for a fraction, which rounds on any instruction set.
    const ROUNDER: f32 = 12_582_912.0;
    let turns = turns - ((turns + ROUNDER) - ROUNDER);
    let near_zero =
        |x: f32| x * SINE_SERIES.iter().fold(0.0, |series, coefficient| series * (x * x) + coefficient);
    Complex32::new(
        near_zero(0.25 - turns.abs()),
        near_zero(turns.abs().min(0.5 - turns.abs()).copysign(turns)),
    )
}

/// 3x² − 2x³, held at 0 and 1 outside them.
#[inline(always)]
pub fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// Σ term(aᵢ, bᵢ), in sixteen running sums, since a single one cannot be vectorised.
#[inline(always)]
pub fn sum_of_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let (a_runs, a_rest) = a.as_chunks::<16>();
    let (b_runs, b_rest) = b.as_chunks::<16>();
    let mut sums = [0.0; 16];
    for (a, b) in a_runs.iter().zip(b_runs) {
        for index in 0..16 {
            sums[index] += term(a[index], b[index]);
        }
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum::<f32>()
}

/// The largest magnitude. Non-negative floats order as their bits do, and an integer maximum vectorises.
#[inline(always)]
pub fn peak(values: &[f32]) -> f32 {
    f32::from_bits(values.iter().fold(0, |peak, value| peak.max(value.abs().to_bits())))
}

/// Lagrange's cubic through four points, `part` of the way from the second to the third.
#[inline(always)]
pub fn lagrange_cubic([a, b, c, d]: [f32; 4], part: f32) -> f32 {
    let bend = (part - 1.0) * ((a - 2.0 * b + c) * (2.0 - part) + (b - 2.0 * c + d) * (1.0 + part)) / 6.0;
    b + (c - b + bend) * part
}

/// A low-pass kernel, unscaled, for x from −1 to 1. Its cutoff is `cycles` for each unit of x.
pub fn kaiser_sinc(x: f64, cycles: f64, beta: f64) -> f64 {
    let angle = TAU * cycles * x;
    bessel_i0(beta * (1.0 - x * x).max(0.0).sqrt()) * if x == 0.0 { 1.0 } else { angle.sin() / angle }
}

/// Simpson's rule.
pub fn integral(function: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    const PANELS: usize = 256;
    let width = (to - from) / PANELS as f64;
    let panel = |left: f64| function(left) + 4.0 * function(left + width / 2.0) + function(left + width);
    (0..PANELS).map(|index| panel(from + index as f64 * width)).sum::<f64>() * width / 6.0
}

fn bessel_i0(x: f64) -> f64 {
    (1..25).rev().fold(1.0, |sum, order| 1.0 + sum * (x / (2.0 * f64::from(order))).powi(2))
}
