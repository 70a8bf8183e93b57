//! What the menus and the shortcuts can do.

use crate::host::HostKind;
use iced::keyboard::key::{Code, Named, Physical};
use iced::keyboard::{Key, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Left,
    Right,
    Up,
    Down,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    New,
    Open,
    Recent,
    Recover,
    SaveToLibrary,
    Save,
    SaveAs,
    Render,
    Record,
    Settings,
    Quit,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    Duplicate,
    Delete,
    DeleteOnly,
    SelectAll,
    Add,
    Ports,
    Rename,
    Bypass,
    Fold,
    Unfold,
    AlignLeft,
    AlignTop,
    Tidy,
    Quantise,
    RecordNotes,
    SelectNext(Direction),
    ExtendSelection(Direction),
    Nudge(Direction),
    ZoomToFit,
    ZoomIn,
    ZoomOut,
    Enlarge,
    Find,
    Mappings,
    SwitchView,
    ChoosePictures,
    PicturesAlone,
    FullScreen,
    ToggleBrowser,
    ToggleInspector,
    InterfaceScale,
    PreviousPatch,
    NextPatch,
    Favourite,
    StoreSnapshot,
    /// The snapshot at this place in the list.
    Recall(usize),
    Latch,
    Commands,
    Shortcuts,
    PlayOrStop,
    Rewind,
    Panic,
    Resume,
    Cancel,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shortcut {
    /// With Ctrl, or Cmd on macOS.
    Command(char),
    CommandShift(char),
    Alone(Named),
    Shift(Named),
}

/// By their place on the keyboard.
const DIGITS: [Code; 9] = {
    use Code::*;
    [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9]
};

impl Action {
    /// So many snapshots have a key.
    pub const RECALL_KEYS: usize = DIGITS.len();

    /// Each with its label. Where an action has several shortcuts, the first is the one shown.
    const TABLE: &[(Self, &str, &[Shortcut])] = {
        use Shortcut::{Alone, Command, CommandShift, Shift};
        &[
            (Self::New, "New", &[Command('n')]),
            (Self::Open, "Open…", &[Command('o')]),
            (Self::Recent, "Open a recent file…", &[CommandShift('o')]),
            (Self::Recover, "Recover unsaved work…", &[]),
            (Self::SaveToLibrary, "Save to your library…", &[]),
            (Self::Save, "Save", &[Command('s')]),
            (Self::SaveAs, "Save as…", &[CommandShift('s')]),
            (Self::Render, "Render to a sound file…", &[]),
            (Self::Record, "Record, or stop", &[Command('r')]),
            (Self::Settings, "Settings…", &[Command(',')]),
            (Self::Quit, "Quit", &[Command('q')]),
            (Self::Undo, "Undo", &[Command('z')]),
            (Self::Redo, "Redo", &[CommandShift('z'), Command('y')]),
            (Self::Cut, "Cut", &[Command('x')]),
            (Self::Copy, "Copy", &[Command('c')]),
            (Self::Paste, "Paste", &[Command('v')]),
            (Self::Duplicate, "Duplicate", &[Command('d')]),
            (Self::Delete, "Delete", &[Alone(Named::Delete), Alone(Named::Backspace)]),
            (Self::DeleteOnly, "Delete, and leave the gap", &[Shift(Named::Delete), Shift(Named::Backspace)]),
            (Self::SelectAll, "Select all", &[Command('a')]),
            (Self::Add, "Add a node…", &[Alone(Named::Tab)]),
            (Self::Ports, "Set or wire a port…", &[Alone(Named::Enter)]),
            (Self::Rename, "Rename", &[Alone(Named::F2)]),
            (Self::Bypass, "Bypass", &[Command('b')]),
            (Self::Fold, "Fold into a subpatch", &[Command('g')]),
            (Self::Unfold, "Unfold", &[CommandShift('g')]),
            (Self::AlignLeft, "Align in a column", &[CommandShift('l')]),
            (Self::AlignTop, "Align in a row", &[CommandShift('t')]),
            (Self::Tidy, "Tidy the layout", &[Command('t')]),
            (Self::Quantise, "Quantise notes", &[Command('u')]),
            (Self::RecordNotes, "Record notes, or stop", &[CommandShift('r')]),
            (Self::ZoomToFit, "Zoom to fit", &[Command('0'), Alone(Named::Home)]),
            (Self::ZoomIn, "Zoom in", &[Command('+'), Command('=')]),
            (Self::ZoomOut, "Zoom out", &[Command('-')]),
            (Self::Enlarge, "Enlarge or shrink the picture", &[Command('e')]),
            (Self::Find, "Find a node…", &[Command('f')]),
            (Self::Mappings, "Panel and mappings", &[Command('m')]),
            (Self::SwitchView, "Switch Patch and Perform", &[Alone(Named::F3)]),
            (Self::ChoosePictures, "Choose the pictures…", &[]),
            (Self::PicturesAlone, "Pictures alone", &[Alone(Named::F4)]),
            (Self::FullScreen, "Full screen", &[Alone(Named::F11)]),
            (Self::ToggleBrowser, "Fold or open the left panel", &[Alone(Named::F6)]),
            (Self::ToggleInspector, "Fold or open the right panel", &[Alone(Named::F7)]),
            (Self::InterfaceScale, "Size of the interface…", &[]),
            (Self::PreviousPatch, "Previous patch", &[Alone(Named::PageUp)]),
            (Self::NextPatch, "Next patch", &[Alone(Named::PageDown)]),
            (Self::Favourite, "Star the example, or unstar it", &[CommandShift('f')]),
            (Self::StoreSnapshot, "Store a snapshot…", &[CommandShift('n')]),
            (Self::Latch, "Latch the keys", &[Command('l')]),
            (Self::Commands, "Find a command or example…", &[Command('k')]),
            (Self::Shortcuts, "Gestures and shortcuts", &[Alone(Named::F1)]),
            (Self::PlayOrStop, "Play, or stop", &[Command('p')]),
            (Self::Rewind, "Go back to the start", &[CommandShift('p')]),
            (Self::Panic, "Panic", &[Command('.')]),
            (Self::Resume, "Resume after a panic or an overload", &[]),
            (Self::Cancel, "Cancel, or leave a subpatch", &[Alone(Named::Escape)]),
        ]
    };

    pub fn all() -> impl Iterator<Item = Self> {
        Self::TABLE.iter().map(|row| row.0)
    }

    /// Shortcuts follow the letter, not the key's place, so they work on any layout.
    /// `shifted` is the key with its modifiers: AZERTY needs Shift for its digits and its full stop.
    pub fn for_key(key: &Key, shifted: &Key, place: Physical, modifiers: Modifiers) -> Option<Self> {
        let find =
            |pressed: Shortcut| Self::TABLE.iter().find(|row| row.2.contains(&pressed)).map(|row| row.0);
        let arrow = |direction| match () {
            _ if modifiers.command() => Self::Nudge(direction),
            _ if modifiers.shift() => Self::ExtendSelection(direction),
            _ => Self::SelectNext(direction),
        };
        match key {
            Key::Named(Named::ArrowLeft) => Some(arrow(Direction::Left)),
            Key::Named(Named::ArrowRight) => Some(arrow(Direction::Right)),
            Key::Named(Named::ArrowUp) => Some(arrow(Direction::Up)),
            Key::Named(Named::ArrowDown) => Some(arrow(Direction::Down)),
            Key::Named(_) if modifiers.alt() => None,
            Key::Named(named) if modifiers.shift() => find(Shortcut::Shift(*named)),
            Key::Named(named) => find(Shortcut::Alone(*named)),
            _ if !modifiers.command() && modifiers.alt() => None,
            // A DAW often keeps the function keys for itself.
            _ if !modifiers.command() && place == Physical::Code(Code::Backquote) => Some(Self::SwitchView),
            _ if !modifiers.command() => {
                DIGITS.iter().position(|&code| place == Physical::Code(code)).map(Self::Recall)
            }
            _ if place == Physical::Code(Code::Digit0) => Some(Self::ZoomToFit),
            _ if modifiers.shift() => {
                let sign = || shifted.to_latin(place).filter(char::is_ascii_punctuation);
                find(Shortcut::CommandShift(key.to_latin(place)?.to_ascii_lowercase()))
                    .or_else(|| find(Shortcut::Command(sign()?)))
            }
            _ => find(Shortcut::Command(key.to_latin(place)?.to_ascii_lowercase())),
        }
    }

    /// A plugin leaves the others to its DAW.
    pub fn is_offered_in(self, host: HostKind) -> bool {
        host == HostKind::Program
            || !matches!(
                self,
                Self::Quit | Self::Recover | Self::PlayOrStop | Self::Rewind | Self::FullScreen
            )
    }

    /// Whether it acts on what only the Patch view shows.
    pub fn needs_canvas(self) -> bool {
        use Action::*;
        self.needs_nodes()
            || matches!(
                self,
                Paste | Delete | DeleteOnly | SelectAll | Add | Fold | Unfold | Tidy | Find | Mappings
            )
            || matches!(self, SelectNext(_) | ExtendSelection(_) | Nudge(_) | ZoomToFit | ZoomIn | ZoomOut)
            || matches!(self, ToggleInspector | Quantise | RecordNotes)
    }

    pub fn needs_nodes(self) -> bool {
        use Action::*;
        matches!(
            self,
            SaveToLibrary | Cut | Copy | Duplicate | Ports | Rename | Bypass | AlignLeft | AlignTop | Enlarge
        )
    }

    /// Whether holding its key does it again and again.
    pub fn repeats(self) -> bool {
        matches!(
            self,
            Self::Undo
                | Self::Redo
                | Self::SelectNext(_)
                | Self::ExtendSelection(_)
                | Self::Nudge(_)
                | Self::ZoomIn
                | Self::ZoomOut
        )
    }

    pub fn label(self) -> &'static str {
        Self::TABLE.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }

    pub fn shortcut(self) -> String {
        match Self::TABLE.iter().find(|row| row.0 == self).and_then(|row| row.2.first()) {
            Some(Shortcut::Command(letter)) => format!("{COMMAND}+{}", letter.to_uppercase()),
            Some(Shortcut::CommandShift(letter)) => format!("{COMMAND}+Shift+{}", letter.to_uppercase()),
            Some(Shortcut::Alone(named)) => format!("{named:?}"),
            Some(Shortcut::Shift(named)) => format!("Shift+{named:?}"),
            None => String::new(),
        }
    }
}

