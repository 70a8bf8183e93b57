//! Edits, each of which reaches the history and the engine.

use super::state::RunningPatch;
use crate::audio::WantedInput;
use crate::document::Document;
use crate::files::patches::Source;
use crate::panel::Cause;
use eigenpatch_graph::patch::{Port, Problem, Value};
use eigenpatch_graph::{Controller, Patch, TransportChange};

impl RunningPatch {
    /// Fades to another document, with a history of its own. The transport plays from the start, unless it is a host's.
    pub fn open(&mut self, document: Document) {
        if !self.config.is_plugin {
            self.change_transport(TransportChange::Locate(0.0));
            self.change_transport(TransportChange::Play);
        }
        self.change(Cause::Opening, Controller::open, |own| own.replace(document));
        self.slots.end_gesture();
        self.meters.set_muted(false);
    }

    /// Builds every node afresh, which ends all sound.
    pub fn restart_nodes(&mut self) {
        self.absorb_played_values();
        self.change(Cause::Step, Controller::open, |_| ());
    }

    /// It is undone together with the edits before it, until [`Self::end_step`].
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        self.change(Cause::Step, Controller::edit, |document| document.edit(change))
    }

    /// An undo step of its own. It is refused if the patch would be too large to open again.
    pub fn edit_step<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> Result<T, Box<Problem>> {
        self.change(Cause::Step, Controller::edit, |document| {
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
        self.absorb_params();
        self.document.edit(change);
        self.slots.follow(self.document.patch(), Cause::Step);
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
        self.slots.follow(self.document.patch(), Cause::Gesture);
        if let Some(session) = &mut self.session {
            session.controller.edit_knob(self.document.patch(), port);
        }
    }

    /// It also ends the gesture that a host may be recording.
    pub fn end_step(&mut self) {
        self.document.end_step();
        self.slots.end_gesture();
    }

    pub fn undo(&mut self) {
        self.change(Cause::Step, Controller::edit, Document::undo);
    }

    pub fn redo(&mut self) {
        self.change(Cause::Step, Controller::edit, Document::redo);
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
        self.change(Cause::Step, Controller::edit, |document| {
            document.end_step();
            document.edit(|own| own.clone_from(&patch));
            document.end_step();
            document.set_file(source, Some(patch));
        });
    }

    fn change<T>(
        &mut self,
        cause: Cause,
        send: fn(&mut Controller, &Patch),
        change: impl FnOnce(&mut Document) -> T,
    ) -> T {
        self.absorb_params();
        self.played.0.clear();
        let result = change(&mut self.document);
        self.slots.follow(self.document.patch(), cause);
        self.wanted_input = WantedInput::by(self.document.patch());
        if let Some(session) = &mut self.session {
            send(&mut session.controller, self.document.patch());
        }
        result
    }
}
