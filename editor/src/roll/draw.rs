//! Paints the roll. Its rows, lines and notes go into one bitmap, whose cost hardly depends on how many they are.

use super::state::{Gesture, RollEditor};
use crate::panels::piano::is_black;
use crate::ticker;
use crate::widgets::figure::Pixmap;
use crate::widgets::paint::{Align, Painter};
use crate::widgets::style::{self, blend};
use eigenpatch_graph::notes::Note;
use eigenpatch_runtime::units::note_name;
use iced::{Border, Color, Rectangle, Vector};

/// In pixels: the least distance between two lines, and between two numbers of bars.
const MIN_LINE_GAP: f64 = 7.0;
const MIN_NUMBER_GAP: f64 = 48.0;
/// Text is slow to draw, so with more notes in view none is named.
const MAX_NAMED: usize = 80;
const NAME_SIZE: f32 = 9.5;

fn fill_within(pixmap: &mut Pixmap, area: Rectangle, bounds: Rectangle, colour: Color) {
    if let Some(area) = area.intersection(&bounds) {
        pixmap.fill(area, colour);
    }
}

impl RollEditor {
    pub(super) fn draw(&self, painter: &mut Painter) {
        ticker::log_frame();
        let bounds = painter.bounds();
        let corner = Vector::new(bounds.x, bounds.y);
        let mut painted = self.painted.borrow_mut();
        let wanted = Some((bounds, self.viewport, self.preferences.grid));
        if painted.of != wanted {
            let mut pixmap = Pixmap::new(bounds, bounds, self.scale, style::PANEL);
            self.paint_rows(&mut pixmap);
            self.paint_lines(&mut pixmap);
            self.paint_notes(&mut pixmap);
            self.paint_scrollbar(&mut pixmap);
            painted.bitmaps = pixmap.into_bitmaps();
            painted.of = wanted;
            painted.revision.change();
        }
        painter.changing_layer(bounds, &painted.revision, |painter| {
            painter.bitmaps(&painted.bitmaps);
            self.draw_labels(painter, corner);
        });
        let notes = self.viewport.notes();
        let tall = Rectangle { y: 0.0, height: self.viewport.scrollbar().y, ..notes };
        painter.layer(tall + corner, |painter| {
            if let Some(x) = self
                .playhead()
                .map(|beat| self.viewport.x_of(beat))
                .filter(|x| (tall.x..tall.x + tall.width).contains(x))
            {
                let colour = if self.is_recording { style::WARNING } else { style::GOOD };
                painter.fill(Rectangle { x, width: 1.5, ..tall } + corner, 0.0, colour);
            }
            if let Some(Gesture::Lasso { from: (beat, key), to, .. }) = self.gesture {
                let (x, y) = (self.viewport.x_of(beat), self.viewport.y_of(key - 0.5));
                let area = Rectangle {
                    x: x.min(to.x),
                    y: y.min(to.y),
                    width: (x - to.x).abs(),
                    height: (y - to.y).abs(),
                };
                if let Some(area) = area.intersection(&notes) {
                    painter.outlined(
                        area + corner,
                        Border::default().width(1).color(style::TEXT),
                        Color { a: 0.06, ..style::TEXT },
                    );
                }
            }
        });
    }

    fn keys_in_view(&self) -> std::ops::RangeInclusive<u8> {
        let area = self.viewport.notes();
        self.viewport.key_at(area.y + area.height) as u8..=self.viewport.key_at(area.y) as u8
    }

    fn notes_in_view(&self) -> impl Iterator<Item = (&Note, bool)> + Clone {
        let first = self.viewport.first_beat;
        let near = self.near(first, first + self.viewport.beats_in_view());
        self.notes[near.clone()].iter().zip(self.is_selected[near].iter().copied())
    }

    /// What lies past the end of the loop is darker.
    fn paint_rows(&self, pixmap: &mut Pixmap) {
        let viewport = &self.viewport;
        let (notes, keyboard, ruler) = (viewport.notes(), viewport.keyboard(), viewport.ruler());
        let end = viewport.x_of(self.beats).clamp(notes.x - 8.0, notes.x + notes.width + 8.0);
        let looped = Rectangle { width: (end - notes.x).clamp(0.0, notes.width), ..notes };
        pixmap.fill(Rectangle { height: notes.height + viewport.velocities().height, ..notes }, style::BLACK);
        for key in self.keys_in_view() {
            let row = Rectangle {
                x: 0.0,
                y: viewport.y_of(key.into()),
                width: viewport.size.width,
                height: viewport.key_height,
            };
            let bottom = Rectangle { y: row.y + row.height - 1.0, height: 1.0, ..row };
            let shade = if is_black(key) { style::CANVAS } else { blend(style::PANEL, style::CARD, 0.35) };
            fill_within(pixmap, row, notes, blend(shade, style::BLACK, 0.65));
            fill_within(pixmap, row, looped, shade);
            fill_within(pixmap, row, keyboard, blend(style::IVORY, style::PANEL, 0.12));
            if is_black(key) {
                fill_within(pixmap, Rectangle { width: 0.55 * keyboard.width, ..row }, keyboard, style::WELL);
            } else if matches!(key % 12, 0 | 5) {
                fill_within(pixmap, bottom, keyboard, style::DIM);
                fill_within(pixmap, bottom, notes, if key % 12 == 0 { style::EDGE } else { style::CANVAS });
            }
        }
        fill_within(pixmap, Rectangle { width: looped.width, ..ruler }, ruler, style::CARD);
        fill_within(pixmap, Rectangle { x: end - 3.0, width: 6.0, ..ruler }, ruler, style::GUIDE);
        pixmap.fill(Rectangle { height: 1.0, ..viewport.velocities() }, style::EDGE);
    }

