//! Getting about the patch with the arrow keys.

use crate::action::Direction;
use crate::canvas::Canvas;
use crate::document::{DocumentHandle, Edit};
use iced::{Point, Vector};

const NUDGE: f32 = 20.0;
/// How much more a step to the side counts than a step ahead.
const SIDEWAYS_COST: f32 = 2.0;

impl Direction {
    fn vector(self) -> Vector {
        match self {
            Self::Left => Vector::new(-1.0, 0.0),
            Self::Right => Vector::new(1.0, 0.0),
            Self::Up => Vector::new(0.0, -1.0),
            Self::Down => Vector::new(0.0, 1.0),
        }
    }
}

/// Selects the next node that way. With none selected, it starts from the far side.
pub fn select_next(
    document: &DocumentHandle,
    canvas: &mut Canvas,
    direction: Direction,
    keeps_selection: bool,
) {
    canvas.pointer = None;
    let way = direction.vector();
    let mut ids = canvas.selected_nodes().to_vec();
    let start =
        ids.last().and_then(|id| canvas.centres().find(|(other, _)| *other == id)).map(|(_, centre)| centre);
    let cost = |centre: Point| {
        let step = centre - start.unwrap_or(Point::ORIGIN);
        let ahead = step.x * way.x + step.y * way.y;
        let aside = (step.x * way.y + step.y * way.x).abs();
        if start.is_none() { Some(ahead) } else { (ahead > 0.0).then_some(ahead + SIDEWAYS_COST * aside) }
    };
    let costed = canvas.centres().filter_map(|(id, centre)| Some((cost(centre)?, id)));
    let Some(next) = costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id.clone()) else { return };
    ids.retain(|id| keeps_selection && *id != next);
    ids.push(next.clone());
    canvas.select_nodes(ids, document);
    canvas.reveal(&next);
}

pub fn nudge(canvas: &Canvas, direction: Direction) -> Edit {
    Edit::Move(canvas.selected_nodes().to_vec(), direction.vector() * NUDGE)
}
