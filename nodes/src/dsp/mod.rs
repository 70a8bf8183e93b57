//! Small primitives that nodes and models are made of.

pub mod aligned;
pub mod control;
pub mod delay_line;
pub mod diffuser;
pub mod edges;
pub mod envelope;
pub mod fft;
pub mod halfband;
pub mod low_cut;
pub mod math;
pub mod partials;
pub mod pieces;
pub mod pink;
pub mod resample;
pub mod svf;
pub mod svf_leap;
pub mod table_player;
