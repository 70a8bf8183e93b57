//! The pictures: where each lies, how it is drawn, and what lies under a point.

use crate::document::picture_edits::handle_places;
use crate::document::shown::Pictured;
use crate::monitor::{CachedView, draw_picture};
use crate::widgets::format::capitalised;
use crate::widgets::paint::{Align, Painter, width_of_line};
use crate::widgets::pictures::Look;
use crate::widgets::style;
use eigenpatch_graph::Patch;
use eigenpatch_graph::node::figure::ViewOption;
use eigenpatch_graph::patch::NodeId;
use eigenpatch_graph::spec::{Family, NodeSpec};
use iced::{Point, Rectangle, Size};

/// Of the width, for the first picture.
const FIRST_SHARE: f32 = 0.59;
const MAX_ROWS: usize = 3;
const CORNER: f32 = 10.0;
const CHIP_TEXT: f32 = 11.5;

pub struct Tile {
    pub path: NodeId,
    pub spec: &'static NodeSpec,
    title: String,
}

/// Where a tile's parts lie.
#[derive(Clone, Copy)]
pub struct TileAreas {
    pub whole: Rectangle,
    pub header: Rectangle,
    pub well: Rectangle,
}

/// A button for one of a figure's options.
pub struct Chip<'a> {
    pub option: &'a ViewOption,
    pub choice: usize,
    pub area: Rectangle,
    words: String,
}

impl TileAreas {
    pub fn weight(self) -> f32 {
        (self.well.area().sqrt() / 330.0).clamp(1.0, 2.6)
    }

    /// In pieces: the software renderer is several times slower on a quad that reaches beyond what it repaints,
    /// which is the well.
    fn fill(self, painter: &mut Painter) {
        let Self { whole, well, .. } = self;
        let top = Rectangle { height: (well.y - whole.y + CORNER).max(2.0 * CORNER), ..whole };
        let bottom = Rectangle { y: whole.y + whole.height - 2.0 * CORNER, height: 2.0 * CORNER, ..whole };
        let left = Rectangle { width: well.x - whole.x, ..whole.shrink([CORNER, 0.0]) };
        for (area, radius) in [
            (top, CORNER),
            (bottom, CORNER),
            (left, 0.0),
            (Rectangle { x: well.x + well.width, ..left }, 0.0),
            (well, 0.0),
        ] {
            painter.fill(area, radius, style::BLACK);
        }
    }

    pub fn chips(self, cached: Option<&CachedView>) -> Vec<Chip<'_>> {
        let figure = cached.and_then(|cached| cached.figure.as_ref()).filter(|_| self.header.height > 0.0);
        let mut right = self.header.x + self.header.width;
        let options = figure.into_iter().flat_map(|figure| figure.options.iter().zip(&figure.choices)).rev();
        let chips = options.map(|(option, &choice)| {
            let words = format!("{}: {}", option.name, option.choices[choice]);
            let width = width_of_line(&words, CHIP_TEXT) + 16.0;
            right -= width + 6.0;
            Chip {
                option,
                choice,
                area: Rectangle { x: right + 6.0, y: self.header.y + 4.0, width, height: 22.0 },
                words,
            }
        });
        chips.filter(|chip| chip.area.x > self.header.x + 40.0).collect()
    }
}

/// The first is the largest, and the others share the space to its right. Pictures that `are_alone` have no headers.
pub fn lay_out(bounds: Rectangle, count: usize, are_alone: bool) -> Vec<TileAreas> {
    let half_gap = if are_alone || bounds.height < 420.0 { 4.0 } else { 8.0 };
    let room = bounds.shrink(half_gap);
    let columns = count.saturating_sub(1).div_ceil(MAX_ROWS);
    let first = room.width * [1.0, FIRST_SHARE, 0.46, 0.4][columns.min(3)];
    let mut areas = vec![Rectangle { width: first, ..room }];
    for column in 0..columns {
        let rows = (count - 1 + column) / columns;
        let size = Size::new((room.width - first) / columns as f32, room.height / rows as f32);
        let corner = |row: usize| {
            Point::new(room.x + first + column as f32 * size.width, room.y + row as f32 * size.height)
        };
        areas.extend((0..rows).map(|row| Rectangle::new(corner(row), size)));
    }
    let parts = |area: Rectangle| {
        let Rectangle { x, y, width, height } = area.shrink(half_gap);
        let whole = Rectangle { x: x.round(), y: y.round(), width: width.round(), height: height.round() };
        let height = match whole.height {
            _ if are_alone => 0.0,
            ..240.0 => 28.0,
            _ => 48.0,
        };
        let inside = whole.shrink(4.0);
        let header = Rectangle { height, ..inside.shrink([0.0, 10.0]) };
        let well = Rectangle { y: inside.y + height, height: (inside.height - height).max(0.0), ..inside };
        TileAreas { whole, header, well }
    };
    areas.into_iter().take(count).map(parts).collect()
}

