//! Edits, each of which reaches the history and the engine.

use super::state::RunningPatch;
use crate::audio::WantedInput;
use crate::document::Document;
use crate::files::patches::Source;
use eigenpatch_graph::patch::{Port, Problem, Value};
use eigenpatch_graph::{Controller, Patch};

impl RunningPatch {
    /// Fades to another document, with a history of its own.
    pub fn open(&mut self, document: Document) {
        self.change(Controller::open, |own| own.replace(document));
        self.meters.set_muted(false);
    }

    /// Builds every node afresh, which ends all sound.
    pub fn restart_nodes(&mut self) {
        self.absorb_played_values();
        self.change(Controller::open, |_| ());
    }

    /// It is undone together with the edits before it, until [`Self::end_step`].
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        self.change(Controller::edit, |document| document.edit(change))
    }

    /// An undo step of its own. It is refused if the patch would be too large to open again.
    pub fn edit_step<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> Result<T, Box<Problem>> {
        self.change(Controller::edit, |document| {
            document.end_step();
            let result = document.edit(change);
            if let Some(problem) = document.patch().size_problem() {
                document.cancel_step();
                return Err(problem.into());
            }
            document.end_step();
            Ok(result)
        })
    }

    /// As [`Self::edit`], for a change that cannot be heard, such as of a node's place.
    pub fn edit_silently(&mut self, change: impl FnOnce(&mut Patch)) {
        self.document.edit(change);
    }

    /// A change that cannot be heard, and is neither an undo step nor unsaved work.
    pub fn amend_silently(&mut self, change: impl Fn(&mut Patch)) {
        self.document.amend(change);
    }

    /// As [`Self::edit`], for one input or setting. An input is only a message to the engine, which costs the
    /// same in a patch of any size.
    pub fn set_value(&mut self, port: &Port, value: Value) {
        if self.document.knob_input(port).is_none() {
            return self.edit(|patch| crate::document::set_value(patch, port, value));
        }
        self.absorb_params();
        self.played.0.clear();
        self.document.set_knob(port, value);
        if let Some(session) = &mut self.session {
            session.controller.edit_knob(self.document.patch(), port);
        }
    }

    pub fn end_step(&mut self) {
        self.document.end_step();
    }

    pub fn undo(&mut self) {
        self.change(Controller::edit, Document::undo);
    }

    pub fn redo(&mut self) {
        self.change(Controller::edit, Document::redo);
    }

    /// The file now holds `saved`.
    pub fn mark_saved(&mut self, source: Source, saved: Patch) {
        self.document.set_file(Some(source), Some(saved));
    }

    /// The file now holds another program's work, and the user has chosen to go on without it.
    pub fn ignore_file_change(&mut self, source: Source) {
        self.document.set_file(Some(source), None);
    }

    /// Takes what the file now holds as one undo step. Nodes keep their state.
    pub fn reload(&mut self, patch: Patch, source: Option<Source>) {
        self.change(Controller::edit, |document| {
            document.end_step();
            document.edit(|own| own.clone_from(&patch));
            document.end_step();
            document.set_file(source, Some(patch));
        });
    }

    fn change<T>(&mut self, send: fn(&mut Controller, &Patch), change: impl FnOnce(&mut Document) -> T) -> T {
        self.absorb_params();
        self.played.0.clear();
        let result = change(&mut self.document);
        self.wanted_input = WantedInput::by(self.document.patch());
        if let Some(session) = &mut self.session {
            send(&mut session.controller, self.document.patch());
        }
        result
    }
}
