//! Between the patch's coordinates and the canvas's pixels.

use iced::{Point, Rectangle, Size, Vector};
use std::ops::RangeInclusive;

const ZOOM: RangeInclusive<f32> = 0.05..=2.5;
/// Below this zoom a node is only a box.
pub const PICTURE_ZOOM: f32 = 0.35;
/// Pixels left clear round a fitted patch.
const MARGIN: f32 = 24.0;
/// Pixels left clear beside a revealed node's outputs, to drop the next wire in.
const WIRE_ROOM: f32 = 70.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// Where the patch's origin lies on the canvas.
    pub offset: Vector,
    pub zoom: f32,
    pub size: Size,
    /// Whether it has been left where `fit` put it.
    pub is_fitted: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self { offset: Vector::ZERO, zoom: 1.0, size: Size::ZERO, is_fitted: true }
    }
}

impl Camera {
    pub fn point_on_screen(self, point: Point) -> Point {
        Point::new(point.x * self.zoom, point.y * self.zoom) + self.offset
    }

    pub fn on_screen(self, area: Rectangle) -> Rectangle {
        Rectangle::new(self.point_on_screen(area.position()), area.size() * self.zoom)
    }

    pub fn in_patch(self, point: Point) -> Point {
        Point::new((point.x - self.offset.x) / self.zoom, (point.y - self.offset.y) / self.zoom)
    }

    /// The part of the patch that is seen.
    pub fn view(self) -> Rectangle {
        Rectangle::new(self.in_patch(Point::ORIGIN), self.size * self.zoom.recip())
    }

    pub fn zoom_about(&mut self, pivot: Point, factor: f32) {
        let anchor = self.in_patch(pivot);
        self.zoom = (self.zoom * factor).clamp(*ZOOM.start(), *ZOOM.end());
        self.pan(pivot - self.point_on_screen(anchor));
    }

    pub fn pan(&mut self, by: Vector) {
        self.offset += by;
        self.is_fitted = false;
    }

    pub fn reveal(&mut self, area: Rectangle) {
        let shown = self.on_screen(area).expand(MARGIN / 2.0);
        // If it cannot all be seen, its top left corner is.
        let way = |start: f32, length: f32, room: f32| (room - start - length).min(0.0).max(-start).round();
        self.pan(Vector::new(
            way(shown.x, shown.width + WIRE_ROOM, self.size.width),
            way(shown.y, shown.height, self.size.height),
        ));
    }

    /// Centres `area`, and shrinks it to fit, but never enlarges it.
    pub fn fit(&mut self, area: Rectangle) {
        let room = Size::new(self.size.width - 2.0 * MARGIN, self.size.height - 2.0 * MARGIN);
        self.zoom = (room.width / area.width).min(room.height / area.height).clamp(*ZOOM.start(), 1.0);
        let middle = Point::new(self.size.width / 2.0, self.size.height / 2.0);
        self.offset += middle - self.point_on_screen(area.center());
        self.offset = Vector::new(self.offset.x.round(), self.offset.y.round());
        self.is_fitted = true;
    }
}
