//! What the pointer does among the notes.

use super::notes::{self, MIN_LENGTH};
use super::state::{Gesture, RollEditor};
use crate::document::Edit;
use crate::host::HostKind;
use crate::input_state::InputState;
use crate::request::Request;
use crate::widgets::scroll::{PIXELS_A_LINE, Scroll};
use crate::widgets::surface::{Pointer, PointerAction};
use eigenpatch_graph::TransportChange;
use eigenpatch_graph::notes::{Note, Notes};
use eigenpatch_runtime::units::note_name;
use iced::keyboard::Modifiers;
use iced::mouse::{Interaction, ScrollDelta};
use iced::{Point, Size, Vector};

/// Pixels: that the pointer must travel before a press becomes a drag, and within which it takes an edge.
const DRAG_THRESHOLD: f32 = 3.0;
const REACH: f32 = 6.0;
/// The most that the view follows a drag beyond its edge, for each move of the pointer.
const EDGE_SCROLL: f32 = 12.0;
const ZOOM_A_LINE: f32 = 1.15;

#[derive(Clone, Copy, PartialEq)]
enum Hit {
    Note(usize),
    NoteEnd(usize),
    Empty,
    Ruler,
    LoopEnd,
    Keyboard,
    Velocities,
    Scrollbar,
    Corner,
}

impl RollEditor {
    pub(super) fn on_pointer(&mut self, pointer: Pointer, input: &InputState) -> Vec<Request> {
        let at = pointer.at;
        if pointer.action != PointerAction::Resize {
            self.pointer = Some(at).filter(|_| pointer.action != PointerAction::Leave);
        }
        let edit = match pointer.action {
            PointerAction::Resize => {
                let is_first = std::mem::replace(&mut self.viewport.size, pointer.size) == Size::ZERO;
                if is_first {
                    self.fit()
                } else {
                    self.viewport.pan(Vector::ZERO)
                }
                return Vec::new();
            }
            PointerAction::Press { .. } | PointerAction::RightPress | PointerAction::MiddlePress => {
                self.has_focus = true;
                self.pressed_at = Some(at);
                let edit = self.press(pointer, input.modifiers);
                return [Request::EndStep].into_iter().chain(edit.map(Request::Continue)).collect();
            }
            PointerAction::Move => {
                self.pressed_at.take_if(|from| from.distance(at) > DRAG_THRESHOLD);
                if self.pressed_at.is_some() { None } else { self.drag(at, input.modifiers) }
            }
            PointerAction::Release => {
                let edit = self.release(at, input.modifiers);
                return edit.map(Request::Continue).into_iter().chain([Request::EndStep]).collect();
            }
            PointerAction::Wheel(delta) => {
                self.scroll(delta, at, input.modifiers);
                None
            }
            PointerAction::Leave => None,
        };
        [Request::Hint(pointer.hint(&self.help(at)))].into_iter().chain(edit.map(Request::Continue)).collect()
    }

    fn hit(&self, at: Point) -> Hit {
        let viewport = &self.viewport;
        let parts = [
            (
                viewport.ruler(),
                if (viewport.x_of(self.beats) - at.x).abs() < REACH { Hit::LoopEnd } else { Hit::Ruler },
            ),
            (viewport.keyboard(), Hit::Keyboard),
            (viewport.velocities(), Hit::Velocities),
            (viewport.scrollbar(), Hit::Scrollbar),
        ];
        if !viewport.notes().contains(at) {
            return parts.into_iter().find(|(area, _)| area.contains(at)).map_or(Hit::Corner, |(_, hit)| hit);
        }
        let near = self.near(viewport.beat_at(at.x - REACH), viewport.beat_at(at.x));
        let under = near.filter(|&index| viewport.area_of(&self.notes[index]).contains(at));
        under.max_by_key(|&index| (self.is_selected[index], index)).map_or(Hit::Empty, |index| {
            let area = viewport.area_of(&self.notes[index]);
            if area.x + area.width - at.x < REACH.min(area.width / 3.0) {
                Hit::NoteEnd(index)
            } else {
                Hit::Note(index)
            }
        })
    }

