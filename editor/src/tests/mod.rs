//! The editor, driven by the input events that a window sends, through its real widgets.

mod browser;
mod files;
mod harness;
mod history;
mod host;
mod keyboard;
mod lifetime;
mod nodes;
mod panel;
mod perform;
mod picture_drags;
mod renaming;
mod roll;
mod snapshots;
mod sounds;
mod steps;
mod transport;
mod values;
mod wires;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
