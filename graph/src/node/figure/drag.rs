//! The parts of a figure that the pointer can move.

use super::geometry::{Place, Point};
use crate::node::port::InputId;
use std::sync::Arc;

/// Where the pointer was pressed, and where it is now.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drag {
    pub from: Place,
    pub to: Place,
}

impl Drag {
    pub fn shift(self, axis: usize) -> f32 {
        self.to[axis] - self.from[axis]
    }
}

/// Inputs, each with its new value.
pub type DragValues = Vec<(InputId, f32)>;

#[derive(Clone)]
pub struct Draggable {
    /// One point, or a line through several. With none it is everywhere that no other is.
    pub outline: Vec<Point>,
    /// The editor keeps them within their ranges.
    pub values: Arc<dyn Fn(Drag) -> DragValues + Send + Sync>,
    /// Whether letting go pokes the node.
    pub triggers: bool,
}

impl Draggable {
    pub fn new(
        outline: impl IntoIterator<Item = Point>,
        values: impl Fn(Drag) -> DragValues + Send + Sync + 'static,
    ) -> Self {
        Self { outline: outline.into_iter().collect(), values: Arc::new(values), triggers: false }
    }

    /// The one that a press at `point` takes. A point comes before a line that runs through it.
    pub fn at(all: &[Self], point: Point, reach: f32) -> Option<&Self> {
        let rank = |one: &Self| match one.outline[..] {
            [] => Some(2.0 * reach),
            [only] => Some(distance_to([only; 2], point)).filter(|&distance| distance < reach),
            _ => {
                let distances = one.outline.windows(2).map(|ends| distance_to([ends[0], ends[1]], point));
                distances.filter(|&distance| distance < 0.7 * reach).reduce(f32::min).map(|near| near + reach)
            }
        };
        let ranked = all.iter().filter_map(|one| Some((rank(one)?, one)));
        ranked.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, one)| one)
    }
}

fn distance_to([start, end]: [Point; 2], point: Point) -> f32 {
    let [along, off] = [end, point].map(|to| [to[0] - start[0], to[1] - start[1]]);
    let dot = |a: Point, b: Point| a[0] * b[0] + a[1] * b[1];
    let share = (dot(along, off) / dot(along, along).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
    (off[0] - share * along[0]).hypot(off[1] - share * along[1])
}
