//! Drawing on a node's picture.

use crate::document::edits::spec_of;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port, Value};
use eigenpatch_graph::spec::Sketch;
use iced::Point;

/// A list that is shorter than this is first filled out, so that there is detail to draw with.
const DRAWN_POINTS: usize = 64;

/// The values that draw a line between two places, each from (0, 0) at the picture's bottom left to (1, 1).
pub fn draw_line(patch: &Patch, id: &NodeId, from: Point, to: Point) -> Vec<(Port, Value)> {
    let Some(spec) = spec_of(patch, id) else { return Vec::new() };
    let Some(Sketch::List(setting)) = spec.sketch else { return Vec::new() };
    let setting = spec.setting_at(setting);
    let Value::List(old) = patch.nodes[id].setting(setting) else { return Vec::new() };
    let count = old.len().max(DRAWN_POINTS);
    let old_at = |index: usize| if let Value::Number(height) = old[index % old.len()] { height } else { 0.0 };
    let filled = |index: usize| {
        let left = index * old.len() / count;
        let part = (index * old.len() % count) as f64 / count as f64;
        if count == old.len() {
            old_at(index).into()
        } else {
            rounded(old_at(left) + (old_at(left + 1) - old_at(left)) * part)
        }
    };
    let mut heights: Vec<Value> = (0..count).map(filled).collect();
    for (index, height) in along(from, to, count) {
        heights[index] = rounded(2.0 * height.clamp(0.0, 1.0) - 1.0);
    }
    vec![(Port::new(id, setting.name), Value::List(heights))]
}

/// The columns that the line crosses, each with its height there.
pub fn along(from: Point, to: Point, columns: usize) -> impl Iterator<Item = (usize, f64)> {
    let [first, last] = [from.x, to.x].map(|x| ((x * columns as f32) as usize).min(columns - 1));
    (first.min(last)..=first.max(last)).map(move |column| {
        let part =
            if first == last { 1.0 } else { column.abs_diff(first) as f32 / first.abs_diff(last) as f32 };
        (column, (from.y + (to.y - from.y) * part).into())
    })
}

fn rounded(value: f64) -> Value {
    Value::Number((value * 100.0).round() / 100.0)
}
