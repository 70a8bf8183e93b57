//! The memory that signals and tables live in, and how nodes read and write it.

mod arena;
mod signal;
mod simd;
mod tables;

pub(crate) use arena::{Arena, Buffer, Row};
pub use signal::{LaneReader, Scratch, Signal, Writer};
pub use simd::{LaneSet, Mask, Vector, exp2};
pub(crate) use tables::Tables;
