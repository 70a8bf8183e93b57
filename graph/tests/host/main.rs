//! What a host relies on: nodes that misbehave are contained, and inputs are set in real time.

#[path = "../graph/kit.rs"]
#[allow(dead_code, reason = "these tests use a part of it")]
mod kit;
mod misuse;
mod overload;
mod panel;
mod panics;
mod params;
mod rig;
mod workers;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
