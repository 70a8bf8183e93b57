//! Edits as values, which the canvas and the panels return.

use super::control::{Control, port_in_root, set_wire_control};
use super::handle::DocumentHandle;
use super::picture_edits::Values;
use super::snapshots::{self, SnapshotEdit};
use super::{autowire, edits, mappings, panel, shown};
use crate::notice::Refusal;
use eigenpatch_graph::node::figure::ViewOption;
use eigenpatch_graph::notes::Notes;
use eigenpatch_graph::patch::{
    MAX_TEXT, Mode, NodeId, PatchNode, Port, Problem, Slot, Value, Wire, check_value, validate,
};
use eigenpatch_graph::spec::{NodeSpec, Preset, Setting};
use eigenpatch_graph::{Meter, Tempo};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::document::{rolls, set_value};
use iced::Vector;

/// A wire is named by its place in the list.
#[derive(Clone, Debug)]
pub enum Edit {
    /// Values that are known to be legal. Their nodes are named by their paths.
    Values(Values),
    /// It is checked against the rest of the patch.
    Setting(Port, Value),
    Text(Port, String),
    Control(Control, f32),
    Reset(Control),
    Preset(NodeId, &'static Preset),
    /// One pattern of the piano roll at this path, and the length of its loop.
    Notes {
        path: NodeId,
        pattern: usize,
        notes: Notes,
        beats: f64,
    },
    /// For a kind that has all the node's ports.
    Kind(NodeId, &'static NodeSpec),
    WireMode(usize, Mode),
    Invert(usize),
    /// Makes the wire one that moves its input's knob.
    MoveKnob(usize),
    Disconnect(usize),
    Splice(NodeId, usize),
    Move(Vec<NodeId>, Vector),
    Name(String),
    About(String),
    Meter(Meter),
    Unpin(Slot),
    Label(Slot, String),
    SwapSlots(Slot, Slot),
    /// To this place among the panel's knobs.
    MoveEntry(Slot, usize),
    Snapshot(SnapshotEdit),
    /// The paths of the nodes that the Perform view is to show.
    Show(Vec<NodeId>),
    /// For the figure of the node at this path: an option, and the index of its choice.
    View(NodeId, ViewOption, usize),
}

impl DocumentHandle {
    /// It joins the undo step that is open.
    pub fn apply(&mut self, edit: Edit) -> Result<(), Refusal> {
        match edit {
            Edit::Values(values) => {
                for (port, value) in values {
                    self.with_runtime(|running| running.set_value(&port, value));
                }
            }
            Edit::Setting(port, value) => self.set_value(&port, self.checked_setting(&port, value)?),
            Edit::Text(port, text) => self.set_value(&port, Value::Text(checked_text(text)?)),
            Edit::Control(Control::Knob(port), value) => self.set_value(&port, value.into()),
            Edit::Control(control @ (Control::KnobAt(_) | Control::Slot(_)), value) => {
                if let Some(port) = port_in_root(&control, self.root()).cloned() {
                    self.with_runtime(|running| running.set_value(&port, value.into()));
                }
            }
            Edit::Control(Control::SlotRange(slot, end), value) => {
                self.edit_root(|root| panel::set_range_end(root, slot, end, value))
            }
            Edit::Control(Control::Tempo, bpm) => {
                // A single-precision 96.3 would be written with sixteen digits.
                self.edit_root(|root| root.tempo = Tempo::new((f64::from(bpm) * 1e3).round() / 1e3))
            }
            Edit::Control(control, value) => self.edit(|patch| set_wire_control(patch, &control, value)),
            Edit::Reset(control) => {
                if let Some(slider) = self.slider(&control) {
                    self.apply(Edit::Control(control, slider.input.default))?;
                }
            }
            Edit::Preset(id, preset) => self.edit(|patch| edits::choose_preset(patch, &id, preset)),
            Edit::Notes { path, pattern, notes, beats } => self
                .with_runtime(|running| {
                    running.edit(|root| rolls::put_notes(root, &path, pattern, notes, beats))
                })
                .map_err(|error| format!("That cannot be done: {error}."))?,
            Edit::Kind(id, spec) => self.edit(|patch| {
                if let Some(node) = patch.nodes.get_mut(&id) {
                    node.kind = spec.kind.to_owned();
                }
            }),
            Edit::WireMode(index, mode) => self.edit(|patch| edits::set_mode(patch, index, mode)),
            Edit::Invert(index) => self.edit(|patch| edits::invert(patch, index)),
            Edit::MoveKnob(index) => self.edit(|patch| edits::make_move_knob(patch, index)),
            Edit::Disconnect(index) => self.edit(|patch| edits::disconnect(patch, index)),
            Edit::Splice(id, index) => self.edit(|patch| autowire::splice(patch, &id, index)),
            Edit::Move(ids, by) => self.edit_silently(|patch| edits::shift_nodes(patch, &ids, by)),
            Edit::Name(name) => {
                checked_text(name).map(|name| self.edit_silently(|patch| patch.name = name))?
            }
            Edit::About(about) => {
                checked_text(about).map(|about| self.edit_silently(|patch| patch.about = about))?
            }
            Edit::Meter(meter) => self.edit_root(|root| root.meter = meter),
            Edit::Unpin(slot) => self.edit_root(|root| panel::unpin(root, slot)),
            Edit::Label(slot, label) => {
                let label = checked_text(label)?;
                self.edit_root(|root| {
                    if let Some(entry) = panel::entry_mut(root, slot) {
                        entry.label = label;
                    }
                });
            }
            Edit::SwapSlots(a, b) => self.edit_root(|root| panel::swap_slots(root, a, b)),
            Edit::MoveEntry(slot, to) => self.edit_root_silently(|root| panel::move_entry(root, slot, to)),
            Edit::Snapshot(edit) => self.edit_root_step(|root| snapshots::apply(root, edit))??,
            Edit::Show(paths) if paths.len() > shown::MAX_SHOWN => {
                return Err(format!("Perform shows {} pictures at most. Hide one first.", shown::MAX_SHOWN));
            }
            Edit::Show(paths) => self.edit_root_silently(|root| shown::show(root, &paths)),
            Edit::View(path, option, choice) => self.edit_root_silently(|root| {
                if let Some(node) = root.node_at_mut(&path) {
                    node.view.remove(option.name);
                    let chosen = option.choices.get(choice).filter(|_| choice > 0);
                    node.view.extend(chosen.map(|chosen| (option.name.to_owned(), chosen.clone())));
                }
            }),
        }
        Ok(())
    }

    /// As an undo step of its own.
    pub fn apply_step(&mut self, edit: Edit) -> Result<(), Refusal> {
        self.end_step();
        let outcome = self.apply(edit);
        self.end_step();
        outcome
    }

    /// In place of the wire that was `lifted`, if any. A new wire brings its companions, unless it `is_single`.
    pub fn connect(&mut self, mut wire: Wire, lifted: Option<usize>, is_single: bool) -> Result<(), Refusal> {
        let old = lifted.and_then(|index| self.patch().wires.get(index));
        if old.is_some_and(|old| (&old.from, &old.to) == (&wire.from, &wire.to)) {
            return Ok(());
        }
        edits::refusal(self.patch(), &wire).map_or(Ok(()), Err)?;
        if mappings::is_mapping(self.patch(), &wire)
            && old.is_none_or(|old| old.to != wire.to || old.moves_knob != wire.moves_knob)
        {
            let source = &self.patch().nodes[&wire.from.node];
            self.keep_pinned_knob(&mut wire, source);
        }
        self.edit_step(|patch| {
            if let Some(index) = lifted {
                edits::disconnect(patch, index);
            }
            if is_single || lifted.is_some() {
                edits::connect(patch, wire)
            } else {
                autowire::connect_pair(patch, wire)
            }
        })
    }

    /// Fits a new mapping to its input, if that is pinned and its knob is in play.
    pub fn keep_pinned_knob(&self, wire: &mut Wire, source: &PatchNode) {
        let entry = self.slot_of(&wire.to).and_then(|slot| self.root().panel_entry(slot));
        if let Some((entry, knob)) = entry.zip(self.patch().knob_at(REGISTRY, &wire.to))
            && !self.patch().is_knob_replaced(&wire.to)
        {
            mappings::keep_knob(wire, source, knob, entry.knob_range(&knob.0).ends());
        }
    }

    /// Whether the node at this path records a sound that can be kept in the patch.
    pub fn can_keep_recording(&self, path: &NodeId) -> bool {
        self.runtime().lock().controller().is_some_and(|controller| controller.recording(path).is_some())
    }

    pub fn setting_at(&self, port: &Port) -> Option<&'static Setting> {
        edits::spec_of(self.patch(), &port.node)?.setting(&port.name)
    }

    /// The value as it will be used. The whole patch is checked, since one setting may clash with another or
    /// take too much memory.
    fn checked_setting(&self, port: &Port, value: Value) -> Result<Value, Refusal> {
        if let Value::Text(text) = &value {
            checked_text(text.clone())?;
        }
        let mut tried = self.patch().clone();
        set_value(&mut tried, port, value.clone());
        let own = check_value(&tried, REGISTRY, port, &value).filter(Problem::is_error);
        match own.or_else(|| validate(&tried, REGISTRY).into_iter().find(Problem::is_fatal)) {
            Some(problem) => Err(problem.to_string()),
            None => {
                Ok(self.setting_at(port).map_or(value, |setting| tried.nodes[&port.node].setting(setting)))
            }
        }
    }
}

/// One that could not be read back is refused, and the text stays as it was.
fn checked_text(text: String) -> Result<String, Refusal> {
    match Value::from(text.as_str()).to_string().len() {
        ..=MAX_TEXT => Ok(text),
        bytes => Err(format!(
            "The text would take {bytes} bytes, and the limit is {MAX_TEXT}. Put the rest in another note."
        )),
    }
}
