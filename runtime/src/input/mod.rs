//! What is played: gamepads, MIDI and OSC. A host starts the listeners that it wants, each on a thread of its own.

mod bus;
pub mod gamepad;
mod learn;
mod mapping_source;
mod midi;
pub mod osc;
pub mod osc_packet;
mod port_numbers;
mod score_player;

pub(crate) use bus::{AudioInput, Stamped};
pub use bus::{Bus, ConnectedDevices, InputEvent};
pub use learn::{Learner, Learnt};
pub use mapping_source::{MappingSource, control_name};
pub use midi::MidiSource;
pub use osc_packet::OscMessage;
pub(crate) use score_player::ScorePlayer;
