//! A running node's figure, which is painted again only when it has changed.

use super::pixmap::Pixmap;
use super::{mesh, shapes, texture};
use crate::widgets::paint::{Bitmap, Painter, Revision};
use crate::widgets::pictures::{Look, PictureMap};
use eigenpatch_graph::node::figure::{Figure, FigureSource, Raster, Sheet, ViewOption};
use fearless_simd::{Level, dispatch};
use iced::widget::canvas::Cache;
use iced::{Point, Rectangle, Size, Vector};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// From this size up, a figure has axes and labels.
const LARGE: Size = Size::new(235.0, 110.0);

pub struct FigureView {
    pub source: FigureSource,
    pub options: Vec<ViewOption>,
    /// For each option.
    pub choices: Vec<usize>,
    /// The screen's pixels for each logical one.
    scale: f32,
    painted: RefCell<Painted>,
}

#[derive(Default)]
struct Painted {
    /// Where and how. `None` once the figure has moved.
    request: Option<(Rectangle, Look)>,
    figure: Figure,
    bitmaps: Vec<Bitmap>,
    curves: Cache,
    revision: Revision,
}

impl FigureView {
    pub fn new(source: FigureSource) -> Self {
        Self {
            options: source.options(),
            choices: Vec::new(),
            source,
            scale: 1.0,
            painted: RefCell::default(),
        }
    }

    /// `chosen` is what the patch says of the options. Gives whether the figure has moved.
    pub fn update(&mut self, chosen: &BTreeMap<String, String>, scale: f32) -> bool {
        let choice = |option: &ViewOption| {
            option.choices.iter().position(|choice| chosen.get(option.name) == Some(choice)).unwrap_or(0)
        };
        let choices = Vec::from_iter(self.options.iter().map(choice));
        let has_moved = self.source.update() || (&self.choices, self.scale) != (&choices, scale);
        self.choices = choices;
        self.scale = scale;
        if has_moved {
            self.painted.get_mut().request = None;
        }
        has_moved
    }

    /// As it was last drawn.
    pub fn caption(&self) -> String {
        self.painted.borrow().figure.caption.clone()
    }

    /// Likewise, if it now lies in `sheet`.
    pub fn map(&self, sheet: Rectangle, reach: f32) -> PictureMap {
        let figure = &self.painted.borrow().figure;
        PictureMap {
            places: figure.places.clone(),
            axes: figure.axes.clone(),
            draggables: figure.draggables.clone(),
            ..PictureMap::flat(sheet, reach)
        }
    }

    /// Marks may reach from the `sheet` to the edge of the `well`.
    pub fn draw(&self, painter: &mut Painter, sheet: Rectangle, well: Rectangle, look: &Look) {
        if sheet.width < 1.0 || sheet.height < 1.0 {
            return;
        }
        let mut painted = self.painted.borrow_mut();
        if painted.request != Some((sheet, *look)) {
            let corner = Vector::new(sheet.x, sheet.y);
            painted.figure = self.source.draw(&Sheet {
                width: sheet.width,
                height: sheet.height,
                weight: look.weight,
                is_large: sheet.width >= LARGE.width && sheet.height >= LARGE.height,
                pointer: look.pointer.map(|pointer| (pointer - corner).into()),
                choices: self.choices.clone(),
            });
            let rasters = std::mem::take(&mut painted.figure.rasters);
            painted.bitmaps = self.rasterise(&rasters, sheet, look);
            painted.request = Some((sheet, *look));
            painted.curves.clear();
            painted.revision.change();
        }
        let Painted { figure, bitmaps, curves, revision, .. } = &*painted;
        // Within one layer, images would cover the curves.
        if !bitmaps.is_empty() {
            painter.changing_layer(well, revision, |painter| painter.bitmaps(bitmaps));
        }
        painter.changing_layer(well, revision, |painter| {
            painter.curves(curves, well, |frame| shapes::draw_curves(frame, &figure.shapes, sheet, look));
            shapes::draw_labels(painter, &figure.shapes, sheet, look);
        });
    }

    fn rasterise(&self, rasters: &[Raster], sheet: Rectangle, look: &Look) -> Vec<Bitmap> {
        let covered = rasters.iter().map(bounds_of).reduce(|a, b| a.union(&b));
        let Some(part) =
            covered.and_then(|covered| (covered + Vector::new(sheet.x, sheet.y)).intersection(&sheet))
        else {
            return Vec::new();
        };
        let mut pixmap = Pixmap::new(part, sheet, self.scale, look.background);
        // Their loops are inlined here, and so are compiled for the widest vectors that there are.
        dispatch!(Level::new(), _simd => for raster in rasters {
            match raster {
                Raster::Texture(texture) => texture::paint(&mut pixmap, texture),
                Raster::Mesh(mesh) => mesh::paint(&mut pixmap, mesh),
            }
        });
        pixmap.into_bitmaps()
    }
}

fn bounds_of(raster: &Raster) -> Rectangle {
    match raster {
        Raster::Texture(texture) => {
            let area = texture.area;
            Rectangle { x: area.x, y: area.y, width: area.width, height: area.height }
        }
        Raster::Mesh(mesh) => {
            let [[left, right], [top, bottom]] = [0, 1].map(|axis| {
                let lengths = mesh.vertices.iter().map(|vertex| vertex.point[axis]);
                lengths.fold([f32::MAX, f32::MIN], |[low, high], length| [low.min(length), high.max(length)])
            });
            Rectangle::new(Point::new(left, top), Size::new(right - left, bottom - top)).expand(2.0)
        }
    }
}
