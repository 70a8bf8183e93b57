//! The roll that is open, and how it follows the document and the engine.

use super::grid::Grid;
use super::notes;
use super::viewport::Viewport;
use crate::document::{DocumentHandle, Edit};
use crate::files::RollTarget;
use crate::host::HostKind;
use crate::monitor::Touch;
use crate::request::Request;
use crate::widgets::paint::{Bitmap, Revision};
use crate::widgets::scroll::ScrollSource;
use eigenpatch_graph::node::outgoing::KeyInput;
use eigenpatch_graph::notes::{MAX_BEATS, Note, Notes};
use eigenpatch_graph::patch::NodeId;
use eigenpatch_graph::{Meter, TransportState};
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::document::rolls::Roll;
use iced::{Point, Rectangle};
use std::cell::RefCell;
use std::time::{Duration, Instant};

/// How long a note sounds that is moved by a key, or let go of at once.
const AUDITION_TIME: Duration = Duration::from_millis(160);
/// An engine that starts afresh, as on another device, is told again this soon that the keys play the roll.
const REMINDER_PERIOD: Duration = Duration::from_millis(250);

/// What a drag does. `fixed` are the notes that stay, and `held` the others as they were at the press.
pub(super) enum Gesture {
    Move {
        fixed: Vec<Note>,
        held: Vec<Note>,
        grabbed: Note,
        from: (f64, f64),
    },
    /// `offset` is from the pointer to the end of the grabbed note, in beats.
    Resize {
        fixed: Vec<Note>,
        held: Vec<Note>,
        grabbed: Note,
        offset: f64,
    },
    /// From a beat and a key. A right-click that never moves `deletes`.
    Lasso {
        from: (f64, f64),
        to: Point,
        kept: Vec<bool>,
        deletes: bool,
    },
    Velocity {
        last_x: f32,
    },
    LoopEnd,
    Keyboard,
    Pan {
        last: Point,
    },
    /// With the beats that the whole scrollbar stood for at the press.
    Scroll {
        beats: f64,
    },
}

/// What the user has chosen, which the next roll to be opened keeps.
#[derive(Clone, Copy)]
pub(super) struct Preferences {
    pub grid: Grid,
    /// The pane's, as a share of the window's.
    pub height: f32,
    /// Of a new note: those of the last one that was touched.
    pub length: f64,
    pub velocity: f64,
}

#[derive(Default)]
pub(super) struct Painted {
    /// Where the bitmaps lie, and what they show. `None` once the notes or the selection have changed.
    pub of: Option<(Rectangle, Viewport, Grid)>,
    pub bitmaps: Vec<Bitmap>,
    pub revision: Revision,
}

pub struct RollEditor {
    pub(super) path: NodeId,
    pub(super) pattern: usize,
    /// Whether the keyboard's commands are its, and not the canvas's.
    pub has_focus: bool,
    pub(super) is_open: bool,
    pub(super) is_recording: bool,
    pub(super) host: HostKind,
    /// As the patch has them.
    pub(super) notes: Notes,
    pub(super) beats: f64,
    pub(super) meter: Meter,
    /// For each pattern, whether it has notes.
    pub(super) used_patterns: Vec<bool>,
    /// The longest of the notes, in beats.
    pub(super) longest: f64,
    selection: Notes,
    /// For each note.
    pub(super) is_selected: Vec<bool>,
    pub(super) viewport: Viewport,
    pub(super) preferences: Preferences,
    pub(super) gesture: Option<Gesture>,
    /// Where the gesture began, until the pointer has left there.
    pub(super) pressed_at: Option<Point>,
    pub(super) pointer: Option<Point>,
    pub(super) scroll_source: ScrollSource,
    /// The note that sounds, and when it began.
    audition: Option<(Note, Instant)>,
    pub(super) transport: Option<TransportState>,
    pub(super) scale: f32,
    pub(super) painted: RefCell<Painted>,
    /// The document's revisions: of its level when the roll was opened, and the latest that is shown.
    level: u64,
    shown: u64,
    reminded_at: Instant,
    pub(super) runtime: Runtime,
}

