//! What a figure is made of. Lengths are in logical pixels, from the top left of its sheet.

use super::drag::Draggable;
use super::geometry::{Area, Place, Point};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// That of the node's family.
    Main,
    /// For what the model moves in.
    Guide,
    Text,
    Dim,
    Background,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ink {
    pub colour: Colour,
    pub opacity: f32,
}

impl Colour {
    pub fn at(self, opacity: f32) -> Ink {
        Ink { colour: self, opacity }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Line {
        points: Vec<Point>,
        width: f32,
        ink: Ink,
    },
    Segments {
        ends: Vec<[Point; 2]>,
        width: f32,
        ink: Ink,
    },
    Polygon {
        points: Vec<Point>,
        ink: Ink,
    },
    Disc {
        centre: Point,
        radius: f32,
        ink: Ink,
    },
    Circle {
        centre: Point,
        radius: f32,
        width: f32,
        ink: Ink,
    },
    /// `at` is at half its height.
    Label {
        text: String,
        at: Point,
        align: Align,
        ink: Ink,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Palette {
    /// A complex number: its angle is the hue, and its size up to 1 the brightness.
    Phase,
    /// The first number alone, from 0 to 1.
    Level,
}

/// Values that are interpolated over an area. The outermost lie on its edges.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub area: Area,
    pub columns: usize,
    /// Row by row from the top.
    pub values: Vec<[f32; 2]>,
    pub palette: Palette,
    /// Heights from 0 to 1, evenly spaced. Only what lies below them is painted.
    pub outline: Option<Vec<f32>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vertex {
    pub point: Point,
    /// Away from the viewer.
    pub depth: f32,
    /// The displacement, from −1 to 1, which gives the colour.
    pub value: f32,
    /// What the colour is multiplied by.
    pub light: f32,
}

/// A lit surface, as a grid of vertices that have been projected.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub columns: usize,
    pub vertices: Vec<Vertex>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Raster {
    Texture(Texture),
    Mesh(Mesh),
}

/// Where the model's places lie on the sheet.
#[derive(Clone, Default)]
pub enum Places {
    #[default]
    Sheet,
    /// On a part of it.
    Flat(Area),
    /// Gives a point and its depth.
    Curved(Arc<dyn Fn(Place) -> (Point, f32) + Send + Sync>),
}

#[derive(Clone, Default)]
pub struct Figure {
    /// They lie under the shapes.
    pub rasters: Vec<Raster>,
    pub shapes: Vec<Shape>,
    /// A few words on what is seen.
    pub caption: String,
    pub places: Places,
    /// For `Sketch::Points`: which of a point's inputs the two axes of a place set, if not the first two.
    pub axes: Option<Vec<usize>>,
    /// They come before the node's `Sketch`.
    pub draggables: Vec<Draggable>,
}

impl Figure {
    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, width: f32, ink: Ink) {
        self.shapes.push(Shape::Line { points: points.into_iter().collect(), width, ink });
    }

    pub fn segments(&mut self, ends: impl IntoIterator<Item = [Point; 2]>, width: f32, ink: Ink) {
        self.shapes.push(Shape::Segments { ends: ends.into_iter().collect(), width, ink });
    }

    pub fn polygon(&mut self, points: impl IntoIterator<Item = Point>, ink: Ink) {
        self.shapes.push(Shape::Polygon { points: points.into_iter().collect(), ink });
    }

    /// Between a curve and the level `y`.
    pub fn fill_to(&mut self, curve: &[Point], y: f32, ink: Ink) {
        let corners = [curve.last(), curve.first()].into_iter().flatten().map(|end| [end[0], y]);
        self.polygon(curve.iter().copied().chain(corners), ink);
    }

    pub fn disc(&mut self, centre: Point, radius: f32, ink: Ink) {
        self.shapes.push(Shape::Disc { centre, radius, ink });
    }

    pub fn circle(&mut self, centre: Point, radius: f32, width: f32, ink: Ink) {
        self.shapes.push(Shape::Circle { centre, radius, width, ink });
    }

    pub fn label(&mut self, text: impl Into<String>, at: Point, align: Align, ink: Ink) {
        self.shapes.push(Shape::Label { text: text.into(), at, align, ink });
    }
}
