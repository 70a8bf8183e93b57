//! Points on a figure's sheet, in logical pixels from its top left, and places on the model.

pub type Point = [f32; 2];
/// On the model, from 0 to 1 along each of two axes.
pub type Place = [f32; 2];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Area {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

impl Area {
    /// (0, 0) is at the bottom left.
    pub fn point(self, [across, up]: Place) -> Point {
        [self.x + across * self.width, self.y + (1.0 - up) * self.height]
    }

    pub fn place(self, [x, y]: Point) -> Place {
        [(x - self.x) / self.width, 1.0 - (y - self.y) / self.height]
    }

    /// The part between two heights, each a share of its own.
    pub fn band(self, bottom: f32, top: f32) -> Self {
        Self { y: self.y + (1.0 - top) * self.height, height: (top - bottom) * self.height, ..self }
    }
}
