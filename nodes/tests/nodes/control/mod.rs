//! Envelopes, clocks, keys and controllers.

mod adsr;
mod controllers;
mod keys;
mod midi_channels;
mod modulation;
mod transport;
