//! The left panel: nodes to add, and examples to open.

mod example_list;
mod favourites;
mod node_list;

pub use example_list::ExampleList;

use crate::request::Request;
use crate::widgets::style;
use iced::widget::{button, column, container, row, space, text};
use iced::{Element, Fill, Padding};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BrowserTab {
    Nodes,
    Examples,
}

#[derive(Clone, Debug)]
pub enum Message {
    Tab(BrowserTab),
    Examples(example_list::Message),
    Request(Request),
}

impl Message {
    /// Whether the keyboard is to go back from the search field to the notes.
    pub fn ends_typing(&self) -> bool {
        matches!(self, Self::Examples(example_list::Message::OpenFirst))
    }
}

pub struct Browser {
    tab: BrowserTab,
    pub examples: ExampleList,
}

impl Browser {
    /// The favourites are kept in `folder`.
    pub fn new(tab: BrowserTab, folder: Option<&Path>) -> Self {
        Self { tab, examples: ExampleList::new(folder) }
    }

    /// `open` is the name of the patch that is open.
    pub fn update(&mut self, message: Message, open: &str) -> Result<Option<Request>, String> {
        match message {
            Message::Tab(tab) => {
                self.tab = tab;
                self.examples.has_focus = false;
                Ok(None)
            }
            Message::Examples(message) => self.examples.update(message, open),
            Message::Request(request) => Ok(Some(request)),
        }
    }

    pub fn view(&self, open: &str) -> Element<'_, Message> {
        let tab_button = |tab: BrowserTab| {
            let is_open = tab == self.tab;
            let label = text(format!("{tab:?}")).color(if is_open { style::TEXT } else { style::DIM });
            let line = container(space())
                .width(Fill)
                .height(2)
                .style(move |_| style::filled(if is_open { style::TEXT } else { style::PANEL }));
            button(column![label, line].spacing(4).width(iced::Shrink))
                .padding([6, 8])
                .style(style::quiet_button)
                .on_press(Message::Tab(tab))
        };
        let list = match self.tab {
            BrowserTab::Nodes => node_list::view().map(Message::Request),
            BrowserTab::Examples => self.examples.view(open).map(Message::Examples),
        };
        let tabs = row![tab_button(BrowserTab::Nodes), tab_button(BrowserTab::Examples)].spacing(4);
        padded(column![tabs, list].spacing(8).into())
    }

    /// For the Perform view, which has no use for nodes.
    pub fn examples_view(&self, open: &str) -> Element<'_, Message> {
        padded(self.examples.view(open).map(Message::Examples))
    }
}

fn padded(content: Element<'_, Message>) -> Element<'_, Message> {
    container(content).padding(Padding::new(8.0).right(0)).into()
}
