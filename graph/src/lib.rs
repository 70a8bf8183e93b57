//! What a node is, the patch document, its compiler and the engine that plays it.
//!
//! This crate knows no particular node, device or window. A [`Patch`] and a [`Registry`] go into
//! [`start`], which gives a [`Controller`] for edits and an [`Engine`] for the audio thread.

mod compile;
mod engine;
mod event;
pub mod node;
pub mod patch;
pub mod spec;

#[doc(hidden)] // For Eigenpatch's own editor.
pub use compile::{lanes_into, loop_closers, memory_of, on_unmarked_loops, unfold};
pub use engine::{Config, Controller, Engine, Listen, NodeView, OutputView, SoundSource, StartError, start};
pub use event::{Event, Message, OscAddress, PadControl, Timed, Transport};
pub use patch::Patch;
pub use spec::Registry;

/// Frames in the engine's own block, whatever size the device asks for.
pub const BLOCK: usize = 64;
/// Lanes in one SIMD vector.
pub const GROUP: usize = 16;
/// The most lanes that a wire carries.
pub const MAX_LANES: usize = 256;
