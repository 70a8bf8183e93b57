//! A formula's operations on vectors. Each gives 0 where it is undefined.

use super::expression::{Binary, Unary};
use crate::dsp::math::{log2, sine};
use eigenpatch_graph::node::*;
use std::f32::consts::{FRAC_PI_2, LOG2_E, PI, TAU};

#[derive(Clone, Copy)]
pub enum Operation {
    Unary(Unary),
    Binary(Binary),
    If,
    Mix,
}

/// An instruction's operands and its target: a block of each, or a frame.
pub trait Mapping<S: Simd> {
    /// Of the first `N` operands.
    fn map<const N: usize>(self, function: impl Fn([Vector<S>; N]) -> Vector<S>);
}

/// The operation is chosen outside of the mapping's loop.
#[inline(always)]
pub fn apply<S: Simd>(simd: S, operation: Operation, mapping: impl Mapping<S>) {
    let (zero, one) = (Vector::splat(simd, 0.0), Vector::splat(simd, 1.0));
    macro_rules! each {
        (|$($operand:ident),+| $result:expr) => {
            mapping.map(
                #[inline(always)]
                |[$($operand),+]| $result,
            )
        };
    }
    match operation {
        Operation::If => each!(|test, yes, no| test.simd_eq(0.0).select(no, yes)),
        Operation::Mix => each!(|from, to, share| from + (to - from) * share),
        Operation::Unary(operation) => match operation {
            Unary::Not => each!(|x| x.simd_eq(0.0).select(one, zero)),
            Unary::Abs => each!(|x| x.abs()),
            Unary::Sign => each!(|x| x.simd_eq(0.0).select(zero, one.copysign(x))),
            Unary::Floor => each!(|x| x.floor()),
            Unary::Ceil => each!(|x| x.ceil()),
            Unary::Round => each!(|x| x.round()),
            Unary::Trunc => each!(|x| x.trunc()),
            Unary::Fract => each!(|x| x - x.floor()),
            Unary::Sqrt => each!(|x| x.simd_gt(0.0).select(x, zero).sqrt()),
            Unary::Exp2 => each!(|x| power_of_two(x)),
            Unary::Log2 => each!(|x| x.simd_gt(0.0).select(log2(x), zero)),
            Unary::Sin => each!(|x| sine(turns(x))),
            Unary::Cos => each!(|x| cosine(turns(x))),
            Unary::Tan => each!(|x| divide(sine(turns(x)), cosine(turns(x)))),
            Unary::Asin => each!(|x| x.abs().simd_le(1.0).select(atan2(x, other_side(x)), zero)),
            Unary::Acos => each!(|x| x.abs().simd_le(1.0).select(atan2(other_side(x), x), zero)),
            Unary::Sinh => each!(|x| sinh(x)),
            Unary::Cosh => each!(|x| cosh(x)),
            Unary::Tanh => each!(|x| {
                let x = x.max(-10.0).min(10.0);
                (sinh(x) / cosh(x)).max(-1.0).min(1.0)
            }),
            Unary::WholePower(power) => each!(|x| whole_power(x, power)),
        },
        Operation::Binary(operation) => match operation {
            Binary::Add => each!(|x, y| x + y),
            Binary::Subtract => each!(|x, y| x - y),
            Binary::Multiply => each!(|x, y| x * y),
            Binary::Divide => each!(|x, y| divide(x, y)),
            Binary::Modulo => each!(|x, y| y.simd_eq(0.0).select(zero, x - y * (x / y).floor())),
            Binary::Power => each!(|x, y| power(x, y)),
            Binary::Min => each!(|x, y| x.min(y)),
            Binary::Max => each!(|x, y| x.max(y)),
            Binary::Less => each!(|x, y| x.simd_lt(y).select(one, zero)),
            Binary::LessOrEqual => each!(|x, y| x.simd_le(y).select(one, zero)),
            Binary::Equal => each!(|x, y| x.simd_eq(y).select(one, zero)),
            Binary::NotEqual => each!(|x, y| x.simd_eq(y).select(zero, one)),
            Binary::And => each!(|x, y| (x.simd_eq(0.0) | y.simd_eq(0.0)).select(zero, one)),
            Binary::Or => each!(|x, y| (x.simd_eq(0.0) & y.simd_eq(0.0)).select(zero, one)),
            Binary::Atan2 => each!(|y, x| atan2(y, x)),
            Binary::Hypot => each!(|x, y| (x * x + y * y).sqrt()),
        },
    }
}

