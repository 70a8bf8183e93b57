//! Turns written notes into events, as the transport passes over them.

use super::PATTERNS;
use crate::sequencing::step_clock::MAX_LATENESS_BEATS;
use eigenpatch_graph::notes::{Note, Notes};
use eigenpatch_graph::{Event, Expression, Message, TransportState};

/// Written notes take the last port, where each that overlaps another of its key has a channel of its own.
pub const FIRST_CHANNEL: u8 = (Event::PORTS - 1) * Event::CHANNELS_A_PORT;
/// Twice the most voices. Any more would be stolen at once.
const MAX_SOUNDING: usize = 256;
/// Room for a block's live events, and for every note to end and to start.
const MAX_EVENTS: usize = 2048 + 6 * MAX_SOUNDING;

/// Those of one call, each with its frame.
pub struct NoteEvents(Vec<(usize, Event)>);

impl NoteEvents {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MAX_EVENTS))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, Event)> {
        self.0.iter().copied()
    }

    pub fn push(&mut self, frame: usize, event: Event) {
        if self.0.len() < MAX_EVENTS {
            self.0.push((frame, event));
        }
    }

    /// The expressions carry what MIDI's whole numbers cannot.
    pub fn start(&mut self, frame: usize, channel: u8, note: &Note) {
        let key = note.key.round() as u8;
        let express = |expression, value: f64| {
            Message::NoteExpression { key, expression, value: value as f32 }.on(channel)
        };
        self.push(frame, Message::NoteOn { key, velocity: 127 }.on(channel));
        self.push(frame, express(Expression::Velocity, note.velocity));
        self.push(frame, express(Expression::Tuning, note.key - f64::from(key)));
    }

    pub fn end(&mut self, frame: usize, channel: u8, note: &Note) {
        self.push(frame, Message::NoteOff { key: note.key.round() as u8 }.on(channel));
    }

    fn has_room_for_a_note(&self) -> bool {
        self.0.len() < 3 * MAX_SOUNDING
    }
}

#[derive(Clone, Copy)]
pub struct Sounding {
    pub note: Note,
    pub pattern: usize,
    channel: u8,
    /// In the transport's beats.
    start: f64,
    end: f64,
}

/// The next note to start.
#[derive(Clone, Copy)]
struct Cursor {
    /// How often the pattern has looped.
    lap: f64,
    index: usize,
    /// In the transport's beats. It is infinite if no note ever starts.
    start: f64,
}

pub struct Player {
    patterns: [Notes; PATTERNS],
    /// In beats.
    pub length: f64,
    voices: usize,
    pattern: usize,
    cursor: Cursor,
    /// The transport's at the last frame. `None` unless that frame was played.
    position: Option<f64>,
    /// The same, also while it is stopped.
    pub shown_beats: f64,
    pub sounding: Vec<Sounding>,
    earliest_end: f64,
}

impl Player {
    pub fn new(patterns: [Notes; PATTERNS], length: f64, voices: usize) -> Self {
        Self {
            patterns,
            length: Note { length, ..Note::default() }.end(),
            voices,
            pattern: 0,
            cursor: Cursor { lap: 0.0, index: 0, start: f64::INFINITY },
            position: None,
            shown_beats: 0.0,
            sounding: Vec::with_capacity(MAX_SOUNDING),
            earliest_end: f64::INFINITY,
        }
    }

    pub fn pattern(&self) -> usize {
        self.pattern
    }

    pub fn notes(&self) -> &[Note] {
        &self.patterns[self.pattern]
    }

    pub fn pattern_after(&self, pattern: usize) -> usize {
        (1..=PATTERNS)
            .map(|step| (pattern + step) % PATTERNS)
            .find(|&next| !self.patterns[next].is_empty())
            .unwrap_or(pattern)
    }

    /// The next frame is played as after a jump.
    pub fn interrupt(&mut self) {
        self.position = None;
    }

    /// A note that is sounding goes on if it still starts where it did, and to its new end.
    pub fn take_over_from(&mut self, old: &mut Self) {
        std::mem::swap(&mut self.sounding, &mut old.sounding);
        self.pattern = old.pattern;
        self.position = old.position;
        self.shown_beats = old.shown_beats;
        for sounding in &mut self.sounding {
            let notes = &self.patterns[sounding.pattern];
            let place = |note: &Note| (note.beat, note.key);
            let same = notes
                .binary_search_by(|note| note.order(&sounding.note))
                .unwrap_or_else(|_| notes.partition_point(|note| place(note) < place(&sounding.note)));
            sounding.end = f64::NEG_INFINITY;
            if let Some(note) = notes.get(same).filter(|note| place(note) == place(&sounding.note)) {
                sounding.note = *note;
                sounding.end = sounding.start + (note.end() - note.start()).min(self.length);
            }
        }
        self.earliest_end = f64::NEG_INFINITY;
        if let Some(position) = self.position {
            self.seek_past(position);
        }
    }

