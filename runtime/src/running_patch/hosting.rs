//! What a plugin needs of a running patch.

use super::state::RunningPatch;
use crate::audio::Mode;
use crate::panel::{SlotInfo, SlotPositions};
use eigenpatch_graph::patch::Slot;
use std::sync::Arc;

impl RunningPatch {
    /// `None` for an empty slot.
    pub fn slot(&self, slot: Slot) -> Option<&SlotInfo> {
        self.slots.info(slot)
    }

    /// It rises when a host must read the slots' names and positions again.
    pub fn panel_revision(&self) -> u64 {
        self.slots.revision
    }

    /// Gives a slot the exact position that a host once gave it, unless its knob says otherwise.
    pub fn restore_slot(&mut self, slot: Slot, position: f64) {
        self.slots.restore(slot, position);
    }

    /// The next processor starts afresh, in this mode. One that a host still holds plays on, and hears no more edits.
    pub fn end_session(&mut self, next_mode: Mode) {
        self.absorb_played_values();
        self.session = None;
        self.config.mode = next_mode;
    }

    /// While no editor is open, nothing is drawn and no node runs that is not heard.
    pub fn set_hidden(&mut self, is_hidden: bool) {
        self.absorb_params();
        self.is_hidden = is_hidden;
        if let Some(session) = &mut self.session {
            session.controller.set_hidden(self.document.patch(), is_hidden);
        }
    }

    pub(crate) fn slot_positions(&self) -> Arc<SlotPositions> {
        self.slots.positions.clone()
    }

    /// Whether polling may be slow.
    pub(crate) fn is_at_rest(&self) -> bool {
        self.is_hidden
            && self.recorder.is_none()
            && self.session.as_ref().is_none_or(|session| session.controller.is_at_rest())
    }
}
