//! The nodes of Elmer's *quivering quicksand*.

pub mod beta_panner;
mod chain_figure;
mod chain_view;
pub mod combinations;
pub mod fk_bank;
mod ring_figure;
pub mod threshold;
