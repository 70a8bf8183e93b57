//! Which beats and keys are in view, and where the pane's parts lie. Lengths are from its top left corner.

use super::notes;
use eigenpatch_graph::notes::{MAX_KEY, Note};
use iced::{Point, Rectangle, Size, Vector};

const KEYS_WIDTH: f32 = 44.0;
const RULER_HEIGHT: f32 = 20.0;
const SCROLLBAR_HEIGHT: f32 = 10.0;
const KEY_COUNT: f32 = MAX_KEY as f32 + 1.0;
const KEY_HEIGHTS: (f32, f32) = (3.0, 32.0);
const USUAL_KEY_HEIGHT: f32 = 14.0;
const BEAT_WIDTHS: (f64, f64) = (0.005, 2000.0);
/// The least at which a sixteenth is easy to hit.
const EDITABLE_BEAT_WIDTH: f64 = 32.0;
const MIDDLE_C: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub size: Size,
    /// At the left edge of the notes.
    pub first_beat: f64,
    pub beat_width: f64,
    /// At their top edge. Key n reaches from n − ½ to n + ½.
    pub top_key: f32,
    pub key_height: f32,
}

impl Default for Viewport {
    fn default() -> Self {
        Self {
            size: Size::ZERO,
            first_beat: 0.0,
            beat_width: 100.0,
            top_key: 72.0,
            key_height: USUAL_KEY_HEIGHT,
        }
    }
}

impl Viewport {
    pub fn notes(&self) -> Rectangle {
        let height = (self.size.height - RULER_HEIGHT - self.velocity_height() - SCROLLBAR_HEIGHT).max(1.0);
        Rectangle { x: KEYS_WIDTH, y: RULER_HEIGHT, width: (self.size.width - KEYS_WIDTH).max(1.0), height }
    }

    pub fn ruler(&self) -> Rectangle {
        Rectangle { y: 0.0, height: RULER_HEIGHT, ..self.notes() }
    }

    pub fn keyboard(&self) -> Rectangle {
        Rectangle { x: 0.0, width: KEYS_WIDTH, ..self.notes() }
    }

    pub fn velocities(&self) -> Rectangle {
        let notes = self.notes();
        Rectangle { y: notes.y + notes.height, height: self.velocity_height(), ..notes }
    }

    pub fn scrollbar(&self) -> Rectangle {
        Rectangle { y: self.size.height - SCROLLBAR_HEIGHT, height: SCROLLBAR_HEIGHT, ..self.notes() }
    }

    fn velocity_height(&self) -> f32 {
        (0.13 * self.size.height).clamp(24.0, 70.0).round()
    }

    pub fn x_of(&self, beat: f64) -> f32 {
        KEYS_WIDTH + ((beat - self.first_beat) * self.beat_width) as f32
    }

    pub fn beat_at(&self, x: f32) -> f64 {
        self.first_beat + f64::from(x - KEYS_WIDTH) / self.beat_width
    }

    pub fn beats_in_view(&self) -> f64 {
        f64::from(self.notes().width) / self.beat_width
    }

    /// Of its upper edge.
    pub fn y_of(&self, key: f64) -> f32 {
        RULER_HEIGHT + (self.top_key - key as f32 - 0.5) * self.key_height
    }

    pub fn key_at(&self, y: f32) -> f64 {
        f64::from(self.top_key - (y - RULER_HEIGHT) / self.key_height).round().clamp(0.0, MAX_KEY)
    }

    pub fn area_of(&self, note: &Note) -> Rectangle {
        let width = ((note.length * self.beat_width) as f32).max(self.key_height.min(4.0));
        Rectangle { x: self.x_of(note.beat), y: self.y_of(note.key), width, height: self.key_height }
    }

    /// Shows the loop and a bar beyond it, where a note makes it longer.
    pub fn fit_time(&mut self, loop_beats: f64, bar: f64) {
        self.first_beat = 0.0;
        self.beat_width = (f64::from(self.notes().width) / (loop_beats + bar)).max(BEAT_WIDTHS.0);
    }

    pub fn fit(&mut self, notes: &[Note], loop_beats: f64, bar: f64) {
        self.fit_time(loop_beats, bar);
        let area = self.notes();
        let (low, high) = notes::keys(notes).unwrap_or((MIDDLE_C, MIDDLE_C));
        self.key_height =
            (area.height / (high - low + 4.0) as f32).clamp(KEY_HEIGHTS.0, USUAL_KEY_HEIGHT).floor();
        self.top_key = (low + high) as f32 / 2.0 + area.height / self.key_height / 2.0;
        self.pan(Vector::ZERO);
    }

    /// What is shown moves by so many pixels.
    pub fn pan(&mut self, by: Vector) {
        self.first_beat = (self.first_beat - f64::from(by.x) / self.beat_width).max(0.0);
        let lowest_top = self.notes().height / self.key_height - 0.5;
        self.top_key = (self.top_key + by.y / self.key_height).max(lowest_top).min(KEY_COUNT - 0.5);
    }

    pub fn zoom_time(&mut self, about: Point, factor: f32) {
        let beat = self.beat_at(about.x);
        self.beat_width = (self.beat_width * f64::from(factor)).clamp(BEAT_WIDTHS.0, BEAT_WIDTHS.1);
        self.first_beat = (self.first_beat + beat - self.beat_at(about.x)).max(0.0);
    }

    pub fn zoom_keys(&mut self, about: Point, factor: f32) {
        let before = self.key_height;
        self.key_height = (before * factor).clamp(KEY_HEIGHTS.0, KEY_HEIGHTS.1);
        self.top_key += (about.y - RULER_HEIGHT) * (self.key_height.recip() - before.recip());
        self.pan(Vector::ZERO);
    }

    /// Pans just far enough to bring the point among the notes, and by no more than `most` pixels.
    pub fn reveal(&mut self, point: Point, most: f32) {
        let area = self.notes();
        let back = |at: f32, from: f32, length: f32| (at.clamp(from, from + length) - at).clamp(-most, most);
        self.pan(Vector::new(back(point.x, area.x, area.width), back(point.y, area.y, area.height)));
    }

    /// Pans to their keys. If they span more than the view, it shows the first one's.
    pub fn reveal_keys(&mut self, notes: &[Note]) {
        let Some(((low, high), first)) = notes::keys(notes).zip(notes.first()) else { return };
        for key in [low - 2.0, high + 1.0, first.key - 2.0, first.key + 1.0] {
            self.reveal(Point::new(KEYS_WIDTH, self.y_of(key)), f32::MAX);
        }
    }

    /// For notes that may end past the right edge. It zooms out while that leaves them large, and then pans.
    pub fn reveal_notes(&mut self, notes: &[Note]) {
        let Some((start, end)) = notes::span(notes) else { return };
        let fitting = f64::from(self.notes().width) / (end - self.first_beat);
        if fitting >= EDITABLE_BEAT_WIDTH {
            self.beat_width = self.beat_width.min(fitting);
        } else {
            self.first_beat = self.first_beat.max(end - self.beats_in_view()).min(start);
        }
    }
}
