//! Nodes that wrap a physical model.

pub mod drums;
pub mod psi_field;
mod psi_lanes;
pub mod psi_oscillator;
pub mod quantum_reverb;
pub mod quicksand;

use eigenpatch_graph::node::*;

/// Whether a table that moves all the time is wanted now: at the end of every second block.
#[inline(always)]
fn is_table_due<S: Simd>(io: &Io<S>, table: OutputId) -> bool {
    io.frames().end == BLOCK && (io.clock() / BLOCK as u64).is_multiple_of(2) && io.is_used(table)
}

/// The lanes that are awake, until the block is cut short. The engine has checked before the first.
#[inline(always)]
fn lanes_in_time<S: Simd>(io: &Io<S>) -> impl Iterator<Item = usize> {
    let goes_on =
        move |&(index, _): &(usize, usize)| index % 4 != 1 || io.frames().start > 0 || !io.is_interrupted();
    io.awake().iter().enumerate().take_while(goes_on).map(|(_, lane)| lane)
}
