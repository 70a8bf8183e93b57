//! What the files part is asked to do, and what it asks of the editor.

use crate::notice::Notice;
use crate::overlays::Dialog;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, PatchNode};
use eigenpatch_graph::spec::NodeSpec;
use eigenpatch_runtime::document::Leftover;
use eigenpatch_runtime::examples::Example;
use eigenpatch_runtime::files::midi_notes::MidiNotes;
use eigenpatch_runtime::files::patches::Loaded;
use eigenpatch_runtime::files::sound::LoadedSound;
use iced::{Point, Task};
use std::path::PathBuf;

/// What is to happen once the present work is safe.
#[derive(Clone, Debug)]
pub enum Next {
    New,
    File(PathBuf),
    /// A file that has been read already.
    Read(PathBuf, Box<Loaded>),
    Example(Example),
    Leftover,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Previous,
    Next,
}

#[derive(Clone, Debug)]
pub enum Purpose {
    Open,
    Save(Option<Next>),
    /// For the node at this path.
    Sound(NodeId),
    LoadNotes(RollTarget),
    ExportNotes(RollTarget),
    Render(RenderJob),
}

#[derive(Clone, Copy, Debug)]
pub struct RenderJob {
    /// Until the transport stops and the tail begins.
    pub seconds: f64,
    pub embeds_patch: bool,
}

/// One pattern of a piano roll.
#[derive(Clone, Debug)]
pub struct RollTarget {
    pub path: NodeId,
    pub pattern: usize,
}

/// Where a MIDI file's notes are to go.
#[derive(Clone, Debug)]
pub enum NotesTarget {
    Roll(RollTarget),
    /// At this point of the patch, or else where there is room.
    New(&'static NodeSpec, Option<Point>),
}

/// Where a sound is to go.
#[derive(Clone, Debug)]
pub enum SoundTarget {
    /// By its path.
    Node(NodeId),
    /// At this point of the patch, or else where there is room.
    New(&'static NodeSpec, Option<Point>),
}

/// What lies under the pointer.
#[derive(Default)]
pub struct Pointed {
    /// By its path.
    pub node: Option<NodeId>,
    /// Of that node, if it is its editor that lies there.
    pub pattern: Option<usize>,
    /// In the patch.
    pub at: Option<Point>,
}

#[derive(Clone, Debug)]
pub enum Message {
    /// Chooses a file, which is then taken as if it had been dropped.
    Open,
    Dropped(PathBuf),
    /// A sound or a MIDI file that was dropped a moment ago. Some systems tell where the pointer is only after the drop.
    Landed(PathBuf),
    /// For the node at this path.
    ChooseSound(NodeId),
    KeepRecording(NodeId),
    LoadSound(PathBuf, SoundTarget),
    SoundRead(SoundTarget, Box<LoadedSound>),
    ChooseNotes(RollTarget),
    ExportNotes(RollTarget),
    LoadNotes(PathBuf, NotesTarget),
    /// With the file's name.
    NotesRead(NotesTarget, String, Box<MidiNotes>),
    /// And the meter, of a file that has just been loaded.
    TakeTempo(Box<MidiNotes>),
    PlayMidi(PathBuf),
    ChooseRenderLength {
        embeds_patch: bool,
    },
    ChooseRenderPath(RenderJob),
    /// With its peak, if the limiter acted.
    Rendered(PathBuf, Option<f32>),
    /// A file of the user's library, at this point of the patch.
    Insert(PathBuf, Option<Point>),
    InsertRead(Box<Patch>, Option<Point>),
    /// With the user's revision as the reading began.
    OpenRead(PathBuf, Box<Loaded>, u64),
    /// A title, and the cause.
    Failed(&'static str, String),
    Loop(PathBuf),
    StopMidi,
    /// Asks about unsaved work first.
    LeaveFor(Next),
    /// Likewise for the file beside this one.
    Step(Step),
    DiscardThen(Next),
    Save(Option<Next>),
    SaveAs,
    Chosen(Purpose, PathBuf),
    /// There is no system chooser, so a path is typed, starting from this one.
    AskForPath(Purpose, String),
    Typed(Purpose, String),
    WouldReplace(Purpose, PathBuf),
    /// Answers to a file that has changed under unsaved work. The first holds the save that was under way, if any.
    KeepMine(Option<Box<Message>>),
    LoadTheirs,
    /// Answers to the offer of work that a crash left behind.
    Recover(Leftover),
    DiscardLeftover(Leftover),
}

pub enum Effect {
    Notice(Notice),
    Dialog(Dialog<Message>),
    Menu(Vec<(String, Message)>),
    /// Both at a point of the patch.
    Add(Box<PatchNode>, Option<Point>),
    Paste(Box<Patch>, Option<Point>),
    Task(Task<Message>),
    Quit,
}

impl Effect {
    pub(super) fn error(title: &'static str, error: anyhow::Error) -> Self {
        Self::Dialog(Dialog::error(title, error))
    }
}
