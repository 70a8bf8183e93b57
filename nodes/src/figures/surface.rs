//! A displaced surface in its own shape, lit and seen from above at a slant.

use super::shares;
use crate::dsp::math::phasor;
use eigenpatch_graph::node::figure::{Colour, Figure, Mesh, Place, Places, Point, Raster, Sheet, Vertex};
use std::sync::Arc;

/// Rightwards, away from the viewer, and upwards.
type Position = [f32; 3];

/// Towards a lamp that is above, in front and to the left.
const LAMP: Position = [-0.45, -0.35, 0.82];
/// Pixels from one vertex to the next.
const VERTEX_SPACING: f32 = 5.0;

/// How two parameters from 0 to 1 are laid out in space. The first goes round, where one does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Embedding {
    /// With its second side over its first.
    Rectangle(f32),
    /// The angle and the radius.
    Disc,
    /// With its length over its circumference.
    Tube(f32),
    Torus,
    /// With its width over its length.
    Moebius(f32),
    /// As a figure of eight.
    KleinBottle,
}

impl Embedding {
    pub fn position(self, [u, v]: Place) -> Position {
        // The seam lies at the back.
        let round = phasor(u + 0.25);
        let about_axis = |radius: f32, height: f32| [radius * round.re, radius * round.im, height];
        match self {
            Self::Rectangle(ratio) => {
                let ratio = ratio.clamp(0.2, 5.0);
                [(2.0 * u - 1.0) / ratio.max(1.0), (2.0 * v - 1.0) * ratio.min(1.0), 0.0]
            }
            Self::Disc => about_axis(v, 0.0),
            Self::Tube(ratio) => {
                let length = (std::f32::consts::TAU * ratio).clamp(0.8, 5.0);
                let scale = 2.0 / length.max(2.0);
                [(v - 0.5) * length * scale, scale * round.im, scale * round.re]
            }
            Self::Torus => {
                let small = phasor(v) * 0.3;
                about_axis(0.7 + small.re, small.im)
            }
            Self::Moebius(ratio) => {
                let across = phasor(0.5 * u + 0.27) * ((2.0 * v - 1.0) * ratio.clamp(0.1, 0.19));
                about_axis(0.8 + across.re, across.im)
            }
            Self::KleinBottle => {
                let eight = num_complex::Complex32::new(phasor(v).im, 0.6 * phasor(2.0 * v).im);
                let across = phasor(0.5 * u) * eight * 0.3;
                about_axis(0.7 + across.re, across.im)
            }
        }
    }

    /// Of a full displacement. A surface with one side has no "up" that agrees at its seam, so it is level there.
    fn relief(self, u: f32) -> f32 {
        match self {
            Self::Rectangle(_) => 0.2,
            Self::Disc => 0.3,
            Self::Tube(_) | Self::Torus => 0.05,
            Self::Moebius(_) | Self::KleinBottle => 0.014 * (8.0 * u.min(1.0 - u)).min(1.0),
        }
    }

    /// The mesh's columns and rows, for a picture this wide.
    fn resolution(self, width: f32) -> [usize; 2] {
        let [columns, rows] = match self {
            Self::Rectangle(ratio) => [1.0, ratio.clamp(0.3, 1.0) * 0.8],
            Self::Disc => [1.6, 0.42],
            Self::Tube(_) => [1.0, 0.8],
            Self::Torus | Self::KleinBottle => [1.6, 0.6],
            Self::Moebius(_) => [2.2, 0.3],
        };
        let across = (width / VERTEX_SPACING).clamp(44.0, 130.0);
        [columns, rows].map(|share| (share * across) as usize)
    }

    /// In turns: about the upright axis, and above the horizon. A tall sheet is filled by looking from higher up.
    fn viewpoint(self, sheet: &Sheet) -> [f32; 2] {
        let rise = (0.08 * (sheet.height / sheet.width - 0.5)).clamp(0.0, 0.04);
        let [yaw, elevation] = match self {
            Self::Rectangle(_) => [0.035, 0.095],
            Self::Tube(_) => [0.08, 0.05],
            Self::Disc | Self::Moebius(_) => [0.0, 0.072],
            Self::Torus | Self::KleinBottle => [0.0, 0.1],
        };
        [yaw, elevation + rise]
    }
}

/// An orthographic view that fits the surface to the sheet.
#[derive(Clone, Copy)]
struct Camera {
    /// The directions of the sheet's right and its down, and of depth.
    axes: [Position; 3],
    scale: f32,
    origin: Point,
    /// Of the surface, in pixels.
    width: f32,
}

