//! The editor's hold on the runtime's document: a copy of the patch to draw from, and the subpatch that is open.

use super::control::{self, Control};
use super::level_edit::edit_level;
use super::{auto_layout, morph, panel, subpatch};
use crate::notice::Refusal;
use crate::widgets::slider::Slider;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{MAX_LEVELS, NodeId, Port, Slot, Value, Wire};
use eigenpatch_runtime::document::{Change, Mirror};
use eigenpatch_runtime::{RunningPatch, Runtime};
use std::collections::{BTreeMap, HashMap};

/// When each kind of change last happened, on one counter.
#[derive(Default)]
pub struct Revisions {
    pub latest: u64,
    /// Another subpatch or another document came onto the canvas.
    pub level: u64,
    /// More than knobs changed.
    pub patch: u64,
    /// The nodes on the canvas whose knobs have moved since then.
    pub knobs: BTreeMap<NodeId, u64>,
}

pub struct DocumentHandle {
    runtime: Runtime,
    mirror: Mirror,
    /// The subpatches that have been opened, from the outermost in.
    level: Vec<NodeId>,
    /// For each node on the canvas, the places of its wires in the list.
    wires_by_node: HashMap<NodeId, Vec<usize>>,
    revisions: Revisions,
}

impl DocumentHandle {
    pub fn new(runtime: Runtime) -> Self {
        let mirror = Mirror::new(runtime.lock().document());
        let mut handle = Self {
            runtime,
            mirror,
            level: Vec::new(),
            wires_by_node: HashMap::new(),
            revisions: Revisions::default(),
        };
        handle.place_nodes(&mut handle.runtime.clone().lock());
        handle.note_level();
        handle
    }

    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    pub fn revisions(&self) -> &Revisions {
        &self.revisions
    }

    pub fn root(&self) -> &Patch {
        self.mirror.patch()
    }

    /// What is on the canvas: the root, or the inside of the open subpatch.
    pub fn patch(&self) -> &Patch {
        self.open_subpatches().last().unwrap_or(self.root())
    }

    pub fn level(&self) -> &[NodeId] {
        &self.level
    }

    /// Of a node on the canvas.
    pub fn path_of(&self, id: &NodeId) -> NodeId {
        id.within(subpatch::path_of(&self.level).as_ref())
    }

    /// Those that start or end at a node on the canvas, each with its place in the list.
    pub fn wires_of(&self, id: &NodeId) -> impl Iterator<Item = (usize, &Wire)> + Clone {
        let wires = &self.patch().wires;
        self.wires_by_node
            .get(id)
            .map_or(&[][..], Vec::as_slice)
            .iter()
            .map(move |&index| (index, &wires[index]))
    }

    pub fn slider(&self, control: &Control) -> Option<Slider> {
        let (node, slot) = match (control, control.wire()) {
            (Control::Knob(port), _) => (&port.node, self.slot_of(port)),
            (_, Some(index)) => (&self.patch().wires.get(index)?.to.node, None),
            _ => return control::root_slider(control, self.root()),
        };
        let mut slider = control::slider(control, self.patch(), self.wires_of(node).map(|(_, wire)| wire))?;
        if matches!(control, Control::Knob(_) | Control::Range(..)) {
            slider.input.travel =
                morph::travel_at(self.root(), &self.path_of(node)).unwrap_or(slider.input.travel);
        }
        Some(Slider { slot, ..slider })
    }

    /// The inputs on the canvas that are pinned, and those inside its subpatches.
    pub fn pinned(&self) -> BTreeMap<Port, Slot> {
        panel::pinned_in(self.root(), &self.level).into_iter().collect()
    }

    /// Of an input on the canvas.
    pub fn slot_of(&self, port: &Port) -> Option<Slot> {
        let port = Port::new(&self.path_of(&port.node), &port.name);
        self.root().panel.iter().find(|entry| entry.port == port).map(|entry| entry.slot)
    }

    /// With a mark if it has unsaved work.
    pub fn title(&self) -> String {
        let running = self.runtime.lock();
        running.document().name() + if running.document().has_changes() { " •" } else { "" }
    }

    /// Its name, if it has unsaved work.
    pub fn unsaved_name(&self) -> Option<String> {
        let running = self.runtime.lock();
        running.document().has_changes().then(|| running.document().name())
    }

    pub fn file_path(&self) -> Option<std::path::PathBuf> {
        self.runtime.lock().document().path().map(ToOwned::to_owned)
    }

    /// Does nothing unless `id` is a subpatch.
    pub fn go_into(&mut self, id: &NodeId) {
        if self.patch().nodes.get(id).is_some_and(|node| node.inside.is_some()) {
            self.level.push(id.clone());
            self.note_level();
        }
    }

    pub fn go_up(&mut self, depth: usize) {
        self.level.truncate(depth);
        self.note_level();
    }

    /// Refuses subpatches so many `levels` deep, if they do not fit below the open one.
    pub fn check_depth(&self, levels: usize) -> Result<(), Refusal> {
        if self.level.len() + levels > MAX_LEVELS {
            return Err(format!("Subpatches can nest {MAX_LEVELS} deep at most."));
        }
        Ok(())
    }