    fn press(&mut self, pointer: Pointer, modifiers: Modifiers) -> Option<Edit> {
        let at = pointer.at;
        let from = (self.viewport.beat_at(at.x), self.viewport.key_at(at.y));
        let lasso = |editor: &Self, deletes| {
            let kept =
                editor.is_selected.iter().map(|&is_selected| is_selected && modifiers.shift()).collect();
            Some(Gesture::Lasso { from, to: at, kept, deletes })
        };
        self.gesture = match (pointer.action, self.hit(at)) {
            (PointerAction::MiddlePress, _) => Some(Gesture::Pan { last: at }),
            (PointerAction::RightPress, Hit::Note(_) | Hit::NoteEnd(_) | Hit::Empty) => lasso(self, true),
            (PointerAction::RightPress, _) | (_, Hit::Corner) => None,
            (_, Hit::Empty) if modifiers.shift() || modifiers.command() => lasso(self, false),
            (_, Hit::Empty) => return Some(self.draw_note(from, modifiers)),
            (_, Hit::Note(index) | Hit::NoteEnd(index)) if modifiers.shift() => {
                let before = self.is_selected.clone();
                self.select_where(|other, _| before[other] != (other == index));
                None
            }
            (_, hit @ (Hit::Note(index) | Hit::NoteEnd(index))) => {
                Some(self.grab(index, hit, from, modifiers))
            }
            (_, Hit::Velocities) => Some(Gesture::Velocity { last_x: at.x }),
            (_, Hit::LoopEnd) => Some(Gesture::LoopEnd),
            (_, Hit::Keyboard) => Some(Gesture::Keyboard),
            (_, Hit::Scrollbar) => Some(Gesture::Scroll { beats: self.scrolled_beats() }),
            (_, Hit::Ruler) => {
                if self.host == HostKind::Program {
                    self.runtime
                        .lock()
                        .change_transport(TransportChange::Locate(self.preferences.grid.nearest(from.0)));
                }
                None
            }
        };
        let acts_at_once = matches!(
            self.gesture,
            Some(Gesture::Velocity { .. } | Gesture::Keyboard | Gesture::Scroll { .. })
        );
        if acts_at_once { self.drag(at, modifiers) } else { None }
    }

    /// A drag then sets its length.
    fn draw_note(&mut self, (beat, key): (f64, f64), modifiers: Modifiers) -> Edit {
        let beat = if modifiers.alt() { beat } else { self.preferences.grid.at_or_before(beat) };
        let grabbed =
            Note { beat, key, length: self.preferences.length, velocity: self.preferences.velocity }.tidied();
        let fixed = self.notes.to_vec();
        let edit = self.replace(&fixed, vec![grabbed]);
        self.audition(grabbed);
        self.gesture = Some(Gesture::Resize {
            fixed,
            held: vec![grabbed],
            grabbed,
            offset: self.preferences.grid.beats() / 2.0,
        });
        edit
    }

    fn grab(&mut self, index: usize, hit: Hit, from: (f64, f64), modifiers: Modifiers) -> Gesture {
        let grabbed = self.notes[index];
        if !self.is_selected[index] {
            self.select_where(|other, _| other == index);
        }
        self.preferences.length = grabbed.length.max(MIN_LENGTH);
        self.preferences.velocity = grabbed.velocity;
        let (fixed, held) = self.split();
        if hit == Hit::NoteEnd(index) {
            return Gesture::Resize { fixed, held, grabbed, offset: grabbed.end() - from.0 };
        }
        self.audition(grabbed);
        Gesture::Move {
            fixed: if modifiers.command() { self.notes.to_vec() } else { fixed },
            held,
            grabbed,
            from,
        }
    }

