//! Following a file that another program changes, and offering back what a crash left behind.

use super::*;
use crate::files::patches::{self, Loaded};

impl Editor {
    /// The file, if it no longer holds what was opened or saved. One that has gone is no change.
    pub fn changed_file(&self) -> Option<String> {
        let source = self.document.source()?;
        patches::read_source(&source.path).ok().filter(|text| *text != source.text)
    }

    pub fn follow_file(&mut self) {
        let Some(path) = self
            .document
            .path()
            .filter(|_| self.dialog.is_none() && self.popup.is_none() && !self.canvas.has_gesture())
        else {
            return;
        };
        let stamp = path.metadata().and_then(|facts| Ok((facts.modified()?, facts.len()))).ok();
        if std::mem::replace(&mut self.file_stamp, stamp) == stamp || self.changed_file().is_none() {
            return;
        }
        match patches::load_keeping_unknowns(path) {
            Ok(_) if self.document.has_changes() => self.dialog = Some(Dialog::Conflict(None)),
            Ok(loaded) => self.reload(loaded),
            Err(error) => self.complain(format!(
                "The file has changed, but the patch before plays on. {}",
                format!("{error:#}").lines().next().unwrap_or_default()
            )),
        }
    }

    /// It is an edit like any other: nodes keep ringing, and it can be undone.
    pub fn reload(&mut self, loaded: Loaded) {
        let (mut patch, depth) = (loaded.patch, self.document.level().len());
        arrange::place_unplaced(&mut patch);
        self.canvas.cancel_gesture();
        self.document.take_over(patch, loaded.source);
        if self.document.level().len() != depth {
            self.show_level();
        }
        self.follow_document();
        match loaded.warnings.first() {
            Some(warning) => self.complain(warning),
            None => self.tell("The file was changed, and has been loaded again.".to_owned()),
        }
    }

    /// Gives whether there is any.
    pub fn offer_leftover(&mut self) -> bool {
        self.dialog = None;
        self.dialog = self.recovery.leftover().map(Dialog::Recover);
        self.dialog.is_some()
    }
}
