//! The patch editor, as an iced view on a [`Runtime`](eigenpatch_runtime::Runtime) and a [`Host`].
//! It knows no audio device and no particular node: it draws what each node's spec declares.
//!
//! **This crate is internal to Eigenpatch.** It is public only so that the program and a plugin can share it,
//! and any release may change it. `eigenpatch-graph` and `eigenpatch-nodes` are the stable API.

mod action;
mod canvas;
mod commands;
mod dispatch;
mod document;
mod editor;
mod files;
mod host;
mod input_state;
mod layout;
mod monitor;
mod notice;
mod overlays;
mod panels;
mod perform;
mod picture_drag;
mod request;
mod roll;
mod slider_drag;
#[cfg(test)]
mod tests;
mod tick;
mod ticker;
mod update;
mod view;
mod widgets;

pub use editor::{Editor, Message, Options};
pub use files::LastWork;
pub use host::{Host, HostKind, HostStatus};
pub use input_state::{DEFAULT_WINDOW_SIZE, MIN_WINDOW_SIZE};
pub use layout::View;
pub use notice::Notice;
pub use widgets::style;
