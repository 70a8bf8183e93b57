//! The nodes, played through the real engine and checked against theory.

mod adsr;
mod controllers;
mod every_node;
mod filter;
mod flatt;
mod grid;
mod keys;
mod kit_control;
mod kit_sound;
mod lanes;
mod measure;
mod membrane;
mod output;
mod psi;
mod quicksand;
mod reverb;
mod rig;
mod seeing;
mod sleep;
mod sources;
mod subpatches;
mod tables;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