    fn drag(&mut self, at: Point, modifiers: Modifiers) -> Option<Edit> {
        let mut gesture = self.gesture.take()?;
        if matches!(gesture, Gesture::Move { .. } | Gesture::Resize { .. } | Gesture::Lasso { .. }) {
            self.viewport.reveal(at, EDGE_SCROLL);
        }
        let grid = Some(self.preferences.grid).filter(|_| !modifiers.alt());
        let snapped = |beats: f64| grid.map_or(beats, |grid| grid.nearest(beats));
        let least = grid.map_or(MIN_LENGTH, |grid| grid.beats());
        let (beat, key) = (self.viewport.beat_at(at.x), self.viewport.key_at(at.y));
        let mut edit = None;
        match &mut gesture {
            Gesture::Move { fixed, held, grabbed, from } => {
                self.audition(notes::moved(&[*grabbed], 0.0, key - from.1)[0]);
                edit = Some(self.replace(fixed, notes::moved(held, snapped(beat - from.0), key - from.1)));
            }
            Gesture::Resize { fixed, held, grabbed, offset } => {
                let change = snapped(beat + *offset) - grabbed.end();
                self.preferences.length =
                    notes::lengthened(&[*grabbed], change, least)[0].length.max(MIN_LENGTH);
                edit = Some(self.replace(fixed, notes::lengthened(held, change, least)));
            }
            Gesture::Lasso { from, to, kept, .. } => {
                *to = at;
                let is_caught = |note: &Note| {
                    note.beat <= beat.max(from.0)
                        && note.end() >= beat.min(from.0)
                        && (key.min(from.1)..=key.max(from.1)).contains(&note.key.round())
                };
                self.select_where(|index, note| kept.get(index) == Some(&true) || is_caught(note));
            }
            Gesture::Velocity { last_x } => edit = self.draw_velocities(std::mem::replace(last_x, at.x), at),
            Gesture::LoopEnd => {
                edit = Some(self.with_beats(snapped(beat).max(self.preferences.grid.beats())))
            }
            Gesture::Keyboard => {
                self.audition(Note { key, velocity: self.preferences.velocity, ..Note::default() })
            }
            Gesture::Pan { last } => self.viewport.pan(at - std::mem::replace(last, at)),
            Gesture::Scroll { beats } => {
                let bar = self.viewport.scrollbar();
                let middle = *beats * f64::from((at.x - bar.x) / bar.width);
                let in_view = self.viewport.beats_in_view();
                self.viewport.first_beat = (middle - in_view / 2.0).min(*beats - in_view).max(0.0);
            }
        }
        self.gesture = Some(gesture);
        edit.filter(|edit| !matches!(edit, Edit::Notes { notes, beats, .. } if *notes == self.notes && *beats == self.beats))
    }

    /// Of the notes that start between the two places. Where some of those are selected, only they change.
    fn draw_velocities(&mut self, last_x: f32, at: Point) -> Option<Edit> {
        let lane = self.viewport.velocities();
        let velocity =
            (f64::from(1.0 - (at.y - lane.y) / lane.height).clamp(0.01, 1.0) * 100.0).round() / 100.0;
        let [from, to] =
            [last_x.min(at.x) - REACH, last_x.max(at.x) + REACH / 2.0].map(|x| self.viewport.beat_at(x));
        let crossed = self.notes.partition_point(|note| note.beat < from)
            ..self.notes.partition_point(|note| note.beat <= to);
        let has_selected = self.is_selected[crossed.clone()].contains(&true);
        let mut notes = self.notes.to_vec();
        for index in crossed.filter(|&index| self.is_selected[index] == has_selected) {
            notes[index].velocity = velocity;
            self.preferences.velocity = velocity;
        }
        let (fixed, selected) = notes::split(&notes, &self.is_selected);
        (notes[..] != self.notes[..]).then(|| self.replace(&fixed, selected))
    }

