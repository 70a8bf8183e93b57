//! A filter's state between the blocks and within one.

use eigenpatch_graph::node::*;

/// A state whose magnitudes add up to no more has died away.
const AT_REST: f32 = 1e-3 * SILENCE;

#[inline(always)]
pub fn load<S: Simd, const N: usize>(io: &Io<S>, stored: &[PerLane; N]) -> [Vector<S>; N] {
    let mut state = [io.splat(0.0); N];
    for index in 0..N {
        state[index] = stored[index].load(io);
    }
    state
}

#[inline(always)]
pub fn store<S: Simd, const N: usize>(io: &Io<S>, stored: &mut [PerLane; N], state: &[Vector<S>; N]) {
    for index in 0..N {
        stored[index].store(io, state[index]);
    }
}

/// At a block's first frame, sets to zero the lanes whose whole state has died away. Gives those that are at zero.
#[inline(always)]
pub fn settle<S: Simd>(io: &Io<S>, state: &mut [Vector<S>]) -> Mask<S> {
    let mut size = io.splat(0.0);
    for value in &*state {
        size += value.abs();
    }
    let is_at_rest = size.simd_le(if io.frames().start == 0 { AT_REST } else { 0.0 });
    for value in state {
        *value = is_at_rest.select(io.splat(0.0), *value);
    }
    is_at_rest
}

#[inline(always)]
pub fn load_first_lane<const N: usize>(stored: &[PerLane; N]) -> [f32; N] {
    std::array::from_fn(|index| stored[index].0[0])
}

#[inline(always)]
pub fn store_first_lane<const N: usize>(stored: &mut [PerLane; N], state: &[f32; N]) {
    for index in 0..N {
        stored[index].0[0] = state[index];
    }
}

#[inline(always)]
pub fn is_at_rest(state: &[f32]) -> bool {
    state.iter().map(|value| value.abs()).sum::<f32>() <= AT_REST
}