    #[inline(always)]
    pub fn tick(
        &mut self,
        frame: usize,
        transport: &TransportState,
        beats_per_frame: f64,
        wanted: usize,
        events: &mut NoteEvents,
    ) {
        let now = transport.beats;
        self.shown_beats = now;
        let bar_of = |beats: f64| ((beats - transport.bar_start) / transport.meter.beats_per_bar()).floor();
        match std::mem::replace(&mut self.position, transport.is_playing.then_some(now)) {
            Some(before) if transport.is_playing && !transport.has_jumped => {
                if wanted != self.pattern && bar_of(now) != bar_of(before) {
                    self.pattern = wanted;
                    self.seek_past(before);
                }
            }
            _ => {
                self.end_notes(frame, f64::INFINITY, events);
                self.pattern = wanted;
                if !transport.is_playing {
                    return;
                }
                self.seek_past(now - MAX_LATENESS_BEATS);
            }
        }
        if self.earliest_end <= now {
            self.end_notes(frame, now, events);
        }
        if self.cursor.start <= now + beats_per_frame {
            self.start_notes(frame, now, now + beats_per_frame, events);
        }
    }

    fn start_notes(&mut self, frame: usize, now: f64, next: f64, events: &mut NoteEvents) {
        while self.cursor.start <= now && events.has_room_for_a_note() {
            if self.sounding.len() == MAX_SOUNDING {
                let oldest = self.sounding.remove(0);
                events.end(frame, oldest.channel, &oldest.note);
            }
            let note = self.notes()[self.cursor.index];
            let same_key = self.sounding.iter().filter(|other| other.note.key.round() == note.key.round());
            let taken = same_key.fold(0u16, |taken, other| taken | 1 << (other.channel - FIRST_CHANNEL));
            let channel = FIRST_CHANNEL + taken.trailing_ones() as u8 % Event::CHANNELS_A_PORT;
            let start = self.cursor.start;
            let end = start + (note.end() - note.start()).min(self.length);
            events.start(frame, channel, &note);
            self.sounding.push(Sounding { note, pattern: self.pattern, channel, start, end });
            self.earliest_end = self.earliest_end.min(end);
            self.cursor = self.cursor_at(self.cursor.lap, self.cursor.index + 1);
        }
        if self.cursor.start <= now {
            self.seek_past(now);
        }
        // A voice needs a low frame between two notes. The first gives it up, so that the second is on time.
        let cursors = std::iter::successors(Some(self.cursor), |cursor| {
            Some(self.cursor_at(cursor.lap, cursor.index + 1))
        });
        let coming = cursors.take(self.voices).take_while(|cursor| cursor.start <= next).count();
        if coming > 0 && self.sounding.len() + coming > self.voices {
            self.end_notes(frame, next, events);
        }
    }

    #[inline(always)]
    fn end_notes(&mut self, frame: usize, until: f64, events: &mut NoteEvents) {
        self.earliest_end = f64::INFINITY;
        self.sounding.retain(|sounding| {
            if sounding.end <= until {
                events.end(frame, sounding.channel, &sounding.note);
                return false;
            }
            self.earliest_end = self.earliest_end.min(sounding.end);
            true
        });
    }

    /// To the first note that starts after `beats`. A count-in, before beat 0, has none.
    fn seek_past(&mut self, beats: f64) {
        let lap = (beats / self.length).floor().max(0.0);
        self.cursor = self
            .cursor_at(lap, self.notes().partition_point(|note| lap * self.length + note.start() <= beats));
    }

    /// Past the loop's last note it wraps round.
    fn cursor_at(&self, lap: f64, index: usize) -> Cursor {
        let cursor = |lap: f64, index: usize| {
            let start = self.notes().get(index).map(Note::start).filter(|&start| start < self.length)?;
            Some(Cursor { lap, index, start: lap * self.length + start })
        };
        cursor(lap, index).or_else(|| cursor(lap + 1.0, 0)).unwrap_or(Cursor {
            lap,
            index,
            start: f64::INFINITY,
        })
    }
}
