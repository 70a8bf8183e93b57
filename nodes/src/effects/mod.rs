//! The effects that finish a patch.

pub mod compressor;
pub mod eq;
mod fdn;
pub mod hall_reverb;
pub mod ladder;
mod response;

use eigenpatch_graph::node::*;

#[inline(always)]
fn load<S: Simd, const N: usize>(io: &Io<S>, stored: &[PerLane; N]) -> [Vector<S>; N] {
    let mut state = [io.splat(0.0); N];
    for index in 0..N {
        state[index] = stored[index].load(io);
    }
    state
}

#[inline(always)]
fn store<S: Simd, const N: usize>(io: &Io<S>, stored: &mut [PerLane; N], state: &[Vector<S>; N]) {
    for index in 0..N {
        stored[index].store(io, state[index]);
    }
}

/// At a block's first frame, sets to zero the lanes whose whole state has died away. Gives those that are at zero.
#[inline(always)]
fn settle<S: Simd>(io: &Io<S>, state: &mut [Vector<S>]) -> Mask<S> {
    let mut size = io.splat(0.0);
    for value in &*state {
        size += value.abs();
    }
    let is_at_rest = size.simd_le(if io.frames().start == 0 { 1e-3 * SILENCE } else { 0.0 });
    for value in state {
        *value = is_at_rest.select(io.splat(0.0), *value);
    }
    is_at_rest
}
