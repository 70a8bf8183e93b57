//! Moves cards aside, on the screen only, to leave room for those that are enlarged.

use crate::document::card::{CardOptions, cards};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::NodeId;
use iced::Vector;
use std::collections::BTreeMap;

/// A card that starts past the middle of an enlarged one moves by its growth, along each axis.
/// That keeps their order, so no two cards come to overlap.
pub fn shifts(patch: &Patch, options: &CardOptions) -> BTreeMap<NodeId, Vector> {
    let small = cards(patch, &CardOptions { expanded: options.expanded.clone(), ..CardOptions::default() });
    let enlarged = options.enlarged.clone();
    let large =
        cards(patch, &CardOptions { expanded: options.expanded.clone(), enlarged, ..CardOptions::default() });
    let mut shifts = BTreeMap::<NodeId, Vector>::new();
    for (before, after) in
        options.enlarged.iter().filter_map(|id| Some((small.get(id)?.area, large.get(id)?.area)))
    {
        for (id, card) in &small {
            let shift = shifts.entry(id.clone()).or_default();
            shift.x +=
                if card.area.x > before.center_x() { (after.width - before.width).ceil() } else { 0.0 };
            shift.y +=
                if card.area.y > before.center_y() { (after.height - before.height).ceil() } else { 0.0 };
        }
    }
    shifts
}
