//! Envelopes, clocks, keys and controllers.

mod adsr;
mod controllers;
mod keys;
mod modulation;
