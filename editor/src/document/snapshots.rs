//! Edits of the snapshots. A snapshot is named by its place in the list.

use super::{auto_layout, edits, morph, subpatch};
use crate::notice::Refusal;
use eigenpatch_graph::patch::{Mode, PatchNode, Port, Snapshot, Value};
use eigenpatch_graph::spec::{Part, Role};
use eigenpatch_graph::{PadControl, Patch};
use eigenpatch_nodes::REGISTRY;
use iced::Point;
use std::collections::BTreeMap;

const MAX_NAME_LETTERS: usize = 100;

#[derive(Clone, Debug)]
pub enum SnapshotEdit {
    Add(String),
    Recall(usize),
    Store(usize, Knobs),
    Rename(usize, String),
    Swap(usize, usize),
    Remove(usize),
    Button(usize, Option<PadControl>),
    RecallByProgram(bool),
    AddMorph,
}

#[derive(Clone, Copy, Debug)]
pub enum Knobs {
    All,
    Pinned,
}

pub fn apply(root: &mut Patch, edit: SnapshotEdit) -> Result<(), Refusal> {
    let count = root.snapshots.len();
    match edit {
        SnapshotEdit::Add(_) if count >= Snapshot::MAX_COUNT => {
            return Err(format!("A patch holds {count} snapshots at most."));
        }
        SnapshotEdit::Add(name) => {
            let mut snapshot = Snapshot::new(checked_name(root, &name, None)?);
            snapshot.set = values(root, Knobs::All);
            root.snapshots.push(snapshot);
        }
        SnapshotEdit::Recall(index) => {
            snapshot_at(root, index)?;
            root.recall(REGISTRY, index);
        }
        SnapshotEdit::Store(index, knobs) => {
            let mut set = std::mem::take(&mut snapshot_at(root, index)?.set);
            // An input that this build does not know is kept.
            set.retain(|port, _| root.knob_at(REGISTRY, port).is_none());
            set.extend(values(root, knobs));
            root.snapshots[index].set = set;
        }
        SnapshotEdit::Rename(index, name) => {
            snapshot_at(root, index)?.name = checked_name(root, &name, Some(index))?.to_owned()
        }
        SnapshotEdit::Swap(a, b) => {
            snapshot_at(root, a.max(b))?;
            root.snapshots.swap(a, b);
        }
        SnapshotEdit::Remove(index) => {
            snapshot_at(root, index)?;
            root.snapshots.remove(index);
        }
        SnapshotEdit::Button(index, button) => {
            snapshot_at(root, index)?;
            for (other, snapshot) in root.snapshots.iter_mut().enumerate() {
                snapshot.button =
                    if other == index { button } else { snapshot.button.filter(|&own| Some(own) != button) };
            }
        }
        SnapshotEdit::RecallByProgram(is_on) => root.recalls_by_program = is_on,
        SnapshotEdit::AddMorph => add_morph(root)?,
    }
    follow_count(root, count);
    Ok(())
}

fn snapshot_at(root: &mut Patch, index: usize) -> Result<&mut Snapshot, Refusal> {
    root.snapshots.get_mut(index).ok_or_else(|| format!("There is no snapshot {}.", index + 1))
}

pub fn free_name(root: &Patch) -> String {
    let mut names = (root.snapshots.len() + 1..).map(|number| format!("Snapshot {number}"));
    names.find(|name| checked_name(root, name, None).is_ok()).unwrap_or_default()
}

fn checked_name<'a>(root: &Patch, name: &'a str, own: Option<usize>) -> Result<&'a str, Refusal> {
    if !(1..=MAX_NAME_LETTERS).contains(&name.chars().count()) {
        return Err(format!("A name has from 1 to {MAX_NAME_LETTERS} letters."));
    }
    match root.snapshots.iter().position(|snapshot| snapshot.name == name) {
        Some(other) if Some(other) != own => Err(format!("Another snapshot is called {name:?}.")),
        _ => Ok(name),
    }
}

/// Of the knobs that are in play. A controller's node stands for the hardware, so its own are left out.
fn values(root: &Patch, knobs: Knobs) -> BTreeMap<Port, Value> {
    let mut ports = Vec::from_iter(root.panel.iter().map(|entry| entry.port.clone()));
    for (path, level, id) in subpatch::all_nodes(root) {
        let has_knobs = edits::spec_of(level, id)
            .is_some_and(|spec| !spec.is_controller && !matches!(spec.part, Part::Inlet | Part::Outlet));
        if has_knobs && matches!(knobs, Knobs::All) {
            let inputs = level.nodes[id].face(REGISTRY).inputs.into_iter();
            let sliders = inputs.filter(|(_, input)| input.has_slider() && input.role != Role::Gate);
            ports.extend(sliders.map(|(name, _)| Port::new(&path, &name)));
        }
    }
    let value = |port: Port| Some((root.storable_knob(REGISTRY, &port)?.1, port));
    let in_play = ports.into_iter().filter(|port| !root.is_knob_replaced(port));
    in_play.filter_map(value).map(|(value, port)| (port, value.into())).collect()
}

/// Whether the knobs stand as the snapshot has them.
pub fn is_current(root: &Patch, snapshot: &Snapshot) -> bool {
    let agrees = |(port, value): (&Port, &Value)| match (root.storable_knob(REGISTRY, port), value) {
        (Some((input, knob)), &Value::Number(value)) => (value as f32).clamp(input.min, input.max) == knob,
        _ => true,
    };
    !snapshot.set.is_empty() && snapshot.set.iter().all(agrees)
}

fn add_morph(root: &mut Patch) -> Result<(), Refusal> {
    let spec = REGISTRY.iter().find(|spec| spec.is_morph).ok_or("There is no node that morphs.")?;
    if morph::position(root).is_none() {
        let area = auto_layout::bounds(root, root.nodes.keys());
        edits::add_node(
            root,
            spec.kind,
            PatchNode::new(spec.kind),
            Point::new(area.x, area.y + area.height + 30.0),
        );
    }
    Ok(())
}

/// A wire or a slot that took the morph over all the snapshots still does.
fn follow_count(root: &mut Patch, before: usize) {
    let [old, new] = [before, root.snapshots.len()].map(morph::travel);
    let Some(port) = morph::position(root) else { return };
    for entry in root.panel.iter_mut().filter(|entry| entry.port == port && entry.range == Some(old)) {
        entry.range = Some(new);
    }
    let id = root.locate(&port.node).1;
    let level = subpatch::level_of(root, &port.node);
    for wire in subpatch::level_mut(root, &level).into_iter().flat_map(|level| &mut level.wires) {
        if wire.to.node == id && wire.mode == Mode::Range(old.0, old.1) {
            wire.mode = Mode::Range(new.0, new.1);
        }
    }
}
