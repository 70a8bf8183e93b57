//! Turns sixteen frames of sixteen lanes from along time to across lanes, or back.

use super::arena::Row;
use super::simd::Vector;
use crate::GROUP;
use fearless_simd::{f32x4, f32x8, prelude::*};

/// Number `j` of `from(i)` becomes number `i` of `to(j)`.
#[inline(always)]
pub(crate) fn transpose<'a, S: Simd>(
    simd: S,
    from: impl Fn(usize) -> &'a Row,
    to: impl Fn(usize) -> &'a Row,
) {
    // Loading the rows in quarters leaves only shuffles within 128 bits, which every processor does quickly.
    tile::<S, 0>(simd, &from, &to);
    tile::<S, 4>(simd, &from, &to);
    tile::<S, 8>(simd, &from, &to);
    tile::<S, 12>(simd, &from, &to);
}

#[inline(always)]
pub fn transposed<S: Simd>(vectors: [Vector<S>; GROUP]) -> [Vector<S>; GROUP] {
    let simd = vectors[0].simd;
    let [from, to]: [[Row; GROUP]; 2] = Default::default();
    for (row, vector) in from.iter().zip(vectors) {
        row.set(vector);
    }
    transpose(simd, |row| &from[row], |row| &to[row]);
    let mut columns = vectors;
    for (column, row) in columns.iter_mut().zip(&to) {
        *column = row.get(simd);
    }
    columns
}

#[inline(always)]
fn tile<'a, S: Simd, const FIRST: usize>(
    simd: S,
    from: &impl Fn(usize) -> &'a Row,
    to: &impl Fn(usize) -> &'a Row,
) {
    let mut halves = [[f32x8::splat(simd, 0.0); 4]; 2];
    for (half, columns) in halves.iter_mut().enumerate() {
        for (row, column) in columns.iter_mut().enumerate() {
            let low = f32x4::load_array(simd, from(8 * half + row).four_from(FIRST));
            *column = low.combine(f32x4::load_array(simd, from(8 * half + row + 4).four_from(FIRST)));
        }
        *columns = transpose_each_half(*columns);
    }
    for (row, (low, high)) in halves[0].into_iter().zip(halves[1]).enumerate() {
        to(FIRST + row).set(low.combine(high));
    }
}

/// Two matrices of 4 × 4, side by side.
#[inline(always)]
fn transpose_each_half<S: Simd>(rows: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let [a, b, c, d] = rows;
    let (ac_low, ac_high) = interleave_each_half(a, c);
    let (bd_low, bd_high) = interleave_each_half(b, d);
    let (first, second) = interleave_each_half(ac_low, bd_low);
    let (third, fourth) = interleave_each_half(ac_high, bd_high);
    [first, second, third, fourth]
}

#[inline(always)]
fn interleave_each_half<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        let [low, high] = x86::unpack(avx2, a.to_array(), b.to_array());
        return (f32x8::load_array(a.simd, low), f32x8::load_array(a.simd, high));
    }
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    (
        a_low.zip_low(b_low).combine(a_high.zip_low(b_high)),
        a_low.zip_high(b_low).combine(a_high.zip_high(b_high)),
    )
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use fearless_simd::{f32x8, kernel, prelude::*};
    use std::arch::x86_64::*;

    kernel!(
        #[inline(always)]
        pub fn unpack(simd: Avx2, a: [f32; 8], b: [f32; 8]) -> [[f32; 8]; 2] {
            let a = f32x8::load_array(simd, a).into();
            let b = f32x8::load_array(simd, b).into();
            let low = f32x8::simd_from(simd, _mm256_unpacklo_ps(a, b));
            [low.to_array(), f32x8::simd_from(simd, _mm256_unpackhi_ps(a, b)).to_array()]
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;
    use fearless_simd::dispatch;

    #[test]
    fn rows_become_columns_on_every_instruction_set() {
        for (name, level) in Config::instruction_sets() {
            let [from, to]: [[Row; GROUP]; 2] = Default::default();
            dispatch!(level, simd => {
                for (index, row) in from.iter().enumerate() {
                    row.set(Vector::from_fn(simd, |column| (100 * index + column) as f32));
                }
                transpose(simd, |row| &from[row], |row| &to[row]);
                for (index, row) in to.iter().enumerate() {
                    let expected: [f32; GROUP] = std::array::from_fn(|column| (100 * column + index) as f32);
                    assert_eq!(row.get(simd).to_array(), expected, "{name}");
                }
            });
        }
    }
}