impl RollEditor {
    /// `before` is the one that was open.
    pub fn open(
        document: &DocumentHandle,
        path: NodeId,
        host: HostKind,
        before: Option<Self>,
    ) -> Option<Self> {
        let preferences = before.as_ref().map_or(
            Preferences { grid: Grid::default(), height: 0.52, length: 0.5, velocity: 0.8 },
            |before| before.preferences,
        );
        let size = before.as_ref().map(|before| before.viewport.size).unwrap_or_default();
        if let Some(mut same) = before.filter(|before| before.path == path) {
            same.has_focus = true;
            return Some(same);
        }
        let mut editor = Self {
            pattern: Roll::at(document.root(), &path)?.chosen_pattern(),
            path,
            has_focus: true,
            is_open: true,
            is_recording: false,
            host,
            notes: Notes::default(),
            beats: 0.0,
            meter: Meter::default(),
            used_patterns: Vec::new(),
            longest: 0.0,
            selection: Notes::default(),
            is_selected: Vec::new(),
            viewport: Viewport { size, ..Viewport::default() },
            preferences,
            gesture: None,
            pressed_at: None,
            pointer: None,
            scroll_source: ScrollSource::default(),
            audition: None,
            transport: None,
            scale: 1.0,
            painted: RefCell::default(),
            level: document.revisions().level,
            shown: 0,
            reminded_at: Instant::now(),
            runtime: document.runtime().clone(),
        };
        editor.follow(document);
        editor.fit();
        editor.send_key_input();
        Some(editor)
    }

    /// Gives whether it is to stay open.
    pub fn follow(&mut self, document: &DocumentHandle) -> bool {
        let revisions = document.revisions();
        let Some(roll) = Roll::at(document.root(), &self.path) else { return false };
        if std::mem::replace(&mut self.shown, revisions.latest) != revisions.latest {
            self.read(roll, document.root().meter);
        }
        self.is_open && revisions.level == self.level
    }

    pub(super) fn read(&mut self, roll: Roll, meter: Meter) {
        let notes = roll.notes(self.pattern);
        // A file that has been loaded may lie anywhere.
        let is_replaced = notes.len() > self.notes.len() + self.selection.len() + 16;
        let is_same = (&self.notes, self.beats, self.meter) == (&notes, roll.beats(), meter);
        self.used_patterns = roll.patterns().map(|notes| !notes.is_empty()).collect();
        if !is_same {
            self.longest = notes.iter().map(|note| note.length).fold(0.0, f64::max);
            self.notes = notes;
            self.beats = roll.beats();
            self.meter = meter;
            self.select(self.selection.clone());
        }
        if is_replaced {
            self.fit();
        }
    }

    /// Once a frame. Gives the edits that add what has been recorded.
    pub fn tick(&mut self, document: &DocumentHandle, scale: f32) -> Vec<Request> {
        if std::mem::replace(&mut self.scale, scale) != scale {
            self.painted.get_mut().of = None;
        }
        let was_in_view = self.playhead().is_some_and(|beat| self.is_in_view(beat));
        self.transport = self.runtime.lock().transport();
        if let Some(beat) = self.playhead().filter(|&beat| {
            was_in_view && !self.is_in_view(beat) && self.gesture.is_none() && self.pointer.is_none()
        }) {
            self.viewport.first_beat = beat - beat % self.bar().min(self.viewport.beats_in_view() / 2.0);
        }
        self.audition.take_if(|(_, since)| self.gesture.is_none() && since.elapsed() > AUDITION_TIME);
        if self.audition.is_some() || self.transport.is_some_and(|transport| transport.is_playing) {
            self.runtime.bus().redraw_flag().raise();
        }
        if self.reminded_at.elapsed() > REMINDER_PERIOD {
            self.send_key_input();
        }
        // A drag sets all the notes from those at its press, so new ones wait for its end.
        if self.gesture.is_some() { Vec::new() } else { self.take_recorded(document) }
    }

    fn take_recorded(&mut self, document: &DocumentHandle) -> Vec<Request> {
        let mut recorded = self.runtime.lock().take_recorded_notes();
        recorded.sort_by_key(|recorded| recorded.pattern);
        if let Some(last) = recorded.last() {
            self.viewport.reveal_keys(&[last.note]);
        }
        let Some(roll) = Roll::at(document.root(), &self.path) else { return Vec::new() };
        let edits = recorded.chunk_by(|a, b| a.pattern == b.pattern).map(|recorded| {
            let to_thousandths = |value: f64| (value * 1e3).round() / 1e3;
            let new = recorded.iter().map(|recorded| {
                let Note { beat, key, length, velocity } = recorded.note;
                let [length, velocity] = [length.max(notes::MIN_LENGTH), velocity].map(to_thousandths);
                Note { beat: to_thousandths(beat).rem_euclid(self.beats), key, length, velocity }.tidied()
            });
            let pattern = recorded[0].pattern;
            let notes = roll.notes(pattern).iter().copied().chain(new).collect();
            Request::Continue(Edit::Notes { path: self.path.clone(), pattern, notes, beats: self.beats })
        });
        edits.collect()
    }

    pub(super) fn send_key_input(&mut self) {
        self.reminded_at = Instant::now();
        if let Some(controller) = self.runtime.lock().controller() {
            controller.set_key_input(
                &self.path,
                if self.is_recording { KeyInput::Recorded } else { KeyInput::Played },
            );
        }
    }

