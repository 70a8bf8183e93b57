//! The top bar: the menus, the path to the open subpatch, the transport, Record and Panic.

use crate::action::Action;
use crate::document::DocumentHandle;
use crate::overlays::menu::{BAR_HEIGHT, MARGIN};
use crate::request::Request;
use crate::widgets::style;
use iced::widget::{button, center, container, row, space, text};
use iced::{Center, Element};

pub fn view<'a, M: Clone + From<Request> + 'a>(
    document: &DocumentHandle,
    menu_titles: Element<'a, M>,
    transport: Element<'a, M>,
) -> Element<'a, M> {
    let panic = button("Panic").style(style::quiet_button).on_press(M::from(Request::Do(Action::Panic)));
    let seconds = document.runtime().lock().recorder().map(|recorder| recorder.since.elapsed().as_secs());
    let (words, corner) = seconds.map_or(("Record".to_owned(), 5.0), |seconds| {
        (format!("Stop {}:{:02}", seconds / 60, seconds % 60), 1.0)
    });
    let dot = container(space())
        .width(10)
        .height(10)
        .style(move |_| style::filled(style::WARNING).border(iced::border::rounded(corner)));
    let record = button(row![dot, text(words).color(style::TEXT)].spacing(7).align_y(Center))
        .style(style::quiet_button)
        .on_press(M::from(Request::Do(Action::Record)));
    let level = document.level();
    let crumb = |(depth, name): (usize, String)| {
        let name = text(eigenpatch_runtime::files::plain_text(&name.chars().take(40).collect::<String>()))
            .size(14)
            .font(style::BOLD)
            .wrapping(text::Wrapping::None);
        let is_last = depth == level.len();
        let link =
            |name| button(name).padding(0).style(style::quiet_button).on_press(M::from(Request::GoUp(depth)));
        if is_last {
            name.into()
        } else {
            row![link(name), text("›").size(14).color(style::DIM)].spacing(8).into()
        }
    };
    let names = std::iter::once(document.title()).chain(level.iter().map(ToString::to_string));
    let title = center(row(names.enumerate().map(crumb)).spacing(8)).padding([0, 12]).clip(true);
    let bar = row![menu_titles, title, transport, record, panic].align_y(Center).padding([0.0, MARGIN]);
    container(bar).height(BAR_HEIGHT).style(style::panel).into()
}
