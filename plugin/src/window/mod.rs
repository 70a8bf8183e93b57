//! The editor in a baseview window.
//!
//! This drives iced itself, since each window of `iced_baseview` leaves a thread and an X connection behind, and
//! it passes on no dropped file.

mod clipboard;
mod editor_host;
mod editor_window;
mod frames;
mod input;
mod keys;
mod shell;
mod tasks;

pub use editor_window::{EditorWindow, HostCalls};
