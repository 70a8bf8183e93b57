//! Which view the window shows, which panels are folded away, and how large it all is.

use crate::action::Action;
use eigenpatch_runtime::files::{read_text, write_whole};
use iced::{Size, Task, window};
use std::path::{Path, PathBuf};

/// In a narrower window each panel starts folded, and the toolbar is compact.
const BROWSER_WIDTH: f32 = 1100.0;
const INSPECTOR_WIDTH: f32 = 860.0;
const TOOLBAR_WIDTH: f32 = 1060.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Patch,
    Perform,
}

/// The interface's own scale in percent, on top of the screen's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale(u16);

impl Scale {
    pub const ALL: [Self; 8] =
        [Self(75), Self(90), Self(100), Self(110), Self(125), Self(150), Self(175), Self(200)];

    pub fn factor(self) -> f32 {
        f32::from(self.0) / 100.0
    }
}

impl std::fmt::Display for Scale {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}%", self.0)
    }
}

pub struct Layout {
    pub view: View,
    /// In the Perform view.
    pub are_pictures_alone: bool,
    pub has_examples_in_perform: bool,
    pub is_full_screen: bool,
    pub scale: Scale,
    /// Whether each is open. `None` leaves that to the window's width.
    browser: Option<bool>,
    inspector: Option<bool>,
    scale_file: Option<PathBuf>,
}

impl Layout {
    /// The scale is remembered in `folder`.
    pub fn new(view: View, folder: Option<&Path>) -> Self {
        let scale_file = folder.map(|folder| folder.join("interface-scale.txt"));
        let text = scale_file.as_deref().and_then(|file| read_text(file, 1).ok()).unwrap_or_default();
        let scale =
            Scale::ALL.into_iter().find(|scale| scale.to_string() == text.trim()).unwrap_or(Scale(100));
        Self {
            view,
            are_pictures_alone: false,
            has_examples_in_perform: false,
            is_full_screen: false,
            scale,
            browser: None,
            inspector: None,
            scale_file,
        }
    }

    /// Remembering it is only a convenience, so a failure is passed over.
    pub fn set_scale(&mut self, scale: Scale) {
        self.scale = scale;
        if let Some(file) = &self.scale_file {
            let _ = (file.parent().map(std::fs::create_dir_all), write_whole(file, format!("{scale}\n")));
        }
    }

    pub fn has_browser(&self, window: Size) -> bool {
        match self.view {
            View::Patch => self.browser.unwrap_or(window.width >= BROWSER_WIDTH),
            View::Perform => self.has_examples_in_perform && !self.are_pictures_alone,
        }
    }

    pub fn has_inspector(&self, window: Size) -> bool {
        self.inspector.unwrap_or(window.width >= INSPECTOR_WIDTH)
    }

    pub fn is_compact(window: Size) -> bool {
        window.width < TOOLBAR_WIDTH
    }

    /// Any other action does nothing.
    pub fn act<T: Send + 'static>(&mut self, action: Action, window: Size) -> Task<T> {
        match action {
            Action::SwitchView => {
                self.view = if self.view == View::Patch { View::Perform } else { View::Patch };
                self.are_pictures_alone = false;
            }
            Action::PicturesAlone => {
                self.view = View::Perform;
                self.are_pictures_alone = !self.are_pictures_alone;
            }
            Action::ToggleBrowser if self.view == View::Perform => {
                self.has_examples_in_perform = !self.has_examples_in_perform;
            }
            Action::ToggleBrowser => self.browser = Some(!self.has_browser(window)),
            Action::ToggleInspector => self.inspector = Some(!self.has_inspector(window)),
            Action::Mappings if !self.has_inspector(window) => self.inspector = Some(true),
            Action::FullScreen => {
                self.is_full_screen = !self.is_full_screen;
                let mode =
                    if self.is_full_screen { window::Mode::Fullscreen } else { window::Mode::Windowed };
                return window::latest().and_then(move |id| window::set_mode(id, mode));
            }
            _ => {}
        }
        Task::none()
    }
}
