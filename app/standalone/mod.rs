//! The editor as a program of its own: a window, with sound cards, MIDI ports and settings.

mod devices;
mod host;
#[cfg(target_os = "macos")]
mod quit_menu;
mod settings_page;
mod start;
mod window;
mod window_place;

pub use start::run;