    fn release(&mut self, at: Point, modifiers: Modifiers) -> Option<Edit> {
        let gesture = self.gesture.take();
        self.pressed_at.take()?;
        match (gesture?, self.hit(at)) {
            (Gesture::Lasso { deletes: true, .. }, Hit::Note(index) | Hit::NoteEnd(index)) => {
                if !self.is_selected[index] {
                    self.select_where(|other, _| other == index);
                }
                return Some(self.replace(&self.split().0, Vec::new()));
            }
            (Gesture::Lasso { .. }, _) if !modifiers.shift() => self.select(Notes::default()),
            // A plain click on one of several picks it alone.
            (Gesture::Move { grabbed, .. }, _) => self.select(Notes::from_iter([grabbed])),
            _ => {}
        }
        None
    }

    fn scroll(&mut self, delta: ScrollDelta, at: Point, modifiers: Modifiers) {
        let by = match self.scroll_source.classify(delta, std::time::Instant::now()) {
            Scroll::Wheel(lines) => lines * PIXELS_A_LINE,
            Scroll::Fingers(pixels) => pixels,
        };
        let factor = ZOOM_A_LINE.powf((by.x + by.y) / PIXELS_A_LINE);
        match self.hit(at) {
            Hit::Keyboard if modifiers.command() => self.viewport.zoom_keys(at, factor),
            _ if modifiers.alt() || modifiers.command() && modifiers.shift() => {
                self.viewport.zoom_keys(at, factor)
            }
            _ if modifiers.command() => self.viewport.zoom_time(at, factor),
            Hit::Ruler | Hit::LoopEnd => self.viewport.zoom_time(at, factor),
            _ if modifiers.shift() => self.viewport.pan(Vector::new(by.x + by.y, 0.0)),
            _ => self.viewport.pan(by),
        }
    }

    /// What the whole scrollbar stands for.
    pub(super) fn scrolled_beats(&self) -> f64 {
        let last = self.notes.last().map_or(0.0, Note::end);
        (self.beats.max(last) + self.bar()).max(self.viewport.first_beat + self.viewport.beats_in_view())
    }

    pub(super) fn cursor(&self) -> Interaction {
        match (&self.gesture, self.pointer.map(|at| self.hit(at))) {
            (Some(Gesture::Move { .. } | Gesture::Pan { .. }), _) => Interaction::Grabbing,
            (Some(Gesture::Resize { .. } | Gesture::LoopEnd), _)
            | (None, Some(Hit::NoteEnd(_) | Hit::LoopEnd)) => Interaction::ResizingHorizontally,
            (None, Some(Hit::Note(_))) => Interaction::Grab,
            (_, Some(Hit::Empty | Hit::Velocities)) => Interaction::Crosshair,
            _ => Interaction::None,
        }
    }

    fn help(&self, at: Point) -> String {
        let words = match self.hit(at) {
            Hit::Note(index) | Hit::NoteEnd(index) => {
                let note = self.notes[index];
                return format!(
                    "{}, velocity {}. Drag to move it, or its end to resize it. Ctrl copies, and Alt leaves the grid. Right-click deletes.",
                    note_name(note.key.round() as i32),
                    note.velocity
                )
                .replace("Ctrl", crate::action::COMMAND);
            }
            Hit::Empty => {
                let name = note_name(self.viewport.key_at(at.y) as i32);
                return format!(
                    "{name}. Click to draw a note, and drag for its length. Right-drag selects. The wheel scrolls: with Shift sideways, and with {} it zooms.",
                    crate::action::COMMAND
                );
            }
            Hit::Ruler if self.host == HostKind::Program => "Click to play from here. The wheel zooms.",
            Hit::LoopEnd => "Drag to set the length of the loop.",
            Hit::Keyboard => "Click to hear a key. The wheel with Alt makes the keys taller or shorter.",
            Hit::Velocities => "Drag to set the velocities. In a chord, select the note first.",
            Hit::Ruler | Hit::Scrollbar | Hit::Corner => "",
        };
        words.to_owned()
    }
}
