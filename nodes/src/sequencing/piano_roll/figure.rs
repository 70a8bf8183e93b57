//! The page of notes that is playing, and the playhead.

use super::PianoRoll;
use eigenpatch_graph::node::View;
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::notes::Note;

const PAGE_BEATS: f64 = 32.0;
const MAX_NOTES: usize = 512;
/// Fewer keys than this would each be too tall.
const MIN_KEYS: f64 = 12.0;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Page {
    /// Each with whether it is sounding. Only the first `count` are in use.
    notes: Vec<(Note, bool)>,
    count: usize,
    /// In the pattern's beats.
    start: f64,
    length: f64,
    /// Across the page, in steps that can be seen.
    playhead: f32,
    pattern: usize,
    total: usize,
}

pub(super) struct RollVisualizer(Page);

impl Visualizer for RollVisualizer {
    type Node = PianoRoll;
    type Setup = ();
    type State = Page;

    fn setup(_: &PianoRoll) {}

    fn new((): ()) -> (Self, Page) {
        (Self(Page::default()), Page { notes: vec![Default::default(); MAX_NOTES], ..Page::default() })
    }

    fn capture(node: &mut PianoRoll, _: &View, page: &mut Page) {
        let player = &node.player;
        let beat = player.shown_beats.max(0.0) % player.length;
        page.length = player.length.min(PAGE_BEATS);
        page.start = beat - beat % page.length;
        page.playhead = ((beat - page.start) / page.length * 1024.0).floor() as f32 / 1024.0;
        page.pattern = player.pattern();
        page.total = player.notes().len();
        let [first, end] = [page.start, player.length.min(page.start + page.length)]
            .map(|edge| player.notes().partition_point(|note| note.beat < edge));
        page.count = (end - first).min(MAX_NOTES);
        page.notes.fill(Default::default());
        for ((shown, _), note) in page.notes.iter_mut().zip(&player.notes()[first..end]) {
            *shown = *note;
        }
        for sounding in player.sounding.iter().filter(|sounding| sounding.pattern == page.pattern) {
            if let Ok(index) =
                page.notes[..page.count].binary_search_by(|(note, _)| note.order(&sounding.note))
            {
                page.notes[index].1 = true;
            }
        }
    }

    fn observe(&mut self, page: &Page, _: Inputs, _: f32) -> bool {
        let has_moved = self.0.total + page.total > 0 && self.0 != *page;
        self.0.clone_from(page);
        has_moved
    }

    fn draw(&mut self, page: &Page, _: Inputs, sheet: &Sheet) -> Figure {
        let mut figure = Figure {
            caption: format!("Pattern {} · {} notes", page.pattern + 1, page.total),
            ..Figure::default()
        };
        let area = sheet.area();
        if page.total == 0 {
            figure.label("Click to write notes", area.point([0.5, 0.5]), Align::Centre, Colour::Dim.at(1.0));
            return figure;
        }
        let notes = &page.notes[..page.count];
        let (low, high) = notes
            .iter()
            .fold((127f64, 0f64), |(low, high), (note, _)| (low.min(note.key), high.max(note.key)));
        let keys = (high - low + 2.0).max(MIN_KEYS);
        let x_of = |beat: f64| sheet.width * ((beat - page.start) / page.length).min(1.0) as f32;
        let upright = |x: f32| [[x, 0.0], [x, sheet.height]];
        let beats = (0..=page.length as u8).step_by(if page.length > 8.0 { 4 } else { 1 });
        figure.segments(
            beats.map(|beat| upright(x_of(page.start + f64::from(beat)))),
            1.0,
            Colour::Dim.at(0.16),
        );
        let thickness = (0.85 * sheet.height / keys as f32).max(1.5);
        for (is_lit, colour) in [(false, Colour::Main), (true, Colour::Text)] {
            let ends = notes.iter().filter(|(_, is_sounding)| *is_sounding == is_lit).map(|(note, _)| {
                let y = sheet.height * (0.5 - (note.key - (low + high) / 2.0) / keys) as f32;
                [[x_of(note.beat), y], [(x_of(note.end()) - 1.0).max(x_of(note.beat) + 1.5), y]]
            });
            figure.segments(ends, thickness, colour.at(1.0));
        }
        figure.segments([upright(sheet.width * page.playhead)], sheet.weight, Colour::Text.at(0.6));
        figure
    }
}
