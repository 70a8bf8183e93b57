//! Eigenpatch as an instrument and an effect, for CLAP and, through clap-wrapper, for VST3.
//!
//! It is a host for the runtime and the editor, as the program is. Its Rust items are internal.

mod audio;
mod entry;
mod extensions;
mod instance;
mod main_thread;
mod window;

pub use entry::Bundle;

clack_plugin::clack_export_entry!(Bundle);
#[cfg(feature = "vst3")]
clap_wrapper::export_vst3!();
