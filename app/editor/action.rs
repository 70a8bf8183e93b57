//! What the menus and the shortcuts can do.

use iced::keyboard::key::{Named, Physical};
use iced::keyboard::{Key, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    New,
    Open,
    Save,
    SaveAs,
    Quit,
    Undo,
    Redo,
    Delete,
    SelectAll,
    Fold,
    Search,
    ZoomToFit,
    ZoomIn,
    ZoomOut,
    Shortcuts,
    Panic,
    Resume,
    Record,
    Devices,
    Mappings,
    Cancel,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shortcut {
    /// With Ctrl, or Cmd on macOS.
    Command(char),
    CommandShift(char),
    Alone(Named),
}

impl Action {
    /// Each with its label. Where an action has several shortcuts, the first is the one shown.
    const TABLE: &[(Self, &str, &[Shortcut])] = {
        use Shortcut::{Alone, Command, CommandShift};
        &[
            (Self::New, "New", &[Command('n')]),
            (Self::Open, "Open…", &[Command('o')]),
            (Self::Save, "Save", &[Command('s')]),
            (Self::SaveAs, "Save as…", &[CommandShift('s')]),
            (Self::Quit, "Quit", &[Command('q')]),
            (Self::Undo, "Undo", &[Command('z')]),
            (Self::Redo, "Redo", &[CommandShift('z'), Command('y')]),
            (Self::Delete, "Delete", &[Alone(Named::Delete), Alone(Named::Backspace)]),
            (Self::SelectAll, "Select all", &[Command('a')]),
            (Self::Fold, "Fold into a subpatch", &[Command('g')]),
            (Self::Search, "Add a node", &[Alone(Named::Tab)]),
            (Self::ZoomToFit, "Zoom to fit", &[Command('0')]),
            (Self::ZoomIn, "Zoom in", &[Command('+'), Command('='), CommandShift('=')]),
            (Self::ZoomOut, "Zoom out", &[Command('-')]),
            (Self::Shortcuts, "Gestures and shortcuts", &[Alone(Named::F1)]),
            (Self::Panic, "Panic", &[Command('.')]),
            (Self::Resume, "Resume after a panic", &[CommandShift('.')]),
            (Self::Record, "Record, or stop", &[Command('r')]),
            (Self::Devices, "Settings…", &[Command(',')]),
            (Self::Mappings, "Mappings", &[Command('m')]),
            (Self::Cancel, "Cancel, or leave a subpatch", &[Alone(Named::Escape)]),
        ]
    };

    pub fn all() -> impl Iterator<Item = Self> {
        Self::TABLE.iter().map(|row| row.0)
    }

    /// Shortcuts follow the letter, not the key's place, so they work on any layout.
    pub fn for_key(key: &Key, place: Physical, modifiers: Modifiers) -> Option<Self> {
        let pressed = match key {
            Key::Named(named) => Shortcut::Alone(*named),
            _ if !modifiers.command() => return None,
            _ if modifiers.shift() => Shortcut::CommandShift(key.to_latin(place)?.to_ascii_lowercase()),
            _ => Shortcut::Command(key.to_latin(place)?.to_ascii_lowercase()),
        };
        Self::TABLE.iter().find(|row| row.2.contains(&pressed)).map(|row| row.0)
    }

    pub fn label(self) -> &'static str {
        Self::TABLE.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }

    pub fn shortcut(self) -> String {
        let command = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };
        match Self::TABLE.iter().find(|row| row.0 == self).and_then(|row| row.2.first()) {
            Some(Shortcut::Command(letter)) => format!("{command}+{}", letter.to_uppercase()),
            Some(Shortcut::CommandShift(letter)) => format!("{command}+Shift+{}", letter.to_uppercase()),
            Some(Shortcut::Alone(named)) => format!("{named:?}"),
            None => String::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    Edit,
    View,
    Help,
}

impl Menu {
    pub const ALL: [Self; 4] = [Self::File, Self::Edit, Self::View, Self::Help];

    pub fn actions(self) -> &'static [Action] {
        match self {
            Self::File => &[
                Action::New,
                Action::Open,
                Action::Save,
                Action::SaveAs,
                Action::Record,
                Action::Devices,
                Action::Quit,
            ],
            Self::Edit => {
                &[Action::Undo, Action::Redo, Action::Delete, Action::SelectAll, Action::Fold, Action::Search]
            }
            Self::View => &[Action::ZoomToFit, Action::ZoomIn, Action::ZoomOut, Action::Mappings],
            Self::Help => &[Action::Shortcuts],
        }
    }
}
