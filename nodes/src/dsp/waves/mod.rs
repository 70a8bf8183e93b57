//! The classic waves.

pub mod blep;
mod piecewise_polynomial;
pub mod sparse_blep;
pub mod steady_sine;
