//! The left panel: nodes to add, and examples to open.

use super::*;
use crate::examples::EXAMPLES;
use eigenpatch_graph::spec::Family;
use eigenpatch_nodes::REGISTRY;
use iced::widget::{Column, button, column, container, mouse_area, row, scrollable, space, text};
use iced::{Center, Element, Fill, Padding};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shelf {
    Nodes,
    Examples,
}

pub struct Library {
    pub shelf: Shelf,
    /// Each with its name and its line about itself.
    pub examples: Vec<(Example, String, String)>,
}

impl Library {
    pub fn new() -> Self {
        let described = |&example: &Example| {
            let patch = example.patch();
            (example, patch.name, patch.about)
        };
        Self { shelf: Shelf::Nodes, examples: EXAMPLES.iter().map(described).collect() }
    }

    pub fn view(&self) -> Element<'_, Message> {
        let tab = |shelf: Shelf| {
            let is_open = shelf == self.shelf;
            let label = text(format!("{shelf:?}")).color(if is_open { style::TEXT } else { style::DIM });
            let line = container(space())
                .width(Fill)
                .height(2)
                .style(move |_| style::filled(if is_open { style::TEXT } else { style::PANEL }));
            button(column![label, line].spacing(4).width(iced::Shrink))
                .padding([6, 8])
                .style(style::quiet_button)
                .on_press(Message::Shelf(shelf))
        };
        let shelf = match self.shelf {
            Shelf::Nodes => self.nodes(),
            Shelf::Examples => self.examples(),
        };
        column![row![tab(Shelf::Nodes), tab(Shelf::Examples)].spacing(4), shelf].spacing(8).padding(8).into()
    }

    fn nodes(&self) -> Element<'_, Message> {
        let search = container(text("Search (Tab)")).width(Fill).padding([6, 8]).style(style::well);
        let search = button(search).padding(0).style(style::quiet_button).on_press(Message::Do(Action::Add));
        let mut list = Column::new();
        for &family in Family::ALL {
            list = list.push(heading(family.title()));
            list = list.extend(REGISTRY.iter().filter(|spec| spec.family == family).map(node_entry));
        }
        column![search, scrollable(list).direction(style::thin_scrollbar())].spacing(4).into()
    }

    fn examples<'a>(&'a self) -> Element<'a, Message> {
        let entry = |(example, name, about): &'a (Example, String, String)| {
            let entry = button(text(name.as_str())).width(Fill).padding([4, 8]).style(style::list_button);
            mouse_area(entry.on_press(Message::OpenExample(*example)))
                .on_enter(Message::Hint(about.clone()))
                .into()
        };
        let groups = self.examples.chunk_by(|a, b| a.0.group == b.0.group);
        let entries = groups
            .flat_map(|group| std::iter::once(heading(group[0].0.group)).chain(group.iter().map(entry)));
        scrollable(column(entries)).direction(style::thin_scrollbar()).into()
    }
}

fn heading<'a>(title: &str) -> Element<'a, Message> {
    container(style::heading(title)).padding(Padding::new(4.0).top(12).left(8)).into()
}

fn node_entry<'a>(spec: &'static NodeSpec) -> Element<'a, Message> {
    let mark =
        container(space()).width(3).height(11).style(move |_| style::filled(style::family(spec.family)));
    let entry = button(row![mark, text(spec.title)].spacing(8).align_y(Center))
        .width(Fill)
        .padding([4, 8])
        .style(style::list_button);
    let add = Message::Add(
        spec.kind.into(),
        adding::blank_node(spec).into(),
        adding::Arrival { at: None, anchor: None },
    );
    mouse_area(entry.on_press(add)).on_enter(Message::Hint(spec.summary.into())).into()
}
