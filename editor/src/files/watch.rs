//! Following a file that another program changes.

use super::dialogs;
use super::message::Effect;
use crate::document::DocumentHandle;
use crate::notice::Notice;
use eigenpatch_runtime::files::patches::{self, Loaded, Source};
use std::time::SystemTime;

/// The time and the length of the document's file, when they were last looked at.
#[derive(Default)]
pub struct FileWatch(Option<(SystemTime, u64)>);

impl FileWatch {
    pub fn poll(&mut self, document: &mut DocumentHandle) -> Option<Effect> {
        let path = document.file_path()?;
        let stamp = path.metadata().and_then(|facts| Ok((facts.modified()?, facts.len()))).ok();
        if std::mem::replace(&mut self.0, stamp) == stamp {
            return None;
        }
        changed_file(document)?;
        let unsaved_name = document.unsaved_name();
        Some(match (patches::load_keeping_unknowns(&path), unsaved_name) {
            (Ok(_), Some(name)) => dialogs::conflict(&name, None),
            (Ok(loaded), None) => reload(document, loaded),
            (Err(error), _) => Effect::Notice(Notice::warning(format!(
                "The file has changed, but the patch before plays on. {}",
                format!("{error:#}").lines().next().unwrap_or_default()
            ))),
        })
    }
}

/// The file, if it no longer holds what was opened or saved. One that has gone is no change.
pub fn changed_file(document: &DocumentHandle) -> Option<Source> {
    let source = document.runtime().lock().document().source()?.clone();
    source.changed()
}

/// It is an edit like any other: nodes keep ringing, and it can be undone.
pub fn reload(document: &mut DocumentHandle, loaded: Loaded) -> Effect {
    document.with_runtime(|running| running.reload(loaded.patch, loaded.source));
    Effect::Notice(
        loaded.warnings.first().map_or_else(
            || Notice::info("The file was changed, and has been loaded again."),
            Notice::warning,
        ),
    )
}
