//! Nodes that move other nodes' inputs.

pub mod adsr;
pub mod clock;
pub mod curve;
pub mod follower;
mod lag;
pub mod lfo;
pub mod random;
pub mod sample_hold;
pub mod slew;
