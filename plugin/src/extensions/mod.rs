//! The CLAP extensions that are answered on the main thread.

mod gui;
mod params;
mod ports;
mod render;
mod state;
