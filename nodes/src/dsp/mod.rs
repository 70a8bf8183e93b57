//! Small primitives that nodes and models are made of.

pub mod aligned;
pub mod blep;
pub mod block_svf;
pub mod control;
pub mod delay_line;
pub mod diffuser;
pub mod envelope;
pub mod fft;
pub mod halfband;
pub mod low_cut;
pub mod math;
pub mod partials;
pub mod piecewise_polynomial;
pub mod pink;
pub mod resample;
pub mod sinc;
pub mod svf;
pub mod table_player;
