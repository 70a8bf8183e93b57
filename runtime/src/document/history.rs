//! The patch, its undo history and its file.

use super::knobs::{knob_input, move_knob, set_value, store, stored};
use crate::files::patches::Source;
use crate::files::{plain_stem, plain_text};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{Port, Value};
use eigenpatch_graph::sound::MAX_SAMPLES;
use eigenpatch_graph::spec::Input;
use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

const MAX_UNDO_STEPS: usize = 500;
/// Each step is a whole patch, so a very large one has fewer.
const MAX_NODES_IN_HISTORY: usize = 400_000;
/// Steps share their sounds. This is for those that only the past still has.
const MAX_SAMPLES_IN_HISTORY: usize = MAX_SAMPLES;

/// When each kind of change last happened, on one counter.
#[derive(Default)]
pub(super) struct Revisions {
    pub latest: u64,
    /// Another document took this one's place.
    pub opened: u64,
    /// More than knobs changed.
    pub edited: u64,
    /// The knobs that have moved since then.
    pub knobs: BTreeMap<Port, u64>,
    /// The user changed the patch, and not a controller or a host.
    pub by_user: u64,
}

pub struct Document {
    patch: Patch,
    past: VecDeque<Patch>,
    future: Vec<Patch>,
    /// The patch as it was before the step that is still open.
    before_step: Option<Patch>,
    /// Controllers' moves that the history has yet to take. Automation makes thousands a second.
    absorbed: BTreeMap<Port, f32>,
    /// As it was opened or last saved. `None` if it was never like this on disk.
    saved: Option<Patch>,
    /// Whether the patch differs from that, once it is known.
    has_changes: Cell<Option<bool>>,
    source: Option<Source>,
    pub(super) revisions: Revisions,
}

impl Document {
    pub fn new(patch: Patch, source: Option<Source>) -> Self {
        Self { saved: Some(patch.clone()), ..Self::unsaved(patch, source) }
    }

    pub fn unsaved(patch: Patch, source: Option<Source>) -> Self {
        Self {
            patch,
            past: VecDeque::new(),
            future: Vec::new(),
            before_step: None,
            absorbed: BTreeMap::new(),
            saved: None,
            has_changes: Cell::new(None),
            source,
            revisions: Revisions::default(),
        }
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn path(&self) -> Option<&Path> {
        self.source.as_ref().map(|source| source.path.as_path())
    }

    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    pub fn has_changes(&self) -> bool {
        let has_changes = self.has_changes.get().unwrap_or_else(|| self.saved.as_ref() != Some(&self.patch));
        self.has_changes.set(Some(has_changes));
        has_changes
    }

    pub fn name(&self) -> String {
        let from_file = || Some(self.path()?.file_stem()?.to_string_lossy().into_owned());
        let name = Some(self.patch.name.clone()).filter(|name| !name.is_empty()).or_else(from_file);
        name.map_or_else(|| "Untitled".to_owned(), |name| plain_text(&name).chars().take(80).collect())
    }

    /// Its name, in a form that every file system takes.
    pub fn file_stem(&self) -> String {
        plain_stem(&self.name())
    }

    /// It rises when the user edits, undoes or opens another patch.
    pub fn user_revision(&self) -> u64 {
        self.revisions.by_user
    }

    /// It rises with every change, of the patch or of its file.
    pub(crate) fn revision(&self) -> u64 {
        self.revisions.latest
    }

    pub(crate) fn knob_input(&self, port: &Port) -> Option<Input> {
        knob_input(&self.patch, port)
    }

    pub(crate) fn replace(&mut self, other: Self) {
        *self = Self { revisions: std::mem::take(&mut self.revisions), ..other };
        self.note_edit();
        self.revisions.by_user += 1;
        self.revisions.opened = self.revisions.latest;
    }

    /// Edits join one step of the history until [`Self::end_step`], so a whole drag undoes at once.
    pub(crate) fn edit<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        self.begin_step();
        self.note_edit();
        change(&mut self.patch)
    }

    pub(crate) fn set_knob(&mut self, port: &Port, value: Value) {
        self.begin_step();
        set_value(&mut self.patch, port, value);
        self.note_knob(port);
    }

