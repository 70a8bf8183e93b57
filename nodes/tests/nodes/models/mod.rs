//! The physical models.

mod drum_playing;
mod grid;
mod membrane;
mod psi;
mod psi_field;
mod quicksand;
mod reverb;