#[inline(always)]
pub fn finite_or_zero<S: Simd>([x]: [Vector<S>; 1]) -> Vector<S> {
    x.abs().simd_lt(f32::INFINITY).select(x, Vector::splat(x.simd, 0.0))
}

#[inline(always)]
fn divide<S: Simd>(x: Vector<S>, y: Vector<S>) -> Vector<S> {
    y.simd_eq(0.0).select(Vector::splat(x.simd, 0.0), x / y)
}

/// Unlike `exp2`, it overflows.
#[inline(always)]
fn power_of_two<S: Simd>(x: Vector<S>) -> Vector<S> {
    x.simd_gt(126.0).select(Vector::splat(x.simd, f32::INFINITY), exp2(x))
}

/// An angle as −½ to ½ turn. 2π is taken off in two parts (Cody and Waite), so a large angle keeps its precision.
#[inline(always)]
fn turns<S: Simd>(radians: Vector<S>) -> Vector<S> {
    const HIGH: f32 = 6.28125;
    const LOW: f32 = (std::f64::consts::TAU - HIGH as f64) as f32;
    let whole = (radians * TAU.recip()).round_ties_even();
    let turns = (radians - whole * HIGH - whole * LOW) * TAU.recip();
    turns - turns.round_ties_even()
}

#[inline(always)]
fn cosine<S: Simd>(turns: Vector<S>) -> Vector<S> {
    sine(-turns.abs() + 0.25)
}

/// √(1 − x²).
#[inline(always)]
fn other_side<S: Simd>(x: Vector<S>) -> Vector<S> {
    ((-x + 1.0) * (x + 1.0)).max(0.0).sqrt()
}

#[inline(always)]
fn atan2<S: Simd>(y: Vector<S>, x: Vector<S>) -> Vector<S> {
    let ratio = divide(x.abs().min(y.abs()), x.abs().max(y.abs()));
    // Halving the angle brings the tangent below 0.42, where Gregory's series is quick.
    let half = ratio / ((ratio * ratio + 1.0).sqrt() + 1.0);
    let mut series = Vector::splat(x.simd, 0.0);
    for odd in [-15.0f32, 13.0, -11.0, 9.0, -7.0, 5.0, -3.0, 1.0] {
        series = series.mul_add(half * half, 2.0 / odd);
    }
    let angle = series * half;
    let angle = y.abs().simd_gt(x.abs()).select(-angle + FRAC_PI_2, angle);
    let angle = x.simd_lt(0.0).select(-angle + PI, angle);
    y.simd_lt(0.0).select(-angle, angle)
}

/// Near zero it takes the series, since the exponentials would cancel.
#[inline(always)]
fn sinh<S: Simd>(x: Vector<S>) -> Vector<S> {
    let growth = power_of_two(x.abs() * LOG2_E);
    let square = x * x;
    let series =
        x * square.mul_add(1.0 / 5040.0, 1.0 / 120.0).mul_add(square, 1.0 / 6.0).mul_add(square, 1.0);
    x.abs().simd_lt(0.5).select(series, ((growth - growth.recip()) * 0.5).copysign(x))
}

#[inline(always)]
fn cosh<S: Simd>(x: Vector<S>) -> Vector<S> {
    let growth = power_of_two(x.abs() * LOG2_E);
    (growth + growth.recip()) * 0.5
}

#[inline(always)]
fn whole_power<S: Simd>(mut x: Vector<S>, power: i8) -> Vector<S> {
    let one = Vector::splat(x.simd, 1.0);
    let mut result = one;
    let mut bits = power.unsigned_abs();
    while bits > 0 {
        if bits & 1 == 1 {
            result *= x;
        }
        x *= x;
        bits >>= 1;
    }
    if power < 0 { divide(one, result) } else { result }
}

/// A negative number has only whole powers.
#[inline(always)]
fn power<S: Simd>(x: Vector<S>, y: Vector<S>) -> Vector<S> {
    let [zero, one] = [0.0, 1.0].map(|value| Vector::splat(x.simd, value));
    let size = power_of_two(y * log2(x.abs()));
    let parity = y - (y * 0.5).floor() * 2.0;
    let of_negative = parity.simd_eq(0.0).select(size, parity.simd_eq(1.0).select(-size, zero));
    let result = x.simd_gt(0.0).select(size, x.simd_lt(0.0).select(of_negative, zero));
    y.simd_eq(0.0).select(one, result)
}
