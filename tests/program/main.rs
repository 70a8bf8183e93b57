//! The program as users run it. On Linux that includes a real JACK server and a real window.

mod commands;
#[cfg(target_os = "linux")]
mod controllers;
mod examples;
mod export;
mod frozen;
mod input_files;
#[cfg(target_os = "linux")]
mod live;
mod midi_files;
#[cfg(unix)]
mod output_files;
#[cfg(target_os = "linux")]
mod packages;
mod pieces;
mod plugin;
mod render;
mod sandbox;
#[cfg(target_os = "linux")]
mod sending;
#[cfg(target_os = "linux")]
mod servers;
mod sharing;
mod snapshots;
mod sounds;
#[cfg(target_os = "linux")]
mod window;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