    /// The beats from one numbered bar to the next: a power of two of bars.
    fn numbered_beats(&self) -> f64 {
        self.bar() * (MIN_NUMBER_GAP / (self.bar() * self.viewport.beat_width)).log2().ceil().max(0.0).exp2()
    }

    /// Those that are in view.
    fn multiples_of(&self, beats: f64) -> impl Iterator<Item = f64> {
        let first = self.viewport.first_beat;
        let counts = (first / beats).ceil() as u32..=((first + self.viewport.beats_in_view()) / beats) as u32;
        counts.map(move |count| f64::from(count) * beats)
    }

    fn paint_lines(&self, pixmap: &mut Pixmap) {
        let notes = self.viewport.notes();
        let grid = self.preferences.grid.beats();
        // A beat would fall between the lines of a grid of slow triplets.
        let beat = if (grid * 3.0).round() == 2.0 { 2.0 } else { 1.0 };
        for (beats, strength) in [(grid, 0.3), (beat, 0.65), (self.bar(), 1.1), (self.numbered_beats(), 1.4)]
        {
            let colour = blend(style::CANVAS, style::EDGE, strength);
            let top = if strength > 1.0 { 0.0 } else { notes.y };
            for beat in
                self.multiples_of(beats).take_while(|_| beats * self.viewport.beat_width >= MIN_LINE_GAP)
            {
                pixmap.fill(
                    Rectangle {
                        x: self.viewport.x_of(beat),
                        y: top,
                        width: 1.0,
                        height: notes.y + notes.height - top,
                    },
                    colour,
                );
            }
        }
    }

    /// A louder note is brighter, and the selected ones lie on top.
    fn paint_notes(&self, pixmap: &mut Pixmap) {
        let (bounds, lane) = (self.viewport.notes(), self.viewport.velocities());
        for are_selected in [false, true] {
            // Of the stems of velocities that fall on one pixel, only a higher one shows.
            let mut last_stem = Rectangle::default();
            for (note, _) in self.notes_in_view().filter(|(_, is_selected)| *is_selected == are_selected) {
                let ink = if are_selected {
                    style::ACCENT
                } else if note.beat < self.beats {
                    style::GUIDE
                } else {
                    style::DIM
                };
                let area = self.viewport.area_of(note);
                let colour = blend(style::CANVAS, ink, 0.45 + 0.55 * note.velocity as f32);
                if area.width >= 6.0 && area.height >= 6.0 {
                    fill_within(pixmap, area, bounds, style::BLACK);
                    fill_within(pixmap, area.shrink(1.0), bounds, colour);
                } else {
                    fill_within(pixmap, area, bounds, colour);
                }
                let height = (note.velocity as f32 * (lane.height - 2.0)).max(1.0);
                let stem = Rectangle {
                    x: area.x.round(),
                    y: lane.y + lane.height - height,
                    width: (area.width - 2.0).clamp(1.0, 3.0),
                    height,
                };
                if stem.x != last_stem.x || stem.height > last_stem.height {
                    fill_within(pixmap, stem, lane, ink);
                    last_stem = stem;
                }
            }
        }
    }

    fn paint_scrollbar(&self, pixmap: &mut Pixmap) {
        let bar = self.viewport.scrollbar();
        let [x, width] = [self.viewport.first_beat, self.viewport.beats_in_view()]
            .map(|beats| bar.width * (beats / self.scrolled_beats()) as f32);
        fill_within(
            pixmap,
            Rectangle { x: bar.x + x, width: width.max(12.0), ..bar.shrink([3.0, 0.0]) },
            bar,
            blend(style::EDGE, style::DIM, 0.3),
        );
    }

    fn draw_labels(&self, painter: &mut Painter, corner: Vector) {
        let viewport = &self.viewport;
        let (notes, keyboard) = (viewport.notes(), viewport.keyboard());
        for beat in self.multiples_of(self.numbered_beats()) {
            let area = Rectangle { x: viewport.x_of(beat) + 6.0, width: 44.0, ..viewport.ruler() };
            painter.text(
                &format!("{:.0}", beat / self.bar() + 1.0),
                area + corner,
                Align::Left,
                11.0,
                style::IVORY,
            );
        }
        for key in self.keys_in_view().filter(|key| key % 12 == 0) {
            let area = Rectangle {
                y: viewport.y_of(key.into()),
                width: keyboard.width - 2.0,
                height: viewport.key_height,
                ..keyboard
            };
            if area.is_within(&keyboard) {
                painter.text(&note_name(key.into()), area + corner, Align::Right, NAME_SIZE, style::WELL);
            }
        }
        let areas = self.notes_in_view().map(|(note, _)| (note, viewport.area_of(note)));
        let named = areas.filter(|(_, area)| {
            area.width > 26.0 && area.height > 10.0 && Rectangle { width: 26.0, ..*area }.is_within(&notes)
        });
        if named.clone().nth(MAX_NAMED).is_none() {
            for (note, area) in named {
                let area = Rectangle { x: area.x + 3.0, ..area };
                painter.text(
                    &note_name(note.key.round() as i32),
                    area + corner,
                    Align::Left,
                    NAME_SIZE,
                    style::BLACK,
                );
            }
        }
    }
}
