//! Small primitives that nodes and models are made of.

pub mod aligned;
pub mod control;
pub mod delay_line;
pub mod diffuser;
pub mod envelope;
pub mod fft;
pub mod halfband;
pub mod low_cut;
pub mod math;
pub mod partials;
pub mod pink;
pub mod resample;
pub mod segments;
pub mod sinc;
pub mod state;
pub mod svf;
pub mod table_player;
pub mod waves;
