//! The inputs that the panel and the snapshots name, each by its node's path.

use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::Port;
use std::collections::{BTreeMap, BTreeSet};

pub fn all(root: &Patch) -> BTreeSet<&Port> {
    let stored = root.snapshots.iter().flat_map(|snapshot| snapshot.set.keys());
    root.panel.iter().map(|entry| &entry.port).chain(stored).collect()
}

/// Gives each of these inputs its new name, or drops it where it has none.
pub fn replace(root: &mut Patch, moves: &BTreeMap<Port, Option<Port>>) {
    root.panel.retain_mut(|entry| match moves.get(&entry.port) {
        Some(Some(port)) => {
            entry.port = port.clone();
            true
        }
        moved => moved.is_none(),
    });
    for snapshot in &mut root.snapshots {
        let moved = moves.iter().filter_map(|(old, new)| snapshot.set.remove(old).zip(new.clone()));
        for (value, port) in Vec::from_iter(moved) {
            snapshot.set.insert(port, value);
        }
    }
}
