//! The editor as a program of its own: a window, with sound cards, MIDI ports and settings.

mod devices;
mod host;
mod settings_page;
mod start;
mod window;

pub use start::run;
