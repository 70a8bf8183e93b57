//! The physical models.

mod grid;
mod membrane;
mod psi;
mod psi_field;
mod quicksand;
mod reverb;