    /// Runs `work` under the runtime's lock, and then follows whatever has changed there.
    pub fn with_runtime<T>(&mut self, work: impl FnOnce(&mut RunningPatch) -> T) -> T {
        let runtime = self.runtime.clone();
        let mut running = runtime.lock();
        let result = work(&mut running);
        self.follow(&mut running);
        result
    }

    pub fn sync(&mut self) {
        self.with_runtime(|_| ());
    }

    /// An edit of what is on the canvas. It is undone together with the edits before it, until [`Self::end_step`].
    pub fn edit(&mut self, change: impl FnOnce(&mut Patch)) {
        let level = self.level.clone();
        self.with_runtime(|running| running.edit(|root| edit_level(root, &level, |patch, _| change(patch))));
    }

    /// The same, for the whole patch.
    pub fn edit_root(&mut self, change: impl FnOnce(&mut Patch)) {
        self.with_runtime(|running| running.edit(change));
    }

    /// As [`Self::edit`], for a change that cannot be heard.
    pub fn edit_silently(&mut self, change: impl FnOnce(&mut Patch)) {
        let level = self.level.clone();
        self.with_runtime(|running| {
            running.edit_silently(|root| _ = edit_level(root, &level, |patch, _| change(patch)))
        });
    }

    pub fn edit_root_silently(&mut self, change: impl FnOnce(&mut Patch)) {
        self.with_runtime(|running| running.edit_silently(change));
    }

    /// As [`Self::edit`], for one input or setting.
    pub fn set_value(&mut self, port: &Port, value: Value) {
        let port = Port::new(&self.path_of(&port.node), &port.name);
        self.with_runtime(|running| running.set_value(&port, value));
    }

    /// An undo step of its own.
    pub fn edit_step<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> Result<T, Refusal> {
        self.move_step(|patch, _| change(patch))
    }

    /// The same, for an edit that gives nodes other paths. It is given the inputs that the panel and the
    /// snapshots name, to rename likewise.
    pub fn move_step<T>(&mut self, change: impl FnOnce(&mut Patch, &mut [Port]) -> T) -> Result<T, Refusal> {
        let level = self.level.clone();
        self.edit_root_step(|root| edit_level(root, &level, change))?
            .ok_or_else(|| "The subpatch is gone.".to_owned())
    }

    pub fn edit_root_step<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> Result<T, Refusal> {
        self.with_runtime(|running| running.edit_step(change))
            .map_err(|problem| format!("That cannot be done: {problem}."))
    }

    pub fn end_step(&mut self) {
        self.runtime.lock().end_step();
    }

    /// Their insides, as far as they still exist.
    fn open_subpatches(&self) -> impl Iterator<Item = &Patch> {
        self.level.iter().scan(self.root(), |patch, id| {
            *patch = patch.nodes.get(id)?.inside.as_deref()?;
            Some(*patch)
        })
    }

    fn follow(&mut self, running: &mut RunningPatch) {
        let change = self.mirror.sync(running.document());
        if let Change::Knobs(ports) = &change {
            for port in ports {
                self.note_knob(&port.node);
            }
            return;
        }
        self.place_nodes(running);
        // Undoing the making of a subpatch takes the user out of it.
        match self.open_subpatches().count() {
            _ if change == Change::Opened => self.go_up(0),
            depth if depth < self.level.len() => self.go_up(depth),
            _ => self.note_patch(),
        }
    }

    /// A file need not say where its nodes lie.
    fn place_nodes(&mut self, running: &mut RunningPatch) {
        if auto_layout::has_unplaced(self.root()) {
            running.amend_silently(auto_layout::place_unplaced);
            self.mirror.sync(running.document());
        }
    }

    fn note_level(&mut self) {
        self.note_patch();
        self.revisions.level = self.revisions.latest;
    }

    fn note_patch(&mut self) {
        let mut wires_by_node: HashMap<NodeId, Vec<usize>> = HashMap::new();
        for (index, wire) in self.patch().wires.iter().enumerate() {
            wires_by_node.entry(wire.from.node.clone()).or_default().push(index);
            if wire.to.node != wire.from.node {
                wires_by_node.entry(wire.to.node.clone()).or_default().push(index);
            }
        }
        self.wires_by_node = wires_by_node;
        self.revisions.latest += 1;
        self.revisions.patch = self.revisions.latest;
        self.revisions.knobs.clear();
    }

    /// A knob inside a subpatch can be the default of one of the subpatch's own.
    fn note_knob(&mut self, path: &NodeId) {
        let Some(inner) = path.as_str().strip_prefix(self.path_of(&"".into()).as_str()) else { return };
        let mut ends = inner.match_indices('/').map(|(slash, _)| slash).chain([inner.len()]);
        let on_canvas =
            |end: usize| Some(NodeId::from(&inner[..end])).filter(|id| self.patch().nodes.contains_key(id));
        if let Some(id) = ends.rfind(|&end| on_canvas(end).is_some()).and_then(on_canvas) {
            self.revisions.latest += 1;
            self.revisions.knobs.insert(id, self.revisions.latest);
        }
    }
}
