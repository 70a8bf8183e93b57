//! Changes to a group of notes.

use super::grid::Grid;
use eigenpatch_graph::notes::{MAX_KEY, Note};

/// In beats. A note is never made shorter.
pub const MIN_LENGTH: f64 = 1.0 / 64.0;

/// For each note, whether it is among the `chosen`. Both are in order. Of equal notes, only as many are marked as were chosen.
pub fn marks(notes: &[Note], chosen: &[Note]) -> Vec<bool> {
    let mut chosen = chosen.iter().peekable();
    let is_chosen = |note: &Note| {
        while chosen.next_if(|other| other.order(note).is_lt()).is_some() {}
        chosen.next_if(|other| *other == note).is_some()
    };
    notes.iter().map(is_chosen).collect()
}

/// Those that are not marked, and those that are.
pub fn split(notes: &[Note], marks: &[bool]) -> (Vec<Note>, Vec<Note>) {
    let those = |wanted: bool| {
        notes.iter().zip(marks).filter(|(_, mark)| **mark == wanted).map(|(note, _)| *note).collect()
    };
    (those(false), those(true))
}

/// From the first start to the last end.
pub fn span(notes: &[Note]) -> Option<(f64, f64)> {
    notes.iter().map(|note| (note.start(), note.end())).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The lowest and the highest.
pub fn keys(notes: &[Note]) -> Option<(f64, f64)> {
    notes.iter().map(|note| (note.key, note.key)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// They stop together at beat 0 and at the ends of the keyboard.
pub fn moved(notes: &[Note], beats: f64, semitones: f64) -> Vec<Note> {
    let beats = span(notes).map_or(0.0, |(start, _)| beats.max(-start));
    let semitones =
        keys(notes).map_or(0.0, |(low, high)| semitones.max(-low.floor()).min((MAX_KEY - high).floor()));
    notes.iter().map(|note| Note { beat: note.start() + beats, key: note.key + semitones, ..*note }).collect()
}

/// None becomes shorter than `least`, or than it was if it was shorter already.
pub fn lengthened(notes: &[Note], beats: f64, least: f64) -> Vec<Note> {
    let resized = |note: &Note| Note {
        length: (note.end() - note.start() + beats).max(least.min(note.length)),
        ..*note
    };
    notes.iter().map(resized).collect()
}

/// Starts go to the nearest line. One that reaches the end of the loop goes to its start.
pub fn quantised(notes: &[Note], grid: Grid, loop_beats: f64) -> Vec<Note> {
    let snapped = |note: &Note| {
        let beat = grid.nearest(note.beat);
        Note { beat: if note.beat < loop_beats && beat >= loop_beats - 1e-9 { 0.0 } else { beat }, ..*note }
            .tidied()
    };
    notes.iter().map(snapped).collect()
}

/// How much later a copy that follows them lies: whole bars for a phrase, and whole lines of the grid for less than half a bar.
pub fn repeat_distance(notes: &[Note], grid: Grid, bar: f64) -> f64 {
    let length = span(notes).map_or(0.0, |(start, end)| end - start);
    if length > bar / 2.0 {
        (length / bar - 1e-6).ceil() * bar
    } else {
        grid.at_or_after(length).max(grid.beats())
    }
}
