//! Nodes that only show something.

pub mod meter;
pub mod scope;
pub mod spectrum;
pub mod text;
