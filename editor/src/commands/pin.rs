//! Pinning an input to the panel.

use crate::document::{DocumentHandle, edits, panel};
use crate::notice::{Notice, Refusal};
use eigenpatch_graph::patch::Port;
use eigenpatch_graph::spec::Part;
use eigenpatch_runtime::RunningPatch;

/// `port` is on the canvas. It takes the first free slot.
pub fn pin(document: &mut DocumentHandle, port: &Port) -> Result<Notice, Refusal> {
    let slot = panel::free_slot(document.root())?;
    let is_inlet = edits::spec_of(document.patch(), &port.node).is_some_and(|spec| spec.part == Part::Inlet);
    let mut level = document.level().to_vec();
    // An inlet's own knob is only the default of its subpatch's.
    let port = level
        .pop_if(|_| is_inlet)
        .map_or_else(|| port.clone(), |subpatch| Port::new(&subpatch, port.node.as_str()));
    document.with_runtime(RunningPatch::absorb_played_values);
    document.edit_root_step(|root| panel::pin(root, &level, &port, slot))?;
    let root = document.root();
    Ok(if root.panel_entry(slot).is_some_and(|entry| root.is_knob_replaced(&entry.port)) {
        Notice::warning(format!(
            "Pinned to slot {slot}, but a wire replaces that knob. Make it a depth wire."
        ))
    } else {
        Notice::info(format!("Pinned to slot {slot}. Right-click it again for its label and its range."))
    })
}
