//! What the editor needs of the program or the plugin that it runs in.

use crate::notice::Notice;
use iced::{Element, Task};

pub trait Host: 'static {
    /// Of its settings page.
    type Message: Clone + std::fmt::Debug + Send + 'static;

    const KIND: HostKind;

    /// Called at least twice a second. Gives what has happened to the devices since.
    fn poll(&mut self) -> Vec<Notice>;

    fn status(&self) -> HostStatus;

    /// Called before the settings page is shown.
    fn open_settings(&mut self);

    fn settings_view(&self) -> Element<'_, Self::Message>;

    fn update_settings(&mut self, message: Self::Message);

    /// Whether a recording carries the patch that made it.
    fn embeds_patch(&self) -> bool;

    /// The user has asked to quit, and has saved or discarded their work.
    fn quit(&mut self) -> Task<Self::Message>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostKind {
    Program,
    /// A DAW keeps the work, runs the transport and closes the window.
    Plugin,
}

/// For the status bar.
#[derive(Clone, Debug, Default)]
pub struct HostStatus {
    /// Where the sound goes.
    pub output: String,
    pub is_audible: bool,
    pub osc_port: Option<u16>,
}
