//! The questions that protect unsaved work and existing files.

use super::message::{Effect, Message, Next, Purpose};
use crate::overlays::{Dialog, Question};
use eigenpatch_runtime::document::Leftover;
use eigenpatch_runtime::files::plain_text;
use std::path::PathBuf;

fn ask(question: Question<Message>) -> Effect {
    Effect::Dialog(Dialog::Question(question))
}

pub fn unsaved(name: &str, next: Next) -> Effect {
    ask(Question {
        title: "Save the changes?",
        text: format!("“{name}” has changes that are not saved."),
        answers: vec![
            ("Discard", Some(Message::DiscardThen(next.clone()))),
            ("Cancel", None),
            ("Save", Some(Message::Save(Some(next)))),
        ],
        enter_accepts: true,
    })
}

pub fn replace(purpose: Purpose, path: PathBuf) -> Effect {
    ask(Question {
        title: "Replace the file?",
        text: format!("{} exists already.", path.display()),
        answers: vec![("Cancel", None), ("Replace", Some(Message::Chosen(purpose, path)))],
        enter_accepts: false,
    })
}

/// `save` is the one that was under way, if any.
pub fn conflict(name: &str, save: Option<Message>) -> Effect {
    let keep = if save.is_some() { "Write over it" } else { "Keep mine" };
    ask(Question {
        title: "The file has changed",
        text: format!(
            "Another program has changed “{name}”, which has changes here too. Loading the file can be undone."
        ),
        answers: vec![
            (keep, Some(Message::KeepMine(save.map(Box::new)))),
            ("Cancel", None),
            ("Load the file", Some(Message::LoadTheirs)),
        ],
        enter_accepts: false,
    })
}

pub fn recover(leftover: Leftover) -> Effect {
    ask(Question {
        title: "Recover unsaved work?",
        text: format!("“{}” had changes that were never saved.", plain_text(leftover.name())),
        answers: vec![
            ("Discard", Some(Message::DiscardLeftover(leftover.clone()))),
            ("Later", None),
            ("Recover", Some(Message::Recover(leftover))),
        ],
        enter_accepts: true,
    })
}

/// `own` and `theirs` each say a tempo and a meter.
pub fn take_tempo(name: &str, own: &str, theirs: &str, take: Message) -> Effect {
    ask(Question {
        title: "Take the file's tempo?",
        text: format!("“{}” begins at {theirs}, and the patch has {own}.", plain_text(name)),
        answers: vec![("Keep mine", None), ("Take it", Some(take))],
        enter_accepts: true,
    })
}

pub fn path(purpose: Purpose, text: String) -> Effect {
    let title = match purpose {
        Purpose::Open => "Open",
        Purpose::Save(_) => "Save",
        Purpose::Sound(_) | Purpose::LoadNotes(_) => "Load",
        Purpose::ExportNotes(_) => "Export",
        Purpose::Render(_) => "Render",
    };
    Effect::Dialog(Dialog::Path {
        title,
        text,
        submit: Box::new(move |text| Message::Typed(purpose.clone(), text)),
    })
}
