//! Nodes that work out one number from another.

pub mod formula;
pub mod math;
pub mod note_to_hz;
pub mod quantiser;
pub mod rescale;
