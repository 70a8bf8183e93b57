//! What lies round the canvas.

pub mod banner;
pub mod browser;
pub mod inspector;
pub mod piano;
pub mod side_panel;
pub mod snapshot_list;
pub mod status_bar;
pub mod toolbar;
pub mod transport;
