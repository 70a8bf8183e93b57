//! Keeps the slots' positions and the patch's knobs in step.

use super::positions::SlotPositions;
use super::slot_info::{SlotInfo, label_of};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{Port, Slot};
use eigenpatch_nodes::REGISTRY;
use std::sync::Arc;

/// Why the patch has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// It is another patch, of which the host is to record nothing.
    Opening,
    /// By the host, which needs no report.
    Automation,
    /// A change that is complete, such as an undo.
    Step,
    /// One of many, until [`Slots::end_gesture`].
    Gesture,
}

#[derive(Default)]
pub(crate) struct Slots {
    pub positions: Arc<SlotPositions>,
    /// Each with its knob's value.
    pinned: [Option<(SlotInfo, f32)>; Slot::COUNT],
    /// It rises when a host must read the slots' names and positions again.
    pub revision: u64,
}

impl Slots {
    pub fn info(&self, slot: Slot) -> Option<&SlotInfo> {
        self.pinned[slot.index()].as_ref().map(|(info, _)| info)
    }

    pub fn follow(&mut self, patch: &Patch, cause: Cause) {
        for slot in Slot::all() {
            let now = patch.panel_entry(slot).and_then(|entry| {
                let (input, value) = patch.knob_at(REGISTRY, &entry.port)?;
                let range = entry.knob_range(&input);
                let first_position = range.position_of(value);
                Some((
                    SlotInfo {
                        port: entry.port.clone(),
                        label: label_of(entry),
                        input,
                        range,
                        first_position,
                    },
                    value,
                ))
            });
            let position = now.as_ref().map_or(0.0, |(info, _)| info.first_position);
            match (&mut self.pinned[slot.index()], now) {
                (None, None) if cause != Cause::Opening || self.positions.get(slot) == 0.0 => {}
                (Some((old, old_value)), Some((info, value)))
                    if cause != Cause::Opening
                        && (&old.port, &old.label, old.range) == (&info.port, &info.label, info.range) =>
                {
                    if std::mem::replace(old_value, value) != value {
                        self.positions.follow_knob(slot, position);
                        if cause != Cause::Automation {
                            self.positions.note_turn(slot, cause == Cause::Gesture);
                        }
                    }
                }
                (pinned, now) => {
                    let is_unchanged = *pinned == now && self.positions.get(slot) == position;
                    self.revision += u64::from(!is_unchanged);
                    self.positions.follow_knob(slot, position);
                    *pinned = now;
                }
            }
        }
    }

    pub fn end_gesture(&self) {
        self.positions.release_all();
    }

    /// The knobs that the host has moved since the last call.
    pub fn take_automated(&mut self) -> Vec<(Port, f32)> {
        let mut moved = Vec::new();
        for slot in self.positions.take_automated().iter() {
            if let Some((info, value)) = &mut self.pinned[slot.index()] {
                *value = value_at(info, self.positions.get(slot));
                moved.push((info.port.clone(), *value));
            }
        }
        moved
    }

    /// Gives a slot the exact position that a host once gave it, unless its knob says otherwise.
    pub fn restore(&mut self, slot: Slot, position: f64) {
        let agrees = |(info, value): &(SlotInfo, f32)| value_at(info, position) == *value;
        if (0.0..=1.0).contains(&position) && self.pinned[slot.index()].as_ref().is_none_or(agrees) {
            self.positions.restore(slot, position);
            self.revision += 1;
        }
    }
}

/// As the engine has it, which takes a position in single precision.
fn value_at(info: &SlotInfo, position: f64) -> f32 {
    info.range.value_at((position as f32).into())
}
