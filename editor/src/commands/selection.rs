//! Edits of whatever is selected.

use crate::canvas::Canvas;
use crate::document::{DocumentHandle, Edit, auto_layout, autowire, edits};
use crate::notice::Refusal;

/// With `heals`, whatever passed through a node is wired straight on.
pub fn delete(document: &mut DocumentHandle, canvas: &Canvas, heals: bool) -> Result<(), Refusal> {
    let remove = if heals { autowire::remove_and_heal } else { edits::remove_nodes };
    match canvas.selected_wire(document) {
        Some(index) => document.apply_step(Edit::Disconnect(index)),
        None => document.edit_step(|patch| remove(patch, canvas.selected_nodes())),
    }
}

pub fn toggle_bypass(document: &mut DocumentHandle, canvas: &Canvas) -> Result<(), Refusal> {
    document.edit_step(|patch| edits::toggle_bypass(patch, canvas.selected_nodes()))
}

pub fn align(document: &mut DocumentHandle, canvas: &Canvas, is_column: bool) -> Result<(), Refusal> {
    document.edit_step(|patch| auto_layout::align(patch, canvas.selected_nodes(), is_column))
}

pub fn tidy(document: &mut DocumentHandle, canvas: &mut Canvas) -> Result<(), Refusal> {
    document.edit_step(|patch| auto_layout::tidy(patch, canvas.selected_nodes()))?;
    canvas.follow(document);
    canvas.fit();
    Ok(())
}
