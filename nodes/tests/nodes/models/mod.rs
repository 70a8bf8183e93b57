//! The physical models.

mod grid;
mod membrane;
mod psi;
mod quicksand;
mod reverb;
