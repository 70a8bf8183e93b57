//! Questions and reports that stand over the editor.

use super::filing::{Next, Purpose};
use super::*;
use iced::widget::{
    button, center, column, container, opaque, operation, row, scrollable, space, text, text_input,
};
use iced::{Element, Fill, Task};
use std::path::PathBuf;

const FIELD: &str = "dialog";

const GESTURES: [(&str, &str); 11] = [
    ("Play", "A to ' are white keys, W to P black; Z and X change octave"),
    ("Wire", "Drag from one port to another"),
    ("Unwire", "Drag the wire off its input, or select it and delete"),
    ("Turn a slider", "Drag; Shift for fine; double-click to reset"),
    ("Map, or type a value", "Right-click an input"),
    ("Move a node", "Drag it"),
    ("Select several", "Shift-click them, or Shift-drag round them"),
    ("Open a subpatch", "Double-click it"),
    ("Pan", "Drag the background, or scroll with two fingers"),
    ("Zoom", "Turn the wheel"),
    ("See every port", "Click “more” on the node"),
];

pub fn focus_field() -> Task<Message> {
    operation::focus(FIELD).chain(operation::select_all(FIELD))
}

pub enum Dialog {
    Unsaved(Next),
    Path(Purpose, String),
    Replace(Option<Next>, PathBuf),
    Trouble(&'static str, String),
    Devices(DevicePanel),
    Shortcuts,
}

impl Dialog {
    pub fn view<'a>(&'a self, name: String, sound: &'a Sound, height: f32) -> Element<'a, Message> {
        let choice = |label, message| {
            button(text(label)).padding([6, 14]).style(style::plain_button).on_press(message)
        };
        let main_choice =
            |label, message: FileMessage| choice(label, Message::File(message)).style(style::main_button);
        let cancel = |label| choice(label, Message::Do(Action::Cancel));
        let (title, body, choices): (&str, Element<_>, _) = match self {
            Self::Unsaved(next) => (
                "Save the changes?",
                text(format!("“{name}” has changes that are not saved.")).into(),
                row![
                    choice("Discard", Message::File(FileMessage::DiscardThen(next.clone()))),
                    cancel("Cancel"),
                    main_choice("Save", FileMessage::SaveThen(next.clone()))
                ],
            ),
            Self::Path(purpose, path) => {
                let label = if matches!(purpose, Purpose::Open) { "Open" } else { "Save" };
                let field = text_input("The file's path", path).id(FIELD).padding(8).style(style::field);
                let field = field
                    .on_input(|text| Message::File(FileMessage::Typing(purpose.clone(), text)))
                    .on_submit(Message::File(FileMessage::Typed));
                (label, field.into(), row![cancel("Cancel"), main_choice(label, FileMessage::Typed)])
            }
            Self::Replace(next, path) => (
                "Replace the file?",
                text(format!("{} exists already.", path.display())).into(),
                row![
                    cancel("Cancel"),
                    main_choice("Replace", FileMessage::Chosen(Purpose::Save(next.clone()), path.clone()))
                ],
            ),
            Self::Trouble(title, cause) => (
                *title,
                text(cause.lines().take(50).collect::<Vec<_>>().join("\n")).into(),
                row![cancel("Close")],
            ),
            Self::Devices(panel) => ("Settings", panel.view(sound), row![cancel("Close")]),
            Self::Shortcuts => {
                let lines = GESTURES
                    .map(|(what, how)| (what, how.to_owned()))
                    .into_iter()
                    .chain(Action::all().map(|action| (action.label(), action.shortcut())));
                let line = |(what, how)| row![text(what).width(200), text(how).color(style::DIM)].into();
                ("Gestures and shortcuts", column(lines.map(line)).spacing(4).into(), row![cancel("Close")])
            }
        };
        let content = column![
            text(title).size(16).font(style::BOLD),
            container(scrollable(body).direction(style::thin_scrollbar()).width(Fill))
                .max_height(height - 170.0),
            row![space::horizontal(), choices.spacing(8)],
        ];
        opaque(
            center(container(content.spacing(16)).width(660).padding(20).style(style::popup))
                .style(style::veil),
        )
    }
}
