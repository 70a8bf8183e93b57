//! Edits of the panel. Each takes the whole patch, and ports whose nodes are named by their paths.

use super::control::End;
use super::subpatch::{level_mut, path_of, port_inside};
use super::{mappings, morph};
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
    let mut entry = PanelEntry::new(slot, Port::new(&port.node.within(path_of(level).as_ref()), &port.name));
    entry.range = morph::travel_at(root, &entry.port.node);
    root.panel.push(entry);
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

/// In the order in which the knobs are shown. It keeps its slot, and so its automation.
pub fn move_entry(root: &mut Patch, slot: Slot, to: usize) {
    if let Some(from) = root.panel.iter().position(|entry| entry.slot == slot) {
        let entry = root.panel.remove(from);
        root.panel.insert(to.min(root.panel.len()), entry);
    }
}

/// The pinned inputs that lie in the subpatch at `level`, at any depth, as they are named there.
pub fn pinned_in(root: &Patch, level: &[NodeId]) -> Vec<(Port, Slot)> {
    let path = path_of(level);
    root.panel
        .iter()
        .filter_map(|entry| Some((port_inside(&entry.port, path.as_ref())?, entry.slot)))
        .collect()
}
