//! Nodes that join a patch to the player and the speakers.

pub mod gamepad;
mod held_value;
pub mod keys;
pub mod knob;
pub mod midi_cc;
pub mod morph;
pub mod osc_in;
pub mod output;
