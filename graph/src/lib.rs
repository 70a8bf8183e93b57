//! What a node is, the patch document, its compiler and the engine that plays it.
//!
//! This crate knows no particular node, device or window. A [`Patch`] and a [`Registry`] go into
//! [`start`], which gives a [`Controller`] for edits and an [`Engine`] for the audio thread.

mod buffer;
mod choices;
mod compile;
mod config;
mod controller;
mod denormals;
mod engine;
mod event;
mod id;
pub mod node;
pub mod patch;
mod schedule;
mod seed;
mod sizes;
#[doc(hidden)] // For Eigenpatch's own nodes, editor and hosts.
pub mod sound;
pub mod spec;
mod tempo;
mod unwind;
mod value;
mod worker_pool;

pub use compile::SnapshotMove;
pub use config::{Config, Listen};
pub use controller::{Controller, StartError, start};
pub use engine::{ChannelSource, Engine, NodeView, OutputView, SoundSource};
pub use event::{Event, Expression, Master, Message, OscAddress, PadControl, Timed, Transport, Tuning};
pub use id::ParamId;
pub use patch::Patch;
pub use sizes::{BLOCK, GROUP, MAX_LANES};
pub use spec::Registry;
pub use tempo::{Meter, Tempo, TransportChange, TransportState};
#[doc(hidden)] // For Eigenpatch's own nodes, editor and hosts.
pub use value::notes;
#[doc(hidden)] // For Eigenpatch's own editor and hosts.
pub use {
    compile::{Destination, destinations_of, lanes_into, loop_closers, memory_of, on_unmarked_loops},
    engine::Detail,
    node::knob::Ramp,
    patch::unfold::{unfold, unfold_keeping_knobs},
};
