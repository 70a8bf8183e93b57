//! The nodes, played through the real engine and checked against theory.

mod control;
mod every_node;
mod formula;
mod measure;
mod models;
mod rig;
mod routing;
mod sampling;
mod sequencing;
mod shortcuts;
mod sound;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
