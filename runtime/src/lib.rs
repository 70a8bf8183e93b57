//! A running patch with no device and no window: its history, its engine, its inputs and its files.
//!
//! **This crate is internal to Eigenpatch.** It is public only so that the program, the editor and a plugin can
//! share it, and any release may change it. `eigenpatch-graph` and `eigenpatch-nodes` are the stable API.

pub mod audio;
pub mod document;
pub mod examples;
pub mod files;
pub mod input;
pub mod library;
pub mod midi;
pub mod offline;
pub mod output;
pub mod panel;
mod rate_limiter;
mod redraw;
mod running_patch;
mod runtime;
pub mod score;
pub mod send;
pub mod units;
mod worker;

pub use redraw::RedrawFlag;
pub use running_patch::{NodeFailure, RunningPatch, RuntimeEvent, Suspension};
pub use runtime::Runtime;
pub use worker::{StopSignal, Worker};

#[cfg(test)]
#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
