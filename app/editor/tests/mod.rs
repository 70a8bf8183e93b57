//! The editor, driven by the input events that a window sends, through its real widgets.

mod desk;
mod files;
mod history;
mod keyboard;
mod nodes;
mod values;
mod wires;
