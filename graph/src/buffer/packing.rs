//! Moves one-lane signals into the lanes of one signal, and out again.

use super::arena::{Arena, Buffer, Form};
use super::signal::Signal;
use super::simd::{LaneSet, Mask, Vector};
use super::transpose::transpose;
use crate::{BLOCK, GROUP};
use fearless_simd::prelude::*;

/// Lane `n` of `packed` becomes the signal that starts at row `sources[n]`.
#[inline(always)]
pub(crate) fn pack<S: Simd>(simd: S, arena: &Arena, sources: &[usize; GROUP], packed: Buffer) {
    let (rows, form) = arena.block(packed, 0);
    let mut blocks = [rows; GROUP];
    let mut steady = LaneSet::default();
    for lane in 0..GROUP {
        let (rows, form) = arena.mono_block(sources[lane]);
        blocks[lane] = rows;
        steady.0 |= u16::from(form.get() == Form::Steady) << lane;
    }
    if steady == LaneSet::ALL {
        rows[0].set(Vector::from_fn(simd, |lane| blocks[lane][0].four_from(0)[0]));
        return form.set(Form::Steady);
    }
    form.set(Form::AcrossLanes);
    for (run, to) in rows.as_chunks::<GROUP>().0.iter().enumerate() {
        if steady.is_empty() {
            transpose(simd, |lane| &blocks[lane][run], |frame| &to[frame]);
        } else {
            let from: [_; GROUP] =
                std::array::from_fn(|lane| &blocks[lane][if steady.contains(lane) { 0 } else { run }]);
            transpose(simd, |lane| from[lane], |frame| &to[frame]);
        }
    }
}

/// The signal at row `targets[n]` becomes lane `n` of `packed`. It is steady if that lane is, whatever the others do.
/// Gives the lanes that are not finite.
#[inline(always)]
pub(crate) fn unpack<S: Simd>(simd: S, arena: &Arena, packed: Buffer, targets: &[usize; GROUP]) -> LaneSet {
    let (rows, form) = arena.block(packed, 0);
    let first = rows[0].get(simd);
    let mut moves = Mask::splat(simd, false);
    let mut broken = !first.is_finite();
    if form.get() != Form::Steady {
        moves = rows[BLOCK - 1].get(simd).simd_ne(first);
        if !moves.all_true() {
            for row in rows {
                moves |= row.get(simd).simd_ne(first);
            }
        }
        if !Signal::read(simd, arena, packed, 0).is_finite() {
            for row in rows {
                broken |= !row.get(simd).is_finite();
            }
        }
        let mut blocks = [rows; GROUP];
        for lane in 0..GROUP {
            let (rows, form) = arena.mono_block(targets[lane]);
            blocks[lane] = rows;
            form.set(Form::AlongTime);
        }
        for (run, from) in rows.as_chunks::<GROUP>().0.iter().enumerate() {
            transpose(simd, |frame| &from[frame], |lane| &blocks[lane][run]);
        }
    }
    for lane in LaneSet::of(!moves).iter() {
        arena.hold(Buffer::mono(targets[lane]), 0, Vector::splat(simd, first[lane]));
    }
    LaneSet::of(broken)
}
