//! What one part of the editor asks of the others. `dispatch` routes each to the part that does it.

use crate::action::Action;
use crate::document::{Control, Edit, Field, Selection, Side};
use crate::files;
use crate::layout::Scale;
use eigenpatch_graph::node::figure::ViewOption;
use eigenpatch_graph::patch::{NodeId, PatchNode, Port, Slot, Wire};
use iced::Point;

#[derive(Clone, Debug)]
pub enum Request {
    Do(Action),
    /// An undo step of its own.
    Edit(Edit),
    /// An edit that joins the open step, as each of a drag does.
    Continue(Edit),
    EndStep,
    /// In place of the wire at that index, if any.
    Connect(Wire, Option<usize>),
    Enter(Field, String),
    Add(Box<PatchNode>, Placement),
    /// The selection, under this name.
    SaveToLibrary(String),
    Paste(String),
    /// Goes to what lies in these subpatches.
    Show(Vec<NodeId>, Selection),
    GoInto(NodeId),
    /// Goes up to the subpatch that lies this deep.
    GoUp(usize),
    /// Goes to the inside of these subpatches, for a request that names what lies there.
    Within(Vec<NodeId>, Box<Request>),
    /// Does to the node at this path what a click on its picture does.
    Trigger(NodeId),
    /// Opens the editor of the piano roll at this path.
    EditNotes(NodeId),
    Learn(Port),
    Pin(Port),
    /// Their nodes are named by their paths.
    PinAll(Vec<Port>),
    Scale(Scale),
    Popup(PopupKind),
    Hint(String),
    File(files::Message),
}

impl From<Action> for Request {
    fn from(action: Action) -> Self {
        Self::Do(action)
    }
}

/// Where a new node goes.
#[derive(Clone, Debug, Default)]
pub struct Placement {
    /// In the patch. With `None`, beside the selection or else in the middle of the view.
    pub at: Option<Point>,
    /// The port that it is to be wired to.
    pub anchor: Option<(Port, Side)>,
}

#[derive(Clone, Debug)]
pub enum PopupKind {
    /// The nodes to add: all, or those that this port could be wired to.
    Nodes(Option<(Port, Side)>),
    /// The ports that `anchor` could be wired to: on one node, or on any.
    FarEnds {
        anchor: Port,
        side: Side,
        only: Option<NodeId>,
        lifted: Option<usize>,
    },
    ControlMenu(Control),
    WireMenu(usize),
    NodeMenu(NodeId),
    CanvasMenu,
    Ports(NodeId),
    Value(Control),
    Setting(Port),
    Rename(NodeId),
    LibraryName(NodeId),
    SlotLabel(Slot),
    /// The slots that this one's entry could move to.
    OtherSlots(Slot),
    Meter,
    /// These three are about the Perform view, and name a node by its path.
    Pictures,
    PictureMenu(NodeId),
    ViewChoices(NodeId, ViewOption),
    SnapshotMenu(usize),
    /// `None` is a new one.
    SnapshotName(Option<usize>),
    SnapshotButton(usize),
    /// With the one that is in use.
    Scales(Scale),
    FindNode,
    Commands,
    RecentFiles,
}

impl PopupKind {
    pub fn far_ends(anchor: Port, side: Side) -> Self {
        Self::FarEnds { anchor, side, only: None, lifted: None }
    }
}
