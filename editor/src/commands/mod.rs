//! What needs both the document and the canvas: adding, pasting, folding, mapping, and the menus that offer them.

pub mod add_node;
pub mod clipboard;
pub mod keyboard_nav;
mod learn;
mod menus;
mod perform_menus;
pub mod pin;
pub mod recording;
mod searches;
pub mod selection;
pub mod subpatches;

pub use learn::Learn;
pub use menus::PopupBuilder;
