//! A sequencer's steps as solid bars, with what each means.

use super::{Look, sheet_in};
use crate::widgets::paint::{Align, Painter, width_of_line};
use crate::widgets::style;
use eigenpatch_graph::node::Plot;
use iced::Rectangle;

/// The plot's ghost has the steps that are past the end, and its dot is on the one that plays.
/// Where labels would touch, every second one stands a line higher.
pub fn draw_steps(painter: &mut Painter, plot: &Plot, labels: &[String], well: Rectangle, look: &Look) {
    let sheet = sheet_in(well, look.weight);
    let column = sheet.width / labels.len() as f32;
    let bottom = sheet.y + sheet.height;
    let height_in =
        |curve: &[f32], step: usize| sheet.height * curve[step * curve.len() / labels.len()].clamp(0.0, 1.0);
    let playing = plot.dot.map(|(across, _)| (across * labels.len() as f32) as usize);
    let played = || labels.iter().enumerate().filter(|&(step, _)| height_in(&plot.main, step) > 0.0);
    let size = (0.62 * column).min(13.0);
    let is_crowded = played().any(|(_, label)| width_of_line(label, size) > column - 1.0);
    painter.layer(well, |painter| {
        for step in 0..labels.len() {
            let strength = if Some(step) == playing { 0.62 } else { 0.33 };
            let unplayed = plot.ghost.as_ref().map_or(0.0, |ghost| height_in(ghost, step));
            for (height, strength) in [(unplayed, 0.08), (height_in(&plot.main, step), strength)] {
                let bar = Rectangle {
                    x: sheet.x + step as f32 * column,
                    y: bottom - height,
                    width: 0.9 * column,
                    height,
                };
                if height > 0.0 {
                    painter.fill(bar, 0.0, style::blend(look.background, look.colour, strength));
                }
            }
        }
        for (step, label) in played() {
            let lines = if is_crowded { 1 + step % 2 } else { 1 };
            let width = width_of_line(label, size).min(2.0 * column) + 1.0;
            let x = (sheet.x + (step as f32 + 0.45) * column - width / 2.0)
                .min(well.x + well.width - width)
                .max(well.x);
            let area = Rectangle { x, y: bottom - 1.3 * size * lines as f32, width, height: 1.3 * size };
            painter.text(label, area, Align::Center, size, style::TEXT);
        }
    });
}