impl Camera {
    fn new(embedding: Embedding, sheet: &Sheet) -> Self {
        let [yaw, elevation] = embedding.viewpoint(sheet).map(phasor);
        let right = [yaw.re, -yaw.im, 0.0];
        let down = [-yaw.im * elevation.im, -yaw.re * elevation.im, -elevation.re];
        let depth = [yaw.im * elevation.re, yaw.re * elevation.re, -elevation.im];
        let positions = shares(33).flat_map(|u| shares(17).map(move |v| embedding.position([u, v])));
        let [[left, right_end], [top, bottom]] = [right, down].map(|axis| {
            let lengths = positions.clone().map(|position| dot(position, axis));
            lengths.fold([f32::MAX, f32::MIN], |[low, high], length| [low.min(length), high.max(length)])
        });
        let scale = (sheet.width / (right_end - left + 0.16)).min(sheet.height / (bottom - top + 0.28));
        let origin = [sheet.width - scale * (left + right_end), sheet.height - scale * (top + bottom)]
            .map(|twice| twice / 2.0);
        Self { axes: [right, down, depth], scale, origin, width: scale * (right_end - left) }
    }

    fn project(&self, position: Position) -> (Point, f32) {
        let [x, y, depth] = self.axes.map(|axis| self.scale * dot(position, axis));
        ([self.origin[0] + x, self.origin[1] + y], depth)
    }
}

/// `displacements` gives a grid of values from −1 to 1, for its columns and its rows.
/// `parameters` gives the embedding's for a place on the model.
pub fn draw(
    figure: &mut Figure,
    sheet: &Sheet,
    embedding: Embedding,
    displacements: impl FnOnce([usize; 2]) -> Vec<f32>,
    parameters: impl Fn(Place) -> Place + Send + Sync + 'static,
) {
    let camera = Camera::new(embedding, sheet);
    let [columns, rows] = embedding.resolution(camera.width);
    let values = displacements([columns, rows]);
    let mut positions =
        Vec::from_iter(shares(rows).flat_map(|v| shares(columns).map(move |u| embedding.position([u, v]))));
    let is_flat = matches!(embedding, Embedding::Rectangle(_) | Embedding::Disc);
    let directions =
        if is_flat { vec![[0.0, 0.0, 1.0]; positions.len()] } else { normals(&positions, columns) };
    let reliefs = shares(columns).map(|u| embedding.relief(u)).cycle();
    for (((position, direction), value), relief) in
        positions.iter_mut().zip(directions).zip(&values).zip(reliefs)
    {
        *position = [0, 1, 2].map(|axis| position[axis] + direction[axis] * value * relief);
    }
    let vertex = |((&position, normal), &value)| {
        let (point, depth) = camera.project(position);
        // Whichever side faces the viewer is the one that is lit.
        let facing = dot(normal, LAMP) * -dot(normal, camera.axes[2]).signum();
        Vertex { point, depth, value, light: 0.42 + 0.68 * (0.5 + 0.5 * facing).powi(3) }
    };
    let mut vertices: Vec<Vertex> =
        positions.iter().zip(normals(&positions, columns)).zip(&values).map(vertex).collect();
    if embedding == Embedding::Disc {
        // The centre has no slope of its own.
        let light =
            vertices[columns..2 * columns].iter().map(|vertex| vertex.light).sum::<f32>() / columns as f32;
        for vertex in &mut vertices[..columns] {
            vertex.light = light;
        }
        let rim = vertices[vertices.len() - columns..].iter().map(|vertex| vertex.point);
        figure.line(rim, 1.1 * sheet.weight, Colour::Text.at(0.45));
    }
    figure.rasters.push(Raster::Mesh(Mesh { columns, vertices }));
    figure.places =
        Places::Curved(Arc::new(move |place| camera.project(embedding.position(parameters(place)))));
}

fn dot(a: Position, b: Position) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// By central differences. Where the grid shrinks to a point, as at a disc's centre, it is upright.
fn normals(positions: &[Position], columns: usize) -> Vec<Position> {
    let normal = |index: usize| {
        let column = index % columns;
        let between =
            |from: usize, to: usize| [0, 1, 2].map(|axis| positions[to][axis] - positions[from][axis]);
        let a = between(index - usize::from(column > 0), index + usize::from(column + 1 < columns));
        let b = between(
            index.checked_sub(columns).unwrap_or(index),
            if index + columns < positions.len() { index + columns } else { index },
        );
        let cross = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
        let length = dot(cross, cross).sqrt();
        if length > 1e-9 { cross.map(|part| part / length) } else { [0.0, 0.0, 1.0] }
    };
    (0..positions.len()).map(normal).collect()
}
