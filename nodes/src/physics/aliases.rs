//! The names that methods had in version 0.1.

use super::drum::{Footprint, PerAxis, Places};
use super::frenkel_kontorova::{Energies, Forces};
use super::grid::Grid;
use super::membrane::{Body, HighWeights, Membrane};
use super::quantum_room::{Controls, Room, TapDistribution};
use fearless_simd::Simd;

macro_rules! aliases {
    ($($owner:ident::$old:ident$(<$simd:ident>)?($receiver:ty $(, $name:ident: $type:ty)*) $(-> $result:ty)? = $new:ident;)*) => {$(
        impl $owner {
            #[doc = concat!("An alias of [`Self::", stringify!($new), "`].")]
            #[inline(always)]
            pub fn $old$(<$simd: Simd>)?(self: $receiver $(, $name: $type)*) $(-> $result)? {
                self.$new($($name),*)
            }
        }
    )*};
}

aliases! {
    Body::rings_alike(&Self, a: &PerAxis, b: &PerAxis) -> bool = has_same_mode_shapes;
    Energies::follow(&mut Self, velocities: &[f64], forces: &Forces, quantum: f64, smoothing: f64) = update;
    Grid::aim<S>(&mut Self, simd: S, footprint: Footprint) = set_footprint;
    HighWeights::follow<S>(&mut Self, simd: S, body: &Body, places: Places, runs: usize, seconds: f32) -> bool = update;
    Membrane::aim<S>(&mut Self, simd: S, footprint: Footprint) = set_footprint;
    Membrane::follow<S>(&mut Self, simd: S, places: Places) = set_places;
    Room::empty(&mut Self) = clear;
    Room::steer<S>(&mut Self, simd: S, controls: Controls) = begin_block;
    TapDistribution::for_the_right(Self) -> Self = for_right_channel;
}
