//! Between points on the screen and places on a model, which run from (0, 0) to (1, 1).

use eigenpatch_graph::node::figure::{Draggable, Places};
use iced::{Point, Rectangle, Vector};

/// Of the first search for a place, along each axis.
const STEPS: i16 = 64;
const REFINEMENTS: i32 = 8;

#[derive(Clone)]
pub struct PictureMap {
    pub sheet: Rectangle,
    pub places: Places,
    /// Which of a point's inputs the axes of a place set, if not the first two.
    pub axes: Option<Vec<usize>>,
    pub draggables: Vec<Draggable>,
    /// How near a press must come to a point, on the screen.
    pub reach: f32,
}

impl PictureMap {
    /// (0, 0) is at the bottom left.
    pub fn flat(sheet: Rectangle, reach: f32) -> Self {
        Self { sheet, places: Places::Sheet, axes: None, draggables: Vec::new(), reach }
    }

    pub fn axes(&self) -> &[usize] {
        self.axes.as_deref().unwrap_or(&[0, 1])
    }

    pub fn draggable_at(&self, point: Point) -> Option<&Draggable> {
        Draggable::at(&self.draggables, (point - self.sheet.position()).into(), self.reach)
    }

    pub fn point(&self, place: Point) -> Point {
        self.project(place).0
    }

    fn project(&self, place: Point) -> (Point, f32) {
        let ([x, y], depth) = match &self.places {
            Places::Sheet => ([place.x * self.sheet.width, (1.0 - place.y) * self.sheet.height], 0.0),
            Places::Flat(area) => (area.point(place.into()), 0.0),
            Places::Curved(project) => project(place.into()),
        };
        (self.sheet.position() + Vector::new(x, y), depth)
    }

    /// On a flat picture it may lie outside. On a surface it is the nearest, and of several the one in front.
    pub fn place(&self, point: Point) -> Point {
        let Rectangle { x, y, width, height } = self.sheet;
        match self.places {
            Places::Sheet => return Point::new((point.x - x) / width, 1.0 - (point.y - y) / height),
            Places::Flat(area) => return area.place([point.x - x, point.y - y]).into(),
            Places::Curved(_) => {}
        }
        let miss = |place: Point| self.point(place).distance(point);
        let search = |first_cost: &dyn Fn(Point) -> f32| {
            let first = cheapest(Point::new(0.5, 0.5), STEPS / 2, f32::from(STEPS).recip(), first_cost);
            let steps = (0..REFINEMENTS).map(|refinement| 0.5f32.powi(refinement) / f32::from(STEPS));
            steps.fold(first, |best, step| cheapest(best, 3, step, miss))
        };
        let tolerance = self.sheet.width.max(self.sheet.height) / f32::from(STEPS);
        let in_front = search(&|place| (miss(place) - tolerance).max(0.0) + 0.01 * self.project(place).1);
        if miss(in_front) < 0.5 { in_front } else { search(&miss) }
    }
}

/// On a grid about `centre`, within the model. Of places that look the same, the one nearest the middle.
fn cheapest(centre: Point, reach: i16, step: f32, cost: impl Fn(Point) -> f32) -> Point {
    let along =
        |centre: f32| (-reach..=reach).map(move |index| (centre + f32::from(index) * step).clamp(0.0, 1.0));
    let places = along(centre.x).flat_map(|x| along(centre.y).map(move |y| Point::new(x, y)));
    let costs = places.map(|place| (cost(place) + 0.01 * place.distance(Point::new(0.5, 0.5)), place));
    costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(centre, |(_, place)| place)
}
