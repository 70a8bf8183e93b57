//! The node that morphs between the snapshots.

use super::edits;
use crate::notice::Refusal;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_nodes::REGISTRY;

/// The input that morphs between the snapshots, by its node's path.
pub fn position(root: &Patch) -> Option<Port> {
    let path = root.morphs(REGISTRY).into_iter().next()?;
    let (level, id) = root.locate(&path);
    Some(Port::new(&path, edits::spec_of(level, &id)?.inputs.first()?.name))
}

/// From the first snapshot to the last.
pub fn travel(count: usize) -> (f32, f32) {
    (1.0, count.max(2) as f32)
}

/// That, if the node at `path` is a morph.
pub fn travel_at(root: &Patch, path: &NodeId) -> Option<(f32, f32)> {
    let (level, id) = root.locate(path);
    edits::spec_of(level, &id)?.is_morph.then(|| travel(root.snapshots.len()))
}

/// Why these nodes cannot join the patch.
pub fn check_only_one(root: &Patch, added: &Patch) -> Result<(), Refusal> {
    match root.morphs(REGISTRY).first() {
        Some(path) if !added.morphs(REGISTRY).is_empty() => {
            Err(format!("A patch has one morph, which is {path}."))
        }
        _ => Ok(()),
    }
}
