//! Pinning an input to the panel.

use crate::document::{DocumentHandle, edits, panel, subpatch};
use crate::notice::{Notice, Refusal};
use eigenpatch_graph::patch::{Port, Slot};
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

/// To a panel that is empty. Their nodes are named by their paths.
pub fn pin_all(document: &mut DocumentHandle, ports: &[Port]) -> Result<(), Refusal> {
    document.edit_root_step(|root| {
        for (port, slot) in ports.iter().zip(Slot::all()) {
            let inner = Port::new(&root.locate(&port.node).1, &port.name);
            panel::pin(root, &subpatch::level_of(root, &port.node), &inner, slot);
        }
    })
}
