//! The menu bar's titles, and the menu that drops from one.

use crate::action::{Action, Menu};
use crate::host::HostKind;
use crate::widgets::style;
use iced::widget::{button, column, container, mouse_area, opaque, row, scrollable, space, text};
use iced::{Element, Fill, Padding};

pub const BAR_HEIGHT: f32 = 40.0;
pub const MARGIN: f32 = 8.0;
const MENU_WIDTH: f32 = 52.0;

#[derive(Clone, Debug)]
pub enum Message {
    /// `None` closes it.
    Open(Option<Menu>),
    Do(Action),
}

/// A bar that `is_compact` has one title, and the others lie in what drops from that.
pub fn titles<'a>(open: Option<Menu>, is_compact: bool) -> Element<'a, Message> {
    if is_compact {
        let toggle = Message::Open(open.is_none().then_some(Menu::File));
        let look = if open.is_some() { style::plain_button } else { style::quiet_button };
        return button("Menu").padding([5, 8]).style(look).on_press(toggle).into();
    }
    let title = |menu: Menu| {
        let toggle = Message::Open(Some(menu).filter(|&menu| open != Some(menu)));
        let title = button(text(format!("{menu:?}")).center().width(Fill))
            .width(MENU_WIDTH)
            .padding([5, 0])
            .on_press(toggle);
        let title = mouse_area(title.style(if open == Some(menu) {
            style::plain_button
        } else {
            style::quiet_button
        }));
        if open.is_some() { title.on_enter(Message::Open(Some(menu))) } else { title }.into()
    };
    row(Menu::ALL.map(title)).into()
}

pub fn view<'a>(menu: Menu, host: HostKind, is_compact: bool) -> Element<'a, Message> {
    let item = |&action: &Action| {
        let line = row![text(action.label()).width(Fill), text(action.shortcut()).color(style::DIM)];
        button(line).padding([6, 10]).style(style::list_button).on_press(Message::Do(action)).into()
    };
    let offered = menu.actions().iter().filter(|action| action.is_offered_in(host));
    let items = scrollable(column(offered.map(item))).direction(style::thin_scrollbar());
    let list = column![is_compact.then(|| titles(Some(menu), false)), items];
    let list = container(list).width(290).padding(4).style(style::popup);
    let left = MARGIN
        + MENU_WIDTH * Menu::ALL.iter().take_while(|&&other| other != menu && !is_compact).count() as f32;
    let below =
        mouse_area(container(opaque(list)).width(Fill).height(Fill).padding(Padding::ZERO.left(left)))
            .on_press(Message::Open(None));
    column![space().height(BAR_HEIGHT), opaque(below)].into()
}
