//! Questions and reports that stand over the editor.

use super::outcome::Outcome;
use super::shortcuts;
use crate::widgets::style;
use iced::widget::{
    button, center, column, container, opaque, operation, row, scrollable, space, text, text_input,
};
use iced::{Element, Fill, Task};

const FIELD: &str = "dialog";
const MAX_LINES: usize = 50;

pub fn focus_field<T: Send + 'static>() -> Task<T> {
    operation::focus(FIELD).chain(operation::select_all(FIELD))
}

pub struct Question<M> {
    pub title: &'static str,
    pub text: String,
    /// The buttons, from left to right. `None` only closes the dialog. The last is stressed if it does more.
    pub answers: Vec<(&'static str, Option<M>)>,
    /// Whether Enter gives the last answer, which must then destroy nothing. Otherwise it closes the dialog.
    pub enter_accepts: bool,
}

pub enum Dialog<M> {
    Question(Question<M>),
    /// Where the system has no file chooser.
    Path {
        title: &'static str,
        text: String,
        submit: Box<dyn Fn(String) -> M + Send>,
    },
    Settings,
    Shortcuts,
}

#[derive(Clone, Debug)]
pub enum Message {
    Answer(usize),
    Type(String),
    /// What Enter does.
    Accept,
    Close,
}

impl<M: Clone + 'static> Dialog<M> {
    pub fn error(title: &'static str, cause: impl std::fmt::Display) -> Self {
        let text = format!("{cause:#}").lines().take(MAX_LINES).collect::<Vec<_>>().join("\n");
        Self::Question(Question { title, text, answers: vec![("Close", None)], enter_accepts: false })
    }

    pub fn map<N: 'static>(self, wrap: fn(M) -> N) -> Dialog<N> {
        match self {
            Self::Question(Question { title, text, answers, enter_accepts }) => {
                let answers = answers.into_iter().map(|(label, reply)| (label, reply.map(wrap))).collect();
                Dialog::Question(Question { title, text, answers, enter_accepts })
            }
            Self::Path { title, text, submit } => {
                Dialog::Path { title, text, submit: Box::new(move |text| wrap(submit(text))) }
            }
            Self::Settings => Dialog::Settings,
            Self::Shortcuts => Dialog::Shortcuts,
        }
    }

    pub fn update(&mut self, message: Message) -> Option<Outcome<M>> {
        let reply = match (self, message) {
            (Self::Path { text, .. }, Message::Type(typed)) => {
                *text = typed;
                return None;
            }
            (Self::Path { text, submit, .. }, Message::Accept) => Some(submit(text.clone())),
            (Self::Question(question), Message::Answer(index)) => question.answers.get(index)?.1.clone(),
            (Self::Question(question), Message::Accept) if question.enter_accepts => {
                question.answers.last()?.1.clone()
            }
            _ => None,
        };
        Some(reply.map_or(Outcome::Closed, Outcome::Chosen))
    }

    /// `settings` gives the host's page, whose messages are not the dialog's.
    pub fn view<'a, T: Clone + 'a>(
        &'a self,
        height: f32,
        wrap: fn(Message) -> T,
        settings: impl FnOnce() -> Element<'a, T>,
    ) -> Element<'a, T> {
        let answer = |label, is_main: bool, message| {
            let look = if is_main { style::main_button } else { style::plain_button };
            Element::from(button(text(label)).padding([6, 14]).style(look).on_press(wrap(message)))
        };
        let close = |label| answer(label, false, Message::Close);
        let (title, body, answers): (&str, Element<_>, _) = match self {
            Self::Question(question) => {
                let answers = question.answers.iter().enumerate().map(|(index, (label, reply))| {
                    answer(
                        *label,
                        reply.is_some() && index + 1 == question.answers.len(),
                        Message::Answer(index),
                    )
                });
                (question.title, text(&question.text).into(), row(answers))
            }
            Self::Path { title, text, .. } => {
                let field = text_input("The file's path", text).id(FIELD).padding(8).style(style::field);
                let field =
                    field.on_input(move |text| wrap(Message::Type(text))).on_submit(wrap(Message::Accept));
                (title, field.into(), row![close("Cancel"), answer(title, true, Message::Accept)])
            }
            Self::Settings => ("Settings", settings(), row![close("Close")]),
            Self::Shortcuts => ("Gestures and shortcuts", shortcuts::view(), row![close("Close")]),
        };
        let content = column![
            text(title).size(16).font(style::BOLD),
            container(scrollable(body).direction(style::thin_scrollbar()).width(Fill))
                .max_height(height - 170.0),
            row![space::horizontal(), answers.spacing(8)],
        ];
        opaque(
            center(
                container(content.spacing(16))
                    .max_width(if matches!(self, Self::Shortcuts) { 840 } else { 660 })
                    .padding(20)
                    .style(style::popup),
            )
            .style(style::backdrop),
        )
    }
}
