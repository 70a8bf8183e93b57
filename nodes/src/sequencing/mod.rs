//! Nodes that play notes and rhythms.

pub mod arpeggiator;
pub mod drum_grid;
pub mod euclid;
pub mod piano_roll;
pub mod sequencer;
mod step_clock;
