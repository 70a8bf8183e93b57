//! The plugin: as CLAP under clack-host, and on Linux with its window and as VST3 in other people's hosts.

mod host;
mod note_output;
mod notes;
mod params;
#[cfg(target_os = "linux")]
mod process;
mod sound;
mod state;
mod transport;
#[cfg(target_os = "linux")]
mod vst3;
#[cfg(target_os = "linux")]
mod window;
