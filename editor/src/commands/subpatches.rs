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

/// Goes to what may lie in other subpatches.
pub fn show(document: &mut DocumentHandle, canvas: &mut Canvas, level: &[NodeId], selection: Selection) {
    if level != document.level() {
        document.go_up(0);
        for id in level {
            document.go_into(id);
        }
    }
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
    let ids = document
        .edit_step(|patch| ids.iter().flat_map(|id| subpatch::unfold(patch, level.as_ref(), id)).collect())?;
    canvas.select_nodes(ids, document);
    Ok(())
}

pub fn fold(document: &mut DocumentHandle, canvas: &mut Canvas) -> Result<(), Refusal> {
    let level = subpatch::path_of(document.level());
    let mut folded = document.patch().clone();
    let id = subpatch::fold(&mut folded, level.as_ref(), canvas.selected_nodes())
        .ok_or("Select the nodes to fold first: drag a box round them.")?;
    document.check_depth(subpatch::depth_of(&folded))?;
    document.edit_step(|patch| *patch = folded)?;
    canvas.select_nodes(vec![id], document);
    Ok(())
}
