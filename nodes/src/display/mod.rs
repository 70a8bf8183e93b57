//! Nodes that only show something.

pub mod analyser;
pub mod meter;
pub mod recent;
pub mod scope;
mod scope_figure;
pub mod spectrum;
pub mod text;
