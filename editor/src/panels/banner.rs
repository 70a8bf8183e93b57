//! A state that lasts until the user ends it, over the foot of the canvas.

use crate::action::Action;
use crate::request::Request;
use crate::widgets::{format, style};
use eigenpatch_graph::patch::Port;
use iced::widget::{button, container, opaque, row, text};
use iced::{Center, Element, Fill};

/// `learning` is the input that is waiting for a control.
pub fn view<'a>(learning: Option<&Port>, is_muted: bool) -> Option<Element<'a, Request>> {
    let (words, label, action) = match learning {
        Some(port) => (
            format!("Move a stick, a MIDI knob or an OSC control for {}.", format::port_label(port)),
            "Cancel",
            Action::Cancel,
        ),
        None if is_muted => ("Silenced, until the next note or button.".to_owned(), "Resume", Action::Resume),
        None => return None,
    };
    let line = row![
        text(words),
        button(label).padding([4, 12]).style(style::main_button).on_press(Request::Do(action))
    ];
    let banner = container(line.spacing(16).align_y(Center)).padding([8, 14]).style(style::popup);
    Some(container(opaque(banner)).center_x(Fill).align_bottom(Fill).padding(16).into())
}
