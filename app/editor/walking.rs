//! Getting about the patch with the arrow keys.

use super::action::Direction;
use super::canvas::Selection;
use super::*;
use iced::Vector;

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

impl Editor {
    /// Selects the next node that way. With none selected, it starts from the far side.
    pub fn walk(&mut self, direction: Direction, keeps_selection: bool) {
        (self.pointer, self.canvas.pointer) = (None, None);
        let (way, mut ids) = (direction.vector(), self.canvas.selected_nodes().to_vec());
        let start = ids
            .last()
            .and_then(|id| self.canvas.centres().find(|(other, _)| *other == id))
            .map(|(_, centre)| centre);
        let cost = |centre: Point| {
            let step = centre - start.unwrap_or(Point::ORIGIN);
            let (ahead, aside) = (step.x * way.x + step.y * way.y, (step.x * way.y + step.y * way.x).abs());
            if start.is_none() { Some(ahead) } else { (ahead > 0.0).then_some(ahead + SIDEWAYS_COST * aside) }
        };
        let costed = self.canvas.centres().filter_map(|(id, centre)| Some((cost(centre)?, id)));
        let Some(next) = costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id.clone()) else { return };
        ids.retain(|id| keeps_selection && *id != next);
        ids.push(next.clone());
        self.select(Some(Selection::Nodes(ids)));
        self.canvas.reveal(&next);
    }

    pub fn nudge(&mut self, ids: &[NodeId], direction: Direction) {
        self.edit_once(|patch| edits::shift_nodes(patch, ids, direction.vector() * NUDGE));
    }
}
