//! State that a node keeps for each lane.

use super::io::Io;
use crate::GROUP;
use crate::buffer::{LaneSet, Vector};
use fearless_simd::prelude::*;

/// A number that a node remembers for each lane. Lanes that sleep keep theirs.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct PerLane(pub [f32; GROUP]);

impl PerLane {
    /// Sets these lanes to zero.
    pub fn clear(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            self.0[lane] = 0.0;
        }
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, io: &Io<S>) -> Vector<S> {
        Vector::load_array(io.simd, self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, io: &Io<S>, value: Vector<S>) {
        self.0 = io.awake().mask(io.simd).select(value, self.load(io)).to_array();
    }
}
