//! What stands over the editor: a menu, a popup or a dialog. Only one is open at a time.
//!
//! `M` is what an answer means to the caller.

pub mod dialog;
pub mod menu;
mod outcome;
mod popup;
mod shortcuts;

pub use dialog::{Dialog, Question};
pub use outcome::Outcome;
pub use popup::{Choice, Popup};

use crate::action::{Action, Menu};
use crate::host::HostKind;
use crate::layout::Layout;
use iced::keyboard::Key;
use iced::{Element, Size};

pub enum Overlay<M> {
    None,
    Menu(Menu),
    Popup(Popup<M>),
    Dialog(Dialog<M>),
}

#[derive(Clone, Debug)]
pub enum Message {
    Menu(menu::Message),
    Popup(popup::Message),
    Dialog(dialog::Message),
}

impl<M: Clone + From<Action> + 'static> Overlay<M> {
    pub fn menu(&self) -> Option<Menu> {
        if let Self::Menu(menu) = self { Some(*menu) } else { None }
    }

    pub fn popup(&mut self) -> Option<&mut Popup<M>> {
        if let Self::Popup(popup) = self { Some(popup) } else { None }
    }

    pub fn is_open(&self) -> bool {
        !matches!(self, Self::None)
    }

    pub fn is_popup(&self) -> bool {
        matches!(self, Self::Popup(_))
    }

    pub fn is_dialog(&self) -> bool {
        matches!(self, Self::Dialog(_))
    }

    pub fn update(&mut self, message: Message) -> Option<Outcome<M>> {
        let outcome = match (message, &mut *self) {
            (Message::Menu(menu::Message::Open(Some(menu))), _) => {
                *self = Self::Menu(menu);
                None
            }
            (Message::Menu(menu::Message::Open(None)), _) => Some(Outcome::Closed),
            (Message::Menu(menu::Message::Do(action)), _) => Some(Outcome::Chosen(action.into())),
            (Message::Popup(message), Self::Popup(popup)) => popup.update(message),
            (Message::Dialog(message), Self::Dialog(dialog)) => dialog.update(message),
            _ => None,
        };
        self.close_after(outcome)
    }

    pub fn key_in_popup(&mut self, key: &Key, typed: Option<&str>) -> Option<Outcome<M>> {
        let outcome = self.popup()?.key(key, typed);
        self.close_after(outcome)
    }

    fn close_after(&mut self, outcome: Option<Outcome<M>>) -> Option<Outcome<M>> {
        if !matches!(outcome, None | Some(Outcome::Submitted(_))) {
            *self = Self::None;
        }
        outcome
    }

    /// `settings` gives the host's page.
    pub fn view<'a, T: Clone + From<Message> + 'a>(
        &'a self,
        window: Size,
        host: HostKind,
        settings: impl FnOnce() -> Element<'a, T>,
    ) -> Option<Element<'a, T>> {
        Some(match self {
            Self::None => return None,
            Self::Menu(menu) => menu::view(*menu, host, Layout::is_compact(window))
                .map(|message| Message::Menu(message).into()),
            Self::Popup(popup) => popup.view(window).map(|message| Message::Popup(message).into()),
            Self::Dialog(dialog) => {
                dialog.view(window.height, |message| Message::Dialog(message).into(), settings)
            }
        })
    }
}
