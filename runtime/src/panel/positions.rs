//! Where each slot stands, shared without locks among the audio thread, the host and the runtime.

use eigenpatch_graph::patch::Slot;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::SeqCst};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SlotSet(u32);

impl SlotSet {
    fn of(slot: Slot) -> Self {
        Self(1 << slot.index())
    }

    fn is_empty(self) -> bool {
        self.0 == 0
    }

    fn contains(self, slot: Slot) -> bool {
        self.0 & Self::of(slot).0 != 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Slot> {
        let count = (u32::BITS - self.0.leading_zeros()) as usize;
        Slot::all().take(count).filter(move |&slot| self.contains(slot))
    }
}

#[derive(Default)]
struct AtomicSlotSet(AtomicU32);

impl AtomicSlotSet {
    fn get(&self) -> SlotSet {
        SlotSet(self.0.load(SeqCst))
    }

    /// A load is far cheaper than an atomic write, so each of these looks first.
    fn insert(&self, slot: Slot) {
        if !self.get().contains(slot) {
            self.0.fetch_or(SlotSet::of(slot).0, SeqCst);
        }
    }

    fn remove(&self, slot: Slot) {
        self.0.fetch_and(!SlotSet::of(slot).0, SeqCst);
    }

    fn take(&self) -> SlotSet {
        if self.get().is_empty() { SlotSet::default() } else { SlotSet(self.0.swap(0, SeqCst)) }
    }
}

/// A position runs from 0 to 1. An empty slot keeps whatever the host gives it.
#[derive(Default)]
pub struct SlotPositions {
    bits: [AtomicU64; Slot::COUNT],
    /// Their positions are the host's, and do not come from their knobs.
    set_by_host: AtomicSlotSet,
    /// The host has moved these, and the patch has yet to follow.
    automated: AtomicSlotSet,
    /// Likewise the engine, as they were moved between its calls.
    unplayed: AtomicSlotSet,
    /// Their knobs have been turned, and the host has yet to hear of it.
    turned: AtomicSlotSet,
    /// The user is in the middle of turning these.
    touched: AtomicSlotSet,
    /// The host has heard that their gestures have begun.
    reported: AtomicSlotSet,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Report {
    GestureBegin,
    Position(f64),
    GestureEnd,
}

impl SlotPositions {
    pub fn get(&self, slot: Slot) -> f64 {
        f64::from_bits(self.bits[slot.index()].load(SeqCst))
    }

    /// Gives whether the slot has moved. Hosts send back what they were told, in single precision: that must
    /// neither round a knob nor pull one in that lies beyond the slot's range.
    pub fn automate(&self, slot: Slot, position: f64) -> bool {
        let position = position.clamp(0.0, 1.0);
        let has_moved = position.is_finite() && position as f32 != self.get(slot) as f32;
        if has_moved {
            self.restore(slot, position);
            self.automated.insert(slot);
        }
        has_moved
    }

    /// The same, while no block is being processed.
    pub fn automate_later(&self, slot: Slot, position: f64) {
        if self.automate(slot, position) {
            self.play_later(slot);
        }
    }

    pub fn play_later(&self, slot: Slot) {
        self.unplayed.insert(slot);
    }

    pub fn take_unplayed(&self) -> SlotSet {
        self.unplayed.take()
    }

    pub fn set_by_host(&self) -> SlotSet {
        self.set_by_host.get()
    }

    pub fn has_reports(&self) -> bool {
        !self.turned.get().is_empty()
            || self.reported.get().iter().any(|slot| !self.touched.get().contains(slot))
    }

    /// What the host has yet to hear. A turn that is no part of a longer gesture is one by itself.
    pub fn take_reports(&self, mut report: impl FnMut(Slot, Report)) {
        // In this order, the last value of a gesture that ends now is not missed.
        let touched = self.touched.get();
        let turned = self.turned.take();
        for slot in turned.iter() {
            if !self.reported.get().contains(slot) {
                self.reported.insert(slot);
                report(slot, Report::GestureBegin);
            }
            report(slot, Report::Position(self.get(slot)));
        }
        for slot in self.reported.get().iter().filter(|&slot| !touched.contains(slot)) {
            self.reported.remove(slot);
            report(slot, Report::GestureEnd);
        }
    }

    /// A position of the host's that the patch has already.
    pub(super) fn restore(&self, slot: Slot, position: f64) {
        self.bits[slot.index()].store(position.to_bits(), SeqCst);
        self.set_by_host.insert(slot);
    }

    pub(super) fn take_automated(&self) -> SlotSet {
        self.automated.take()
    }

    pub(super) fn follow_knob(&self, slot: Slot, position: f64) {
        self.set_by_host.remove(slot);
        self.unplayed.remove(slot);
        self.bits[slot.index()].store(position.to_bits(), SeqCst);
    }

    pub(super) fn note_turn(&self, slot: Slot, is_held: bool) {
        if is_held {
            self.touched.insert(slot);
        }
        self.turned.insert(slot);
    }

    pub(super) fn release_all(&self) {
        self.touched.take();
    }
}
