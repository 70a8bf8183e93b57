//! The nodes and the library's subpatches, by family.

use crate::action::Action;
use crate::commands::add_node::blank_node;
use crate::request::{Placement, Request};
use crate::widgets::style;
use eigenpatch_graph::patch::PatchNode;
use eigenpatch_graph::spec::Family;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::library;
use iced::widget::{Column, button, column, container, mouse_area, row, scrollable, space, text};
use iced::{Center, Element, Fill, Padding};

pub fn view<'a>() -> Element<'a, Request> {
    let search = container(text("Search (Tab)")).width(Fill).padding([6, 8]).style(style::well);
    let search = button(search).padding(0).style(style::quiet_button).on_press(Request::Do(Action::Add));
    let mut list = Column::new();
    for &family in Family::ALL {
        list = list.push(heading(family.title()));
        list = list.extend(
            REGISTRY
                .iter()
                .filter(|spec| spec.family == family)
                .map(|spec| entry(spec.title, spec.summary, spec.family, blank_node(spec))),
        );
    }
    let built_in = library::entries().iter();
    list = list.push(heading("Library"));
    list = list.extend(built_in.map(|it| entry(&it.title, &it.about, Family::Structure, it.node.clone())));
    column![search, scrollable(list).direction(style::thin_scrollbar())].spacing(4).into()
}

fn heading<'a>(title: &str) -> Element<'a, Request> {
    container(style::heading(title)).padding(Padding::new(4.0).top(12).left(8)).into()
}

fn entry<'a>(title: &'a str, help: &str, family: Family, node: PatchNode) -> Element<'a, Request> {
    let mark = container(space()).width(3).height(11).style(move |_| style::filled(style::family(family)));
    let entry = button(row![mark, text(title)].spacing(8).align_y(Center))
        .width(Fill)
        .padding([4, 8])
        .style(style::list_button);
    let add = Request::Add(node.into(), Placement::default());
    mouse_area(entry.on_press(add)).on_enter(Request::Hint(help.into())).into()
}
