//! The memory that signals and tables live in, and how nodes read and write it.

mod arena;
mod packing;
mod signal;
mod simd;
mod tables;
mod transpose;
mod writer;

pub use arena::RUNS;
pub(crate) use arena::{Arena, Buffer, Row};
pub(crate) use packing::{pack, unpack};
pub use signal::{LaneReader, Signal};
pub use simd::{LaneSet, Mask, Runs, Vector, exp2};
pub(crate) use tables::Tables;
pub use transpose::transposed;
pub use writer::{Scratch, Writer};
