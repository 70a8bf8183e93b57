//! The editor. It knows no particular node: it draws what each node's spec declares.

mod acting;
mod action;
mod adding;
mod arrange;
mod canvas;
mod clipboard;
mod device_panel;
mod dial;
mod dialog;
mod document;
mod dropping;
mod edits;
mod filing;
mod folding;
mod frame;
mod fuzzy;
mod inspector;
mod last_work;
mod levels;
mod library;
mod listening;
mod mappings;
mod menus;
mod own_library;
mod paint;
mod piano;
mod popup;
mod probe;
mod recent;
mod recovery;
mod rewiring;
mod safety;
mod setting_rows;
mod sights;
mod sound;
mod style;
mod surface;
#[cfg(test)]
mod tests;
mod ticker;
mod typing;
mod update;
mod walking;
mod window;
mod wire_panel;
mod words;

pub use window::run;

use crate::examples::Example;
use crate::mapping::Learner;
use action::{Action, Menu};
use canvas::Canvas;
use device_panel::{DeviceMessage, DevicePanel};
use dial::{Control, Turning};
use dialog::Dialog;
use document::Document;
use eigenpatch_graph::patch::{Mode, Port, Value};
use eigenpatch_graph::patch::{NodeId, Wire};
use eigenpatch_graph::spec::NodeSpec;
use filing::FileMessage;
use iced::keyboard;
use iced::{Point, Size};
use last_work::LastWork;
use library::{Library, Shelf};
use piano::Piano;
use popup::{Popup, PopupMessage};
use probe::Probe;
use recent::Recent;
use recovery::{Leftover, Recovery};
use sights::Sights;
use sound::Sound;
use std::time::Instant;
use surface::Pointer;
use typing::Field;

struct Editor {
    document: Document,
    sound: Sound,
    sights: Sights,
    probe: Option<Probe>,
    last_motion: Instant,
    recent: Recent,
    is_space_down: bool,
    status: String,
    status_time: Instant,
    /// Where the controllers had put their knobs at the last status.
    played: crate::remote::Turns,
    learner: Learner,
    /// The input that the next control to move is mapped to.
    learning: Option<Port>,
    popup: Option<Popup>,
    /// Where it last was, in the window. `None` while the keyboard leads.
    pointer: Option<Point>,
    window: Size,
    last_work: LastWork,
    recovery: Recovery,
    /// The time and the length of the document's file, when they were last looked at.
    file_stamp: Option<(std::time::SystemTime, u64)>,
    canvas: Canvas,
    library: Library,
    piano: Piano,
    /// The slider that is being dragged, on a node or in the inspector.
    turning: Option<Turning>,
    /// What has been typed into a field but not entered.
    draft: Option<(Field, String)>,
    modifiers: keyboard::Modifiers,
    menu: Option<Menu>,
    dialog: Option<Dialog>,
    /// For the status bar: help on what the pointer is over, and what has just happened.
    hint: String,
    notice: Option<Notice>,
}

struct Notice {
    text: String,
    is_trouble: bool,
    since: Instant,
}

#[derive(Clone, Debug)]
enum Message {
    Tick,
    Keyboard(keyboard::Event),
    LostFocus,
    Resized(Size),
    Popup(PopupMessage),
    Device(DeviceMessage),
    Learn(Port),
    TypeValue(Control),
    Reset(Control),
    TypeSetting(Port),
    /// Goes to what lies in these subpatches.
    Show(Vec<NodeId>, canvas::Selection),
    GoInto(NodeId),
    OfferForControl(Control),
    OfferForWire(usize),
    /// Offers the ports that this one could be wired to.
    WireFrom(Port, canvas::Side),
    /// In place of the wire at that index, if any.
    Connect(Wire, Option<usize>),
    Paste(Option<String>),
    /// Adds a file of the user's own library.
    Unshelve(std::path::PathBuf, Option<Point>),
    Do(Action),
    Menu(Option<Menu>),
    File(FileMessage),
    Canvas(Pointer),
    Piano(Pointer),
    Slider(Control, Pointer),
    Hint(String),
    Shelf(Shelf),
    /// With the id that it would like.
    Add(String, Box<eigenpatch_graph::patch::PatchNode>, adding::Arrival),
    /// Offers the nodes that this port could be wired to.
    AddFor(Port, canvas::Side),
    OpenExample(Example),
    Set(Port, Value),
    Preset(eigenpatch_graph::patch::NodeId, &'static eigenpatch_graph::spec::Preset),
    WireMode(usize, Mode),
    Unwire(usize),
    /// Text that takes effect as it is typed.
    Write(Port, String),
    Draft(Field, String),
    EnterDraft,
    /// Goes up to the subpatch that lies this deep.
    GoUp(usize),
    Rename(String),
    Describe(String),
}
