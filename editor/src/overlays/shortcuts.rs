//! The list of gestures and shortcuts.

use crate::action::{self, Action};
use crate::widgets::style;
use iced::widget::{column, row, text};
use iced::{Element, Fill};

const GESTURES: [(&str, &str); 24] = [
    ("Play", "The middle row of keys, and the row above"),
    ("Change octave", "The first two letters of the bottom row"),
    ("Recall a snapshot", "The keys 1 to 9"),
    ("Switch Patch and Perform", "Also the key left of 1"),
    ("Add a node", "Double-click the canvas"),
    ("Wire", "Drag from a port to a port, a node or nothing"),
    ("One wire of a pair or a note", "Hold Shift as you let go"),
    ("Move or remove a wire", "Drag it off its input, or pull either half"),
    ("Edit a wire", "Click it"),
    ("See what a wire carries", "Point at it"),
    ("Put a node into a wire", "Drop the node on it"),
    ("Turn a slider", "Drag. Shift is fine, double-click resets."),
    ("Map, pin, or type a value", "Right-click an input"),
    ("Draw, strike or pull", "Drag on the node's picture"),
    ("Enlarge a picture", "Double-click the node's name"),
    ("Edit a piano roll", "Click its picture"),
    ("Open a subpatch", "Double-click it"),
    ("Select", "Drag a box. Shift adds."),
    ("Pan", "Right- or middle-drag, Space, or two fingers"),
    ("Zoom", "The wheel"),
    ("See every port", "Click “more” on the node"),
    ("Go to the next node", "The arrows. Shift adds."),
    ("Move nodes by keyboard", "Ctrl and the arrows"),
    ("Open a file or a tuning", "Drop it on the window"),
];

pub fn view<'a, Message: 'a>() -> Element<'a, Message> {
    let line =
        |what, how: String, width: u32| row![text(what).size(12).width(width), style::prose(how)].into();
    let gestures = GESTURES.map(|(what, how)| line(what, how.replace("Ctrl", action::COMMAND), 185));
    let shortcuts = Action::all()
        .filter(|action| !action.shortcut().is_empty())
        .map(|action| line(action.label(), action.shortcut(), 185));
    let mut shortcuts: Vec<Element<_>> = shortcuts.collect();
    let left = column(gestures).extend(shortcuts.split_off((shortcuts.len() + GESTURES.len()).div_ceil(2)));
    row![left.spacing(3).width(Fill), column(shortcuts).spacing(3).width(290)].into()
}
