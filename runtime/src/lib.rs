//! A running patch with no device and no window: its history, its engine, its inputs and its files.
//!
//! **This crate is internal to Eigenpatch.** It is public only so that the program, the editor and a plugin can
//! share it, and any release may change it. `eigenpatch-graph` and `eigenpatch-nodes` are the stable API.

pub mod examples;
pub mod files;
pub mod output;
pub mod score;

#[cfg(test)]
#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
