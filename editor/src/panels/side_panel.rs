//! A panel beside the canvas, with a strip on its inner edge that folds it away.

use crate::action::Action;
use crate::request::Request;
use crate::widgets::style;
use iced::widget::{button, center, container, mouse_area, row, text};
use iced::{Element, Fill};

const STRIP_WIDTH: f32 = 11.0;

/// `content` is `None` while it is folded. `toggle` folds and unfolds it.
pub fn view<'a, M: Clone + From<Request> + 'a>(
    content: Option<Element<'a, M>>,
    width: f32,
    is_left: bool,
    toggle: Action,
) -> Element<'a, M> {
    let arrow = text(if content.is_some() == is_left { "‹" } else { "›" }).size(15);
    let strip = button(center(arrow)).width(STRIP_WIDTH).height(Fill).padding(0).style(style::quiet_button);
    let hint = Request::Hint(format!("{} ({}).", toggle.label(), toggle.shortcut()));
    let strip = mouse_area(strip.on_press(Request::Do(toggle).into())).on_enter(hint.into());
    let content = content.map(|content| container(content).width(width - STRIP_WIDTH).height(Fill));
    container(if is_left { row![content, strip] } else { row![strip, content] }).style(style::panel).into()
}
