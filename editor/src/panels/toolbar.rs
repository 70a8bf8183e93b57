//! The top bar: the menus, the two views, the patch's name, the transport, Latch, Record and Panic.

use crate::action::Action;
use crate::document::DocumentHandle;
use crate::layout::View;
use crate::overlays::menu::{BAR_HEIGHT, MARGIN};
use crate::request::Request;
use crate::widgets::style;
use eigenpatch_runtime::files::plain_text;
use iced::widget::{Button, button, center, container, mouse_area, row, space, text};
use iced::{Center, Element};

pub fn view<'a, M: Clone + From<Request> + 'a>(
    document: &DocumentHandle,
    view: View,
    is_compact: bool,
    menu_titles: Element<'a, M>,
    transport: Element<'a, M>,
) -> Element<'a, M> {
    let padding = [5, if is_compact { 6 } else { 11 }];
    let is_latched = document.runtime().meters().is_latched();
    let latch = button("Latch").style(if is_latched { style::lit_button } else { style::quiet_button });
    let buttons = row![
        pressed(latch.padding(padding), Action::Latch, "Hold each chord until the next, to free the hands"),
        pressed(record(document, is_compact).padding(padding), Action::Record, "Record to a file, or stop"),
        pressed(
            button("Panic").padding(padding).style(style::quiet_button),
            Action::Panic,
            "Silence everything"
        ),
    ];
    let bar = row![
        menu_titles,
        space().width(padding[1] as u32),
        views(view, padding).map(M::from),
        center(title(document, view).map(M::from)).padding([0, 4]).clip(true),
        transport,
        Element::from(buttons.align_y(Center)).map(M::from)
    ];
    container(bar.align_y(Center).padding([0.0, MARGIN])).height(BAR_HEIGHT).style(style::panel).into()
}

fn pressed<'a>(button: Button<'a, Request>, action: Action, help: &str) -> Element<'a, Request> {
    let hint = Request::Hint(format!("{help} ({}).", action.shortcut()));
    mouse_area(button.on_press(action.into())).on_enter(hint).into()
}

fn views<'a>(shown: View, padding: [u16; 2]) -> Element<'a, Request> {
    let tab = |view: View| {
        let tab = button(text(format!("{view:?}"))).padding([4, padding[1] + 4]);
        match view == shown {
            true => tab.style(style::plain_button).into(),
            false => {
                pressed(tab.style(style::quiet_button), Action::SwitchView, "Switch between the two views")
            }
        }
    };
    container(row([View::Patch, View::Perform].map(tab))).style(style::well).into()
}

fn record<'a>(document: &DocumentHandle, is_compact: bool) -> Button<'a, Request> {
    let seconds = document.runtime().lock().recorder().map(|recorder| recorder.since.elapsed().as_secs());
    let (words, corner) = match seconds {
        None => ((if is_compact { "Rec" } else { "Record" }).to_owned(), 5.0),
        Some(seconds) => {
            (format!("{}{}:{:02}", if is_compact { "" } else { "Stop " }, seconds / 60, seconds % 60), 1.0)
        }
    };
    let dot = container(space())
        .width(10)
        .height(10)
        .style(move |_| style::filled(style::WARNING).border(iced::border::rounded(corner)));
    button(row![dot, text(words).color(style::TEXT)].spacing(7).align_y(Center)).style(style::quiet_button)
}

/// The path to the open subpatch, or the patch's name between the ways to its neighbours.
fn title<'a>(document: &DocumentHandle, view: View) -> Element<'a, Request> {
    let name = |name: String| {
        let name = plain_text(&name.chars().take(40).collect::<String>());
        text(name).size(14).font(style::BOLD).wrapping(text::Wrapping::None)
    };
    let level = document.level();
    if view == View::Perform {
        let step = |arrow, action: Action| {
            pressed(
                button(text(arrow).size(20)).padding([0, 8]).style(style::quiet_button),
                action,
                action.label(),
            )
        };
        let name = container(name(document.title())).center_x(iced::Fill).clip(true);
        let line = row![step("‹", Action::PreviousPatch), name, step("›", Action::NextPatch)];
        return container(line.align_y(Center)).max_width(300).into();
    }
    let crumb = |(depth, words): (usize, String)| {
        if depth == level.len() {
            return name(words).into();
        }
        let link = button(name(words)).padding(0).style(style::quiet_button).on_press(Request::GoUp(depth));
        row![link, text("›").size(14).color(style::DIM)].spacing(8).into()
    };
    let names = std::iter::once(document.title()).chain(level.iter().map(ToString::to_string));
    row(names.enumerate().map(crumb)).spacing(8).into()
}