impl Tile {
    pub fn new(Pictured { path, spec, .. }: Pictured) -> Self {
        let repeats_kind = spec.kind.contains(path.as_str());
        Self {
            title: if repeats_kind { spec.title.to_owned() } else { capitalised(path.as_str()) },
            path,
            spec,
        }
    }

    /// `pointer` is in the window.
    pub fn draw(
        &self,
        painter: &mut Painter,
        areas: TileAreas,
        root: &Patch,
        cached: Option<&CachedView>,
        pointer: Option<Point>,
    ) {
        let TileAreas { header, well, .. } = areas;
        let look = Look {
            colour: if self.spec.family == Family::Seeing {
                style::ACCENT
            } else {
                style::family(self.spec.family)
            },
            background: style::BLACK,
            weight: areas.weight(),
            pointer: pointer.filter(|&at| well.contains(at)),
        };
        let (level, id) = root.locate(&self.path);
        let is_alone = header.height == 0.0;
        let handles = if is_alone && look.pointer.is_none() { Vec::new() } else { handle_places(level, &id) };
        areas.fill(painter);
        draw_picture(painter, cached, well, &look, &handles);
        if is_alone {
            return;
        }

        let chips = areas.chips(cached);
        for Chip { area, words, .. } in &chips {
            let is_pointed = pointer.is_some_and(|at| area.contains(at));
            painter.fill(*area, 5.0, if is_pointed { style::EDGE } else { style::PANEL });
            painter.text(
                words,
                *area,
                Align::Center,
                CHIP_TEXT,
                if is_pointed { style::TEXT } else { style::DIM },
            );
        }
        let width = chips.last().map_or(header.width, |chip| chip.area.x - 8.0 - header.x);
        let title = Rectangle { y: header.y + 4.0, width, height: 22.0, ..header };
        painter.bold(&self.title, title, Align::Left, 14.0, style::TEXT);
        let caption = match header.height {
            40.0.. => Rectangle { y: header.y + 26.0, height: 18.0, ..header },
            _ => {
                let taken = 1.06 * width_of_line(&self.title, 14.0) + 10.0;
                Rectangle { x: title.x + taken, width: width - taken, ..title }
            }
        };
        let (words, ink) = match cached.map(|cached| (cached.warning(), &cached.figure)) {
            Some((Some(warning), _)) => (warning.to_owned(), style::WARNING),
            Some((None, Some(figure))) => (figure.caption(), style::DIM),
            _ => (String::new(), style::DIM),
        };
        if caption.width > 40.0 {
            painter.text(&words, caption, Align::Left, 12.0, ink);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::shown::MAX_SHOWN;

    #[test]
    fn any_number_of_tiles_fill_the_room_without_overlapping() {
        let bounds = Rectangle::new(Point::new(0.0, 40.0), Size::new(900.0, 400.0));
        for count in 1..=MAX_SHOWN {
            let tiles = Vec::from_iter(lay_out(bounds, count, false).iter().map(|areas| areas.whole));
            let overlaps = tiles.iter().flat_map(|a| tiles.iter().filter(|b| a.intersects(b))).count();
            assert!(
                tiles.len() == count && overlaps == count && tiles.iter().all(|tile| tile.is_within(&bounds))
            );
            assert!(tiles.iter().map(Rectangle::area).sum::<f32>() > 0.85 * bounds.area());
        }
    }
}
