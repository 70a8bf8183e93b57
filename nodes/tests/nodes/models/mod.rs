//! The physical models.

mod drum_playing;
mod grid;
mod grid_modes;
mod membrane;
mod psi;
mod psi_field;
mod quicksand;
mod reverb;
