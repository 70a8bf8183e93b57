//! A surface seen from above.

use crate::widgets::paint::Painter;
use crate::widgets::style;
use eigenpatch_graph::node::{FIELD_COLUMNS, FIELD_ROWS, Field};
use iced::{Border, Color, Point, Rectangle, Size};

pub fn draw(painter: &mut Painter, field: &Field, area: Rectangle, zoom: f32) {
    let edge = |start: f32, length: f32, index: usize, count: usize| {
        (start + length * index as f32 / count as f32).round()
    };
    for (index, &shade) in field.shades.iter().enumerate().filter(|(_, shade)| shade.unsigned_abs() > 2) {
        let column = index % FIELD_COLUMNS;
        let row = FIELD_ROWS - 1 - index / FIELD_COLUMNS;
        let x = edge(area.x, area.width, column, FIELD_COLUMNS);
        let y = edge(area.y, area.height, row, FIELD_ROWS);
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
