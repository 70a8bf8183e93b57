//! Questions and reports that stand over the editor.

use super::filing::{Next, Purpose};
use super::*;
use crate::files::plain_text;
use iced::widget::{
    button, center, column, container, opaque, operation, row, scrollable, space, text, text_input,
};
use iced::{Element, Fill, Task};
use std::path::PathBuf;

const FIELD: &str = "dialog";

const GESTURES: [(&str, &str); 21] = [
    ("Play", "The middle row of keys, and the row above"),
    ("Change octave", "The first two letters of the bottom row"),
    ("Add a node", "Double-click the canvas"),
    ("Wire", "Drag from a port to a port, a node or nothing"),
    ("One side of a stereo pair", "Hold Shift as you let go"),
    ("Move or remove a wire", "Drag it off its input, or pull either half"),
    ("Edit a wire", "Click it"),
    ("See what a wire carries", "Point at it"),
    ("Put a node into a wire", "Drop the node on it"),
    ("Turn a slider", "Drag. Shift is fine, double-click resets."),
    ("Map, or type a value", "Right-click an input"),
    ("Draw, strike or pull", "Drag on the node's picture"),
    ("Enlarge a picture", "Double-click the node's name"),
    ("Open a subpatch", "Double-click it"),
    ("Select", "Drag a box. Shift adds."),
    ("Pan", "Right- or middle-drag, Space, or two fingers"),
    ("Zoom", "The wheel"),
    ("See every port", "Click “more” on the node"),
    ("Go to the next node", "The arrows. Shift adds."),
    ("Move nodes by keyboard", "Ctrl and the arrows"),
    ("Open a file or a tuning", "Drop it on the window"),
];

pub fn focus_field() -> Task<Message> {
    operation::focus(FIELD).chain(operation::select_all(FIELD))
}

pub enum Dialog {
    Unsaved(Next),
    Path(Purpose, String),
    Replace(Option<Next>, PathBuf),
    Trouble(&'static str, String),
    /// The file has changed under unsaved work. It holds what was to follow, if a save was under way.
    Conflict(Option<Option<Next>>),
    Recover(Leftover),
    Devices(DevicePanel),
    Shortcuts,
}

impl Dialog {
    /// What Enter does. It never destroys anything.
    pub fn usual_answer(&self) -> Message {
        match self {
            Self::Unsaved(next) => Message::File(FileMessage::SaveThen(next.clone())),
            Self::Recover(_) => Message::File(FileMessage::Recover),
            Self::Path(..) => Message::File(FileMessage::Typed),
            _ => Message::Do(Action::Cancel),
        }
    }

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
            Self::Conflict(save) => (
                "The file has changed",
                text(format!(
                    "Another program has changed “{name}”, which has changes here too. \
                     Loading the file can be undone."
                ))
                .into(),
                row![
                    choice(
                        if save.is_some() { "Write over it" } else { "Keep mine" },
                        Message::File(FileMessage::KeepMine(save.clone()))
                    ),
                    cancel("Cancel"),
                    main_choice("Load the file", FileMessage::LoadTheirs)
                ],
            ),
            Self::Recover(leftover) => (
                "Recover unsaved work?",
                text(format!("“{}” had changes that were never saved.", plain_text(leftover.name()))).into(),
                row![
                    choice("Discard", Message::File(FileMessage::DiscardLeftover)),
                    cancel("Later"),
                    main_choice("Recover", FileMessage::Recover)
                ],
            ),
            Self::Devices(panel) => ("Settings", panel.view(sound), row![cancel("Close")]),
            Self::Shortcuts => {
                let line = |what, how: String, width: u32| {
                    row![text(what).size(12).width(width), style::prose(how)].into()
                };
                let gestures =
                    GESTURES.map(|(what, how)| line(what, how.replace("Ctrl", action::COMMAND), 185));
                let shortcuts = Action::all()
                    .filter(|action| !action.shortcut().is_empty())
                    .map(|action| line(action.label(), action.shortcut(), 185));
                let mut shortcuts: Vec<Element<_>> = shortcuts.collect();
                let left = column(gestures)
                    .extend(shortcuts.split_off((shortcuts.len() + GESTURES.len()).div_ceil(2)));
                (
                    "Gestures and shortcuts",
                    row![left.spacing(3).width(Fill), column(shortcuts).spacing(3).width(290)].into(),
                    row![cancel("Close")],
                )
            }
        };
        let content = column![
            text(title).size(16).font(style::BOLD),
            container(scrollable(body).direction(style::thin_scrollbar()).width(Fill))
                .max_height(height - 170.0),
            row![space::horizontal(), choices.spacing(8)],
        ];
        opaque(
            center(
                container(content.spacing(16))
                    .width(if matches!(self, Self::Shortcuts) { 840 } else { 660 })
                    .padding(20)
                    .style(style::popup),
            )
            .style(style::veil),
        )
    }
}
