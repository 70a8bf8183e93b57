//! A surface on a node: drawing it, and moving the points that lie on it.

use super::super::edits::{set, spec_of};
use super::super::paint::Painter;
use super::super::style;
use eigenpatch_graph::Patch;
use eigenpatch_graph::node::{FIELD_COLUMNS, FIELD_ROWS, Field};
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::Sketch;
use iced::{Border, Color, Point, Rectangle, Size};

/// How near a press must come to take hold of the second point, in the patch's units.
const REACH: f32 = 9.0;

pub fn draw(painter: &mut Painter, field: &Field, area: Rectangle, zoom: f32) {
    let edge = |start: f32, length: f32, index: usize, count: usize| {
        (start + length * index as f32 / count as f32).round()
    };
    for (index, &shade) in field.shades.iter().enumerate().filter(|(_, shade)| shade.unsigned_abs() > 2) {
        let (column, row) = (index % FIELD_COLUMNS, FIELD_ROWS - 1 - index / FIELD_COLUMNS);
        let (x, y) =
            (edge(area.x, area.width, column, FIELD_COLUMNS), edge(area.y, area.height, row, FIELD_ROWS));
        let cell = Rectangle {
            x,
            y,
            width: edge(area.x, area.width, column + 1, FIELD_COLUMNS) - x,
            height: edge(area.y, area.height, row + 1, FIELD_ROWS) - y,
        };
        painter.fill(
            cell,
            0.0,
            style::blend(
                style::WELL,
                if shade > 0 { style::ACCENT } else { style::GUIDE },
                f32::from(shade.unsigned_abs()) / 128.0,
            ),
        );
    }
    // A ring and a dot, which differ in more than colour.
    for ((x, y), (radius, fill)) in
        field.points.into_iter().zip([(6.0, Color::TRANSPARENT), (3.0, style::TEXT)])
    {
        let place =
            Rectangle::new(Point::new(area.x + x * area.width, area.y + (1.0 - y) * area.height), Size::ZERO);
        painter.outlined(
            place.expand(radius * zoom),
            Border::default().rounded(radius * zoom).width(1.5 * zoom).color(style::TEXT),
            fill,
        );
    }
}

/// Which of the node's points a press at `place` moves, if it has any: the second if it is near, else the first.
pub fn point_at(patch: &Patch, id: &NodeId, place: Point, size: Size) -> Option<usize> {
    let spec = spec_of(patch, id)?;
    let Some(Sketch::Points([_, second])) = spec.sketch else { return None };
    let [x, y] = [0, 1]
        .map(|axis| &spec.inputs_from(second)[axis])
        .map(|input| patch.nodes[id].knob(input.name, input));
    Some(usize::from(((x - place.x) * size.width).hypot((y - place.y) * size.height) < REACH))
}

pub fn move_point(patch: &mut Patch, id: &NodeId, point: usize, to: Point) {
    let Some((spec, Sketch::Points(points))) = spec_of(patch, id).and_then(|spec| Some((spec, spec.sketch?)))
    else {
        return;
    };
    for (input, share) in spec.inputs_from(points[point]).iter().zip([to.x, to.y]) {
        set(
            patch,
            &Port::new(id, input.name),
            ((f64::from(share.clamp(0.0, 1.0)) * 1000.0).round() / 1000.0).into(),
        );
    }
}
