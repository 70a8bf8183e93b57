//! The patch being edited, its history and its file.

use super::arrange::place_unplaced;
use super::folding::{level_mut, mend_outside};
use crate::files::patches::Source;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::NodeId;
use std::collections::VecDeque;
use std::path::Path;

const MAX_UNDO_STEPS: usize = 500;
/// Each step is a whole patch, so a very large one has fewer.
const MAX_NODES_REMEMBERED: usize = 400_000;

pub struct Document {
    patch: Patch,
    /// The subpatches that have been opened, from the outermost in.
    level: Vec<NodeId>,
    past: VecDeque<Patch>,
    future: Vec<Patch>,
    /// The patch as it was before the step that is still open.
    before_step: Option<Patch>,
    /// As it was opened or last saved. `None` if it was never like this on disk.
    saved: Option<Patch>,
    source: Option<Source>,
}

impl Document {
    pub fn new(mut patch: Patch, source: Option<Source>) -> Self {
        place_unplaced(&mut patch);
        Self {
            saved: Some(patch.clone()),
            patch,
            level: Vec::new(),
            past: VecDeque::new(),
            future: Vec::new(),
            before_step: None,
            source,
        }
    }

    pub fn unsaved(patch: Patch, source: Option<Source>) -> Self {
        Self { saved: None, ..Self::new(patch, source) }
    }

    pub fn root(&self) -> &Patch {
        &self.patch
    }

    /// What is on the canvas: the root, or the inside of the open subpatch.
    pub fn patch(&self) -> &Patch {
        self.levels().last().unwrap_or(&self.patch)
    }

    pub fn level(&self) -> &[NodeId] {
        &self.level
    }

    /// Gives whether `id` is a subpatch.
    pub fn go_into(&mut self, id: &NodeId) -> bool {
        let is_subpatch = self.patch().nodes.get(id).is_some_and(|node| node.inside.is_some());
        self.level.extend(is_subpatch.then(|| id.clone()));
        is_subpatch
    }

    pub fn go_up(&mut self, depth: usize) {
        self.level.truncate(depth);
    }

    /// The insides of the open subpatches, as far as they still exist.
    fn levels(&self) -> impl Iterator<Item = &Patch> {
        self.level.iter().scan(&self.patch, |patch, id| {
            *patch = patch.nodes.get(id)?.inside.as_deref()?;
            Some(*patch)
        })
    }

    pub fn path(&self) -> Option<&Path> {
        self.source.as_ref().map(|source| source.path.as_path())
    }

    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    pub fn has_changes(&self) -> bool {
        self.saved.as_ref() != Some(&self.patch)
    }

    pub fn name(&self) -> String {
        let from_file = || Some(self.path()?.file_stem()?.to_string_lossy().into_owned());
        let name = Some(self.patch.name.clone()).filter(|name| !name.is_empty()).or_else(from_file);
        name.map_or_else(
            || "Untitled".to_owned(),
            |name| crate::files::plain_text(&name).chars().take(80).collect(),
        )
    }

    /// Its name, as a file of any system can bear it.
    pub fn file_stem(&self) -> String {
        crate::files::plain_stem(&self.name())
    }

    /// A change that is no step to undo, as a controller makes: the whole history takes it. Gives whether it was one.
    pub fn absorb(&mut self, change: impl Fn(&mut Patch) -> bool) -> bool {
        let is_change = change(&mut self.patch);
        let history = self.past.iter_mut().chain(&mut self.future).chain(&mut self.before_step);
        history.filter(|_| is_change).for_each(|patch| _ = change(patch));
        is_change
    }

    pub fn title(&self) -> String {
        self.name() + if self.has_changes() { " •" } else { "" }
    }

    /// Edits join one step of the history until [`Self::end_step`], so a whole drag undoes at once.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        let level = self.level.clone();
        self.edit_root(|root| {
            let result = change(level_mut(root, &level).expect("only a subpatch that exists is open"));
            mend_outside(root, &level);
            result
        })
    }

    pub fn edit_root<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        self.before_step.get_or_insert_with(|| self.patch.clone());
        change(&mut self.patch)
    }

    pub fn end_step(&mut self) {
        if let Some(before) = self.before_step.take().filter(|before| *before != self.patch) {
            while self.past.len() >= MAX_UNDO_STEPS.min(MAX_NODES_REMEMBERED / (before.size().0 + 1)).max(1) {
                self.past.pop_front();
            }
            self.past.push_back(before);
            self.future.clear();
        }
    }

    pub fn give_up_step(&mut self) {
        self.before_step.take().into_iter().for_each(|before| self.patch = before);
    }

    pub fn undo(&mut self) {
        self.end_step();
        if let Some(earlier) = self.past.pop_back() {
            self.future.push(std::mem::replace(&mut self.patch, earlier));
        }
        self.go_up(self.levels().count());
    }

    pub fn redo(&mut self) {
        self.end_step();
        if let Some(later) = self.future.pop() {
            self.past.push_back(std::mem::replace(&mut self.patch, later));
        }
        self.go_up(self.levels().count());
    }

    pub fn mark_saved(&mut self, source: Source) {
        (self.saved, self.source) = (Some(self.patch.clone()), Some(source));
    }

    /// The file now holds `text`, and the user has chosen to go on without it.
    pub fn pass_over(&mut self, text: String) {
        self.source.iter_mut().for_each(|source| source.text.clone_from(&text));
        self.saved = None;
    }

    /// Takes what the file now holds, as one step to undo.
    pub fn take_over(&mut self, patch: Patch, source: Option<Source>) {
        self.end_step();
        self.edit_root(|root| *root = patch);
        self.end_step();
        (self.saved, self.source) = (Some(self.patch.clone()), source);
        self.go_up(self.levels().count());
    }
}
