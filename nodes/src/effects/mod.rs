//! The effects that finish a patch.

pub mod compressor;
pub mod eq;
mod fdn;
pub mod hall_reverb;
pub mod ladder;
mod response;
