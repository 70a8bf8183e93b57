//! The panel as a host sees it: 32 parameters that follow the patch's knobs, and move them.

mod positions;
mod slot_info;
mod slots;

pub use positions::{Report, SlotPositions, SlotSet};
pub use slot_info::{SlotInfo, label_of};
pub(crate) use slots::{Cause, Slots};
