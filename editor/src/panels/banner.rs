//! A state that lasts until the user ends it, over the foot of the canvas.

use crate::action::Action;
use crate::files;
use crate::request::Request;
use crate::widgets::{format, style};
use eigenpatch_graph::patch::Port;
use eigenpatch_runtime::Suspension;
use eigenpatch_runtime::files::plain_text;
use iced::widget::{button, container, opaque, row, text};
use iced::{Center, Element, Fill};

const MAX_NAMED: usize = 3;

pub struct States<'a> {
    /// The input that is waiting for a control.
    pub learning: Option<&'a Port>,
    pub is_muted: bool,
    pub suspension: &'a Suspension,
    /// A MIDI file's name.
    pub playing: Option<&'a str>,
}

pub fn view<'a>(states: States) -> Option<Element<'a, Request>> {
    let (words, label, request) = if let Some(port) = states.learning {
        (
            format!("Move a stick, a MIDI knob or an OSC control for {}.", format::port_label(port)),
            "Cancel",
            Action::Cancel.into(),
        )
    } else if states.is_muted {
        ("Silenced, until the next note or button.".to_owned(), "Resume", Action::Resume.into())
    } else if !states.suspension.0.is_empty() {
        (
            format!("Too heavy to play live. {}.", states.suspension.describe(MAX_NAMED)),
            "Resume",
            Action::Resume.into(),
        )
    } else {
        (format!("Playing {}.", states.playing?), "Stop", Request::File(files::Message::StopMidi))
    };
    let line = row![
        container(text(plain_text(&words))).max_width(560),
        button(label).padding([4, 12]).style(style::main_button).on_press(request)
    ];
    let banner = container(line.spacing(16).align_y(Center)).padding([8, 14]).style(style::popup);
    Some(container(opaque(banner)).center_x(Fill).align_bottom(Fill).padding(16).into())
}
