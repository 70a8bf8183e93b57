//! Going into subpatches and out again, and making them.

use crate::canvas::Canvas;
use crate::document::{DocumentHandle, Selection, subpatch};
use crate::notice::Refusal;
use eigenpatch_graph::patch::NodeId;

/// The subpatch that was left is selected.
pub fn go_up(document: &mut DocumentHandle, canvas: &mut Canvas, depth: usize) {
    let left = document.level().get(depth).cloned();
    document.go_up(depth);
    canvas.select_nodes(Vec::from_iter(left), document);
}

pub fn go_to(document: &mut DocumentHandle, level: &[NodeId]) {
    if level != document.level() {
        document.go_up(0);
        for id in level {
            document.go_into(id);
        }
    }
}

/// Goes to what may lie in other subpatches.
pub fn show(document: &mut DocumentHandle, canvas: &mut Canvas, level: &[NodeId], selection: Selection) {
    go_to(document, level);
    canvas.select(Some(selection.clone()), document);
    match selection {
        Selection::Nodes(ids) => {
            if let Some(id) = ids.last() {
                canvas.centre_on(id);
            }
        }
        Selection::Wire(wire) => canvas.reveal(&wire.to.node),
    }
}

pub fn unfold(document: &mut DocumentHandle, canvas: &mut Canvas) -> Result<(), Refusal> {
    let level = subpatch::path_of(document.level());
    let ids = canvas.selected_nodes();
    if !ids.iter().any(|id| document.patch().nodes[id].inside.is_some()) {
        return Err("Select the subpatch to unfold first.".to_owned());
    }
    let ids = document.move_step(|patch, pinned| {
        ids.iter().flat_map(|id| subpatch::unfold(patch, level.as_ref(), id, pinned)).collect()
    })?;
    canvas.select_nodes(ids, document);
    Ok(())
}

pub fn fold(document: &mut DocumentHandle, canvas: &mut Canvas) -> Result<(), Refusal> {
    let level = subpatch::path_of(document.level());
    let ids = canvas.selected_nodes();
    let deepest = ids.iter().map(|id| subpatch::depth_of_node(&document.patch().nodes[id])).max();
    document.check_depth(deepest.map_or(0, |depth| depth + 1))?;
    let id = document
        .move_step(|patch, pinned| subpatch::fold(patch, level.as_ref(), ids, pinned))?
        .ok_or("Select the nodes to fold first: drag a box round them.")?;
    canvas.select_nodes(vec![id], document);
    Ok(())
}
