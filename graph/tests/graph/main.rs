//! The compiler and the engine, driven with a few nodes made for the purpose.

mod editing;
mod kit;
mod naive;
mod packing;
mod random_graphs;
mod signals;
mod text;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
