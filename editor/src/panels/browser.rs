//! The left panel: nodes to add, and examples to open.

use crate::action::Action;
use crate::commands::add_node::blank_node;
use crate::files::{self, Next};
use crate::request::{Placement, Request};
use crate::widgets::style;
use eigenpatch_graph::patch::PatchNode;
use eigenpatch_graph::spec::Family;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::examples::{Description, descriptions};
use eigenpatch_runtime::library;
use iced::widget::{Column, button, column, container, mouse_area, row, scrollable, space, text};
use iced::{Center, Element, Fill, Padding};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BrowserTab {
    #[default]
    Nodes,
    Examples,
}

#[derive(Clone, Debug)]
pub enum Message {
    Tab(BrowserTab),
    Request(Request),
}

#[derive(Default)]
pub struct Browser {
    tab: BrowserTab,
}

impl Browser {
    pub fn update(&mut self, message: Message) -> Option<Request> {
        match message {
            Message::Tab(tab) => self.tab = tab,
            Message::Request(request) => return Some(request),
        }
        None
    }

    pub fn view(&self) -> Element<'_, Message> {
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
            BrowserTab::Nodes => Self::nodes(),
            BrowserTab::Examples => Self::examples(),
        };
        column![
            row![tab_button(BrowserTab::Nodes), tab_button(BrowserTab::Examples)].spacing(4),
            list.map(Message::Request)
        ]
        .spacing(8)
        .padding(Padding::new(8.0).right(0))
        .into()
    }

    fn nodes<'a>() -> Element<'a, Request> {
        let search = container(text("Search (Tab)")).width(Fill).padding([6, 8]).style(style::well);
        let search = button(search).padding(0).style(style::quiet_button).on_press(Request::Do(Action::Add));
        let mut list = Column::new();
        for &family in Family::ALL {
            list = list.push(heading(family.title()));
            list = list.extend(
                REGISTRY
                    .iter()
                    .filter(|spec| spec.family == family)
                    .map(|spec| node_entry(spec.title, spec.summary, spec.family, blank_node(spec))),
            );
        }
        let built_in = library::entries().iter();
        list = list.push(heading("Library"));
        list = list
            .extend(built_in.map(|it| node_entry(&it.title, &it.about, Family::Structure, it.node.clone())));
        column![search, scrollable(list).direction(style::thin_scrollbar())].spacing(4).into()
    }

    fn examples<'a>() -> Element<'a, Request> {
        let entry = |Description { example, title, about, .. }: &'a Description| {
            let entry = button(text(title.as_str())).width(Fill).padding([4, 8]).style(style::list_button);
            mouse_area(entry.on_press(Request::File(files::Message::LeaveFor(Next::Example(*example)))))
                .on_enter(Request::Hint(about.clone()))
                .into()
        };
        let groups = descriptions().chunk_by(|a, b| a.example.group == b.example.group);
        let entries = groups.flat_map(|group| {
            std::iter::once(heading(group[0].example.group)).chain(group.iter().map(entry))
        });
        scrollable(column(entries)).direction(style::thin_scrollbar()).into()
    }
}

fn heading<'a>(title: &str) -> Element<'a, Request> {
    container(style::heading(title)).padding(Padding::new(4.0).top(12).left(8)).into()
}

fn node_entry<'a>(title: &'a str, help: &str, family: Family, node: PatchNode) -> Element<'a, Request> {
    let mark = container(space()).width(3).height(11).style(move |_| style::filled(style::family(family)));
    let entry = button(row![mark, text(title)].spacing(8).align_y(Center))
        .width(Fill)
        .padding([4, 8])
        .style(style::list_button);
    let add = Request::Add(node.into(), Placement::default());
    mouse_area(entry.on_press(add)).on_enter(Request::Hint(help.into())).into()
}
