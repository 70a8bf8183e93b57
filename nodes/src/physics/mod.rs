//! The models as plain structs, which know nothing of the graph.

pub mod drum;
pub mod executor;
pub mod frenkel_kontorova;
pub mod grid;
pub mod membrane;
pub mod psi_field;
pub mod psi_voice;
pub mod quantum_room;
pub mod quicksand;
pub mod schroedinger;

mod aliases;
mod born_rule;

/// The names of [`executor`] in version 0.1.
pub mod team {
    pub use super::executor::{Executor as Team, Serial as Alone};
}
