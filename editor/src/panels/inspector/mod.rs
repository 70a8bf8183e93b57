//! The right panel: all that there is to set on the selection, or on the patch.

mod fields;
mod main_setting;
mod pages;
mod settings;
mod state;
mod wire;

pub use fields::InspectorView;
pub use pages::scroll_to_top;
pub use state::{Inspector, Message};