pub const COMMAND: &str = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    Edit,
    Node,
    View,
    Help,
}

impl Menu {
    pub const ALL: [Self; 5] = [Self::File, Self::Edit, Self::Node, Self::View, Self::Help];

    pub fn actions(self) -> &'static [Action] {
        use Action::*;
        match self {
            Self::File => &[
                New,
                Open,
                Recent,
                PreviousPatch,
                NextPatch,
                Favourite,
                Recover,
                Save,
                SaveAs,
                Render,
                Record,
                Settings,
                Quit,
            ],
            Self::Edit => &[
                Undo,
                Redo,
                Cut,
                Copy,
                Paste,
                Duplicate,
                Delete,
                DeleteOnly,
                SelectAll,
                Quantise,
                RecordNotes,
                StoreSnapshot,
            ],
            Self::Node => {
                &[Add, Ports, Rename, Bypass, Fold, Unfold, AlignLeft, AlignTop, Tidy, SaveToLibrary]
            }
            Self::View => &[
                SwitchView,
                ChoosePictures,
                PicturesAlone,
                FullScreen,
                InterfaceScale,
                ToggleBrowser,
                ToggleInspector,
                ZoomToFit,
                ZoomIn,
                ZoomOut,
                Enlarge,
                Find,
                Mappings,
            ],
            Self::Help => &[Shortcuts, Commands],
        }
    }
}
