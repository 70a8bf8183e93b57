//! Edits of the panel. Each takes the whole patch, and ports whose nodes are named by their paths.

use super::control::End;
use super::mappings;
use super::subpatch::{level_mut, path_of};
use crate::notice::Refusal;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, PanelEntry, Port, Slot};
use eigenpatch_nodes::REGISTRY;

pub fn free_slot(root: &Patch) -> Result<Slot, Refusal> {
    Slot::all()
        .find(|&slot| root.panel_entry(slot).is_none())
        .ok_or_else(|| format!("All {} slots are taken. Unpin one first.", Slot::COUNT))
}

/// `port` lies in the subpatch at `level`. A mapping that had taken its knob's place gives it back.
pub fn pin(root: &mut Patch, level: &[NodeId], port: &Port, slot: Slot) {
    if let Some(patch) = level_mut(root, level) {
        mappings::free_knob(patch, port);
    }
    root.panel.push(PanelEntry::new(slot, Port::new(&port.node.within(path_of(level).as_ref()), &port.name)));
}

pub fn unpin(root: &mut Patch, slot: Slot) {
    root.panel.retain(|entry| entry.slot != slot);
}

pub fn entry_mut(root: &mut Patch, slot: Slot) -> Option<&mut PanelEntry> {
    root.panel.iter_mut().find(|entry| entry.slot == slot)
}

pub fn set_range_end(root: &mut Patch, slot: Slot, end: End, value: f32) {
    let input = root.panel_entry(slot).and_then(|entry| root.knob_at(REGISTRY, &entry.port));
    if let Some((entry, (input, _))) = entry_mut(root, slot).zip(input) {
        let (low, high) = entry.knob_range(&input).ends();
        entry.range = Some(if end == End::Low { (value, high) } else { (low, value) });
    }
}

/// Either may be empty.
pub fn swap_slots(root: &mut Patch, a: Slot, b: Slot) {
    for entry in root.panel.iter_mut().filter(|entry| entry.slot == a || entry.slot == b) {
        entry.slot = if entry.slot == a { b } else { a };
    }
}

/// The pinned inputs that lie in the subpatch at `level`, at any depth, as they are named there.
pub fn pinned_in(root: &Patch, level: &[NodeId]) -> Vec<(Port, Slot)> {
    let prefix = path_of(level).map(|path| format!("{path}/")).unwrap_or_default();
    let inner = |port: &Port| Some(Port::new(&port.node.as_str().strip_prefix(&prefix)?.into(), &port.name));
    root.panel.iter().filter_map(|entry| Some((inner(&entry.port)?, entry.slot))).collect()
}

/// Edits the subpatch at `level`. `change` is given the inputs that are pinned there, to rename with their nodes.
/// Those that it removes are unpinned. `None` if there is no such subpatch.
pub fn edit_keeping_pins<T>(
    root: &mut Patch,
    level: &[NodeId],
    change: impl FnOnce(&mut Patch, &mut [Port]) -> T,
) -> Option<T> {
    let exists = |root: &Patch, entry: &PanelEntry| root.knob_at(REGISTRY, &entry.port).is_some();
    // An input that this build does not know keeps its slot.
    let known: Vec<Slot> =
        root.panel.iter().filter(|entry| exists(root, entry)).map(|entry| entry.slot).collect();
    let (mut ports, slots): (Vec<Port>, Vec<Slot>) = pinned_in(root, level).into_iter().unzip();
    let result = change(level_mut(root, level)?, &mut ports);
    for (port, slot) in ports.into_iter().zip(slots) {
        if let Some(entry) = entry_mut(root, slot) {
            entry.port = Port::new(&port.node.within(path_of(level).as_ref()), &port.name);
        }
    }
    for slot in known {
        if root.panel_entry(slot).is_some_and(|entry| !exists(root, entry)) {
            unpin(root, slot);
        }
    }
    Some(result)
}