    /// A controller's move is no step to undo, so the whole history takes it. Gives whether the knob has moved.
    pub(crate) fn absorb(&mut self, port: &Port, value: f32) -> bool {
        let has_moved = move_knob(&mut self.patch, port, value);
        if has_moved {
            self.absorbed.insert(port.clone(), value);
            self.note_knob(port);
        }
        has_moved
    }

    /// For knobs that the patch has moved by itself, which is no unsaved work.
    pub(crate) fn count_as_saved<'a>(&mut self, ports: impl Iterator<Item = &'a Port>) {
        let Some(saved) = &mut self.saved else { return };
        for port in ports {
            store(saved, port, stored(&self.patch, port).cloned());
        }
        self.has_changes.set(None);
    }

    /// Changes every version of the patch, the saved one too, so that it is neither a step nor unsaved work.
    pub(crate) fn amend(&mut self, change: impl Fn(&mut Patch)) {
        let versions =
            self.past.iter_mut().chain(&mut self.future).chain(&mut self.before_step).chain(&mut self.saved);
        for patch in versions.chain([&mut self.patch]) {
            change(patch);
        }
        self.note_edit();
    }

    pub(crate) fn end_step(&mut self) {
        self.bring_history_up_to_date();
        if let Some(before) = self.before_step.take().filter(|before| *before != self.patch) {
            let max_steps = (MAX_NODES_IN_HISTORY / (before.size().0 + 1)).clamp(1, MAX_UNDO_STEPS);
            while self.past.len() >= max_steps {
                self.past.pop_front();
            }
            let has_other_sounds = !before.sounds().keys().eq(self.patch.sounds().keys());
            self.past.push_back(before);
            self.future.clear();
            if has_other_sounds {
                self.forget_old_sounds();
            }
        }
    }

    fn forget_old_sounds(&mut self) {
        let mut seen = self.patch.sounds();
        let mut samples = 0;
        let last_to_go = self.past.iter().rposition(|patch| {
            for (id, sound) in patch.sounds() {
                samples += if seen.insert(id, sound).is_none() { sound.format().samples() } else { 0 };
            }
            samples > MAX_SAMPLES_IN_HISTORY
        });
        self.past.drain(..last_to_go.map_or(0, |index| index + 1));
    }

    pub(crate) fn cancel_step(&mut self) {
        self.bring_history_up_to_date();
        if let Some(before) = self.before_step.take() {
            self.patch = before;
            self.note_edit();
        }
    }

    pub(crate) fn undo(&mut self) {
        self.end_step();
        if let Some(earlier) = self.past.pop_back() {
            self.future.push(std::mem::replace(&mut self.patch, earlier));
            self.revisions.by_user += 1;
            self.note_edit();
        }
    }

    pub(crate) fn redo(&mut self) {
        self.end_step();
        if let Some(later) = self.future.pop() {
            self.past.push_back(std::mem::replace(&mut self.patch, later));
            self.revisions.by_user += 1;
            self.note_edit();
        }
    }

    /// `saved` is the patch that the file holds, or `None` if the user has chosen to go on without what it holds.
    pub(crate) fn set_file(&mut self, source: Option<Source>, saved: Option<Patch>) {
        self.source = source;
        self.saved = saved;
        self.has_changes.set(None);
        self.revisions.latest += 1;
    }

    fn begin_step(&mut self) {
        self.revisions.by_user += 1;
        if self.before_step.is_none() {
            self.bring_history_up_to_date();
            self.before_step = Some(self.patch.clone());
        }
    }

    fn bring_history_up_to_date(&mut self) {
        for (port, value) in std::mem::take(&mut self.absorbed) {
            for patch in self.past.iter_mut().chain(&mut self.future).chain(&mut self.before_step) {
                move_knob(patch, &port, value);
            }
        }
    }

    fn note_edit(&mut self) {
        self.has_changes.set(None);
        self.revisions.latest += 1;
        self.revisions.edited = self.revisions.latest;
        self.revisions.knobs.clear();
    }

    fn note_knob(&mut self, port: &Port) {
        // One difference settles it, with no need to compare the rest.
        let differs =
            self.saved.as_ref().is_none_or(|saved| stored(saved, port) != stored(&self.patch, port));
        self.has_changes.set(differs.then_some(true));
        self.revisions.latest += 1;
        self.revisions.knobs.insert(port.clone(), self.revisions.latest);
    }
}
