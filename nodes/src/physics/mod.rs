//! The models as plain structs, which know nothing of the graph.

pub mod drum;
pub mod frenkel_kontorova;
pub mod grid;
pub mod membrane;
pub mod psi_voice;
pub mod quantum_room;
pub mod quicksand;
pub mod schroedinger;
pub mod team;
