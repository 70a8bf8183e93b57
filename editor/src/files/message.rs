//! What the files part is asked to do, and what it asks of the editor.

use crate::notice::Notice;
use crate::overlays::Dialog;
use eigenpatch_runtime::document::Leftover;
use eigenpatch_runtime::examples::Example;
use iced::Task;
use std::path::PathBuf;

/// What is to happen once the present work is safe.
#[derive(Clone, Debug)]
pub enum Next {
    New,
    File(PathBuf),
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
}

#[derive(Clone, Debug)]
pub enum Message {
    /// Chooses a file, which is then taken as if it had been dropped.
    Open,
    Dropped(PathBuf),
    Loop(PathBuf),
    StopMidi,
    /// Asks about unsaved work first.
    LeaveFor(Next),
    /// Likewise for the patch beside this one.
    Step(Step),
    DiscardThen(Next),
    Save(Option<Next>),
    SaveAs,
    Chosen(Purpose, PathBuf),
    /// There is no system chooser, so a path is typed, starting from this one.
    AskForPath(Purpose, String),
    Typed(Purpose, String),
    WouldReplace(Option<Next>, PathBuf),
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
    Menu(Vec<(&'static str, Message)>),
    Task(Task<Message>),
    Quit,
}

impl Effect {
    pub(super) fn error(title: &'static str, error: anyhow::Error) -> Self {
        Self::Dialog(Dialog::error(title, error))
    }
}