    pub fn touch(&self) -> Option<Touch> {
        self.audition.map(|(note, _)| (self.path.clone(), (note.velocity as f32, note.key as f32)))
    }

    /// What a file that is dropped now would go into.
    pub fn pointed(&self) -> Option<RollTarget> {
        self.pointer.map(|_| self.target())
    }

    pub fn is_busy(&self) -> bool {
        self.gesture.is_some() || self.is_recording
    }

    /// Gives whether there was one.
    pub fn cancel_gesture(&mut self) -> bool {
        self.gesture.take().is_some()
    }

    pub(super) fn target(&self) -> RollTarget {
        RollTarget { path: self.path.clone(), pattern: self.pattern }
    }

    /// In beats. A DAW's meter takes the place of the patch's.
    pub(super) fn bar(&self) -> f64 {
        self.transport
            .filter(|_| self.host == HostKind::Plugin)
            .map_or(self.meter, |transport| transport.meter)
            .beats_per_bar()
    }

    /// In the pattern.
    pub(super) fn playhead(&self) -> Option<f64> {
        self.transport.map(|transport| transport.beats.max(0.0) % self.beats)
    }

    fn is_in_view(&self, beat: f64) -> bool {
        (0.0..self.viewport.beats_in_view()).contains(&(beat - self.viewport.first_beat))
    }

    /// The places of the notes that may reach into these beats.
    pub(super) fn near(&self, from: f64, to: f64) -> std::ops::Range<usize> {
        let first = self.notes.partition_point(|note| note.beat < from - self.longest);
        first..self.notes.partition_point(|note| note.beat <= to).max(first)
    }

    pub(super) fn fit(&mut self) {
        let bar = self.bar();
        self.viewport.fit(&self.notes, self.beats, bar);
    }

    pub(super) fn audition(&mut self, note: Note) {
        self.audition = Some((note, Instant::now()));
    }

    pub(super) fn select(&mut self, selection: Notes) {
        self.is_selected = notes::marks(&self.notes, &selection);
        self.selection = selection;
        self.painted.get_mut().of = None;
    }

    pub(super) fn select_where(&mut self, is_chosen: impl Fn(usize, &Note) -> bool) {
        let chosen = self.notes.iter().enumerate().filter(|(index, note)| is_chosen(*index, note));
        self.select(chosen.map(|(_, note)| *note).collect());
    }

    /// Those that are not selected, and those that are.
    pub(super) fn split(&self) -> (Vec<Note>, Vec<Note>) {
        notes::split(&self.notes, &self.is_selected)
    }

    /// The edit that leaves these notes. The `changed` are selected, and the loop grows by bars to hold any that now start past it.
    pub(super) fn replace(&mut self, fixed: &[Note], changed: Vec<Note>) -> Edit {
        let changed: Notes = changed.into_iter().map(Note::tidied).collect();
        let is_new =
            |note: &&Note| self.notes.binary_search_by(|old| old.beat.total_cmp(&note.beat)).is_err();
        let last = changed.iter().rfind(is_new).map(Note::start).filter(|&start| start >= self.beats);
        let beats = last
            .map_or(self.beats, |start| (((start / self.bar()).floor() + 1.0) * self.bar()).min(MAX_BEATS));
        let notes = fixed.iter().chain(&*changed).copied().collect();
        self.select(changed);
        Edit::Notes { path: self.path.clone(), pattern: self.pattern, notes, beats }
    }

    pub(super) fn with_beats(&self, beats: f64) -> Edit {
        Edit::Notes {
            path: self.path.clone(),
            pattern: self.pattern,
            notes: self.notes.clone(),
            beats: beats.min(MAX_BEATS),
        }
    }
}

impl Drop for RollEditor {
    fn drop(&mut self) {
        if let Some(controller) = self.runtime.lock().controller() {
            controller.set_key_input(&self.path, KeyInput::Ignored);
        }
    }
}

#[cfg(test)]
impl RollEditor {
    fn corner(&self) -> iced::Vector {
        self.painted.borrow().of.expect("the roll has been drawn").0.position() - Point::ORIGIN
    }

    pub fn in_window(&self, beat: f64, key: f64) -> Point {
        Point::new(self.viewport.x_of(beat), self.viewport.y_of(key - 0.5)) + self.corner()
    }

    pub fn velocity_in_window(&self, beat: f64, velocity: f32) -> Point {
        let lane = self.viewport.velocities();
        Point::new(self.viewport.x_of(beat), lane.y + (1.0 - velocity) * lane.height) + self.corner()
    }
}
