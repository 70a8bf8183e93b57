//! What the roll's toolbar and the keyboard do.

use super::grid::Grid;
use super::notes;
use super::state::RollEditor;
use crate::action::{Action, Direction};
use crate::document::{DocumentHandle, Edit};
use crate::host::HostKind;
use crate::input_state::InputState;
use crate::notice::Refusal;
use crate::request::Request;
use crate::widgets::surface::{Pointer, PointerAction};
use eigenpatch_graph::TransportChange;
use eigenpatch_graph::notes::{MAX_BEATS, Note, Notes};
use eigenpatch_graph::patch::{Port, Value};
use eigenpatch_runtime::document::rolls::Roll;

const ZOOM_STEP: f32 = 1.5;
const OCTAVE: f64 = 12.0;

#[derive(Clone, Debug)]
pub enum Message {
    Notes(Pointer),
    /// On the pane's upper edge.
    Divider(Pointer),
    Pattern(usize),
    /// Makes the loop so many bars longer.
    AddBars(i8),
    Double,
    Grid(Grid),
    Fit,
    Close,
    Request(Box<Request>),
}

pub enum Outcome {
    Requests(Vec<Request>),
    /// The text for the clipboard, and the edit of a cut.
    Copied(String, Option<Request>),
}

impl RollEditor {
    pub fn update(
        &mut self,
        message: Message,
        document: &DocumentHandle,
        input: &InputState,
    ) -> Vec<Request> {
        match message {
            Message::Notes(pointer) => return self.on_pointer(pointer, input),
            Message::Request(request) => return vec![*request],
            Message::Divider(pointer) => match pointer.action {
                PointerAction::Press { .. } => self.pressed_at = Some(pointer.at),
                PointerAction::Release => self.pressed_at = None,
                PointerAction::Move if self.pressed_at.is_some() => {
                    self.preferences.height =
                        (0.965 - pointer.in_window.y / input.window.height).clamp(0.25, 0.85);
                }
                _ => {}
            },
            Message::Pattern(pattern) => return self.show_pattern(pattern, document),
            Message::AddBars(count) => {
                let bars = self.beats / self.bar();
                let bars = if count > 0 { bars.floor() } else { bars.ceil() } + f64::from(count);
                let beats = bars.max(1.0) * self.bar();
                self.viewport.fit_time(beats, self.bar());
                self.has_focus = true;
                return vec![Request::Edit(self.with_beats(beats))];
            }
            Message::Double => {
                self.has_focus = true;
                return vec![Request::Edit(self.double_loop())];
            }
            Message::Grid(grid) => {
                self.preferences.grid = grid;
                self.preferences.length = grid.beats();
                self.has_focus = true;
            }
            Message::Fit => self.fit(),
            Message::Close => self.is_open = false,
        }
        Vec::new()
    }

    /// It is also the one that plays, unless a wire chooses.
    fn show_pattern(&mut self, pattern: usize, document: &DocumentHandle) -> Vec<Request> {
        let root = document.root();
        let Some(roll) = Roll::at(root, &self.path) else { return Vec::new() };
        self.pattern = pattern;
        self.has_focus = true;
        self.select(Notes::default());
        self.read(roll, root.meter);
        let port = Port::new(&self.path, roll.pattern_input.name);
        let edit = (!root.is_knob_replaced(&port))
            .then(|| Edit::Values(vec![(port, (pattern as f64 + 1.0).into())]));
        Vec::from_iter(edit.map(Request::Edit))
    }

    /// `None` for an action that is not the roll's.
    pub fn act(&mut self, action: Action) -> Option<Outcome> {
        let (fixed, selected) = self.split();
        let grid = self.preferences.grid;
        let edit = match action {
            Action::Copy | Action::Cut if selected.is_empty() => None,
            Action::Copy | Action::Cut => {
                let cut = (action == Action::Cut).then(|| Request::Edit(self.replace(&fixed, Vec::new())));
                return Some(Outcome::Copied(Value::from(Notes::from_iter(selected)).to_string(), cut));
            }
            Action::Delete | Action::DeleteOnly => Some(self.replace(&fixed, Vec::new())),
            Action::Duplicate if selected.is_empty() => Some(self.double_loop()),
            Action::Duplicate => {
                let distance = notes::repeat_distance(&selected, grid, self.bar());
                let copies = notes::moved(&selected, distance, 0.0);
                self.viewport.reveal_notes(&copies);
                Some(self.replace(&self.notes.clone(), copies))
            }
            Action::Quantise if selected.is_empty() => {
                Some(self.replace(&notes::quantised(&fixed, grid, self.beats), Vec::new()))
            }
            Action::Quantise => Some(self.replace(&fixed, notes::quantised(&selected, grid, self.beats))),
            Action::SelectNext(direction) | Action::Nudge(direction) => {
                Some(self.shift(&fixed, &selected, direction, grid.beats(), 1.0))
            }
            Action::ExtendSelection(direction @ (Direction::Up | Direction::Down)) => {
                Some(self.shift(&fixed, &selected, direction, 0.0, OCTAVE))
            }
            Action::ExtendSelection(direction) => {
                let change = if direction == Direction::Left { -grid.beats() } else { grid.beats() };
                Some(self.replace(&fixed, notes::lengthened(&selected, change, grid.beats())))
            }
            _ => {
                return self
                    .act_without_edit(action, selected.is_empty())
                    .then(|| Outcome::Requests(Vec::new()));
            }
        };
        Some(Outcome::Requests(Vec::from_iter(edit.map(Request::Edit))))
    }

    /// Gives whether the action is the roll's.
    fn act_without_edit(&mut self, action: Action, is_selection_empty: bool) -> bool {
        let middle = self.pointer.unwrap_or(self.viewport.notes().center());
        match action {
            Action::SelectAll => self.select(self.notes.clone()),
            Action::Cancel if !is_selection_empty => self.select(Notes::default()),
            Action::Cancel | Action::Enlarge => self.is_open = false,
            Action::ZoomIn => self.viewport.zoom_time(middle, ZOOM_STEP),
            Action::ZoomOut => self.viewport.zoom_time(middle, ZOOM_STEP.recip()),
            Action::ZoomToFit => self.fit(),
            Action::RecordNotes => {
                self.is_recording = !self.is_recording;
                self.has_focus = true;
                self.send_key_input();
                if self.is_recording && self.host == HostKind::Program {
                    self.runtime.lock().change_transport(TransportChange::Play);
                }
            }
            _ => return false,
        }
        true
    }

    /// The notes are played twice, and none is left selected, so that it can be doubled again.
    fn double_loop(&mut self) -> Edit {
        let looped = &self.notes[..self.notes.partition_point(|note| note.beat < self.beats)];
        let copies = notes::moved(looped, self.beats, 0.0).into_iter().map(Note::tidied);
        let notes = self.notes.iter().copied().chain(copies).collect();
        let beats = (2.0 * self.beats).min(MAX_BEATS);
        self.select(Notes::default());
        self.viewport.fit_time(beats, self.bar());
        Edit::Notes { path: self.path.clone(), pattern: self.pattern, notes, beats }
    }

    fn shift(
        &mut self,
        fixed: &[Note],
        selected: &[Note],
        direction: Direction,
        beats: f64,
        semitones: f64,
    ) -> Edit {
        let (beats, semitones) = match direction {
            Direction::Left => (-beats, 0.0),
            Direction::Right => (beats, 0.0),
            Direction::Up => (0.0, semitones),
            Direction::Down => (0.0, -semitones),
        };
        let moved = notes::moved(selected, beats, semitones);
        match moved.first() {
            Some(first) if semitones != 0.0 => {
                self.viewport.reveal_keys(&moved);
                self.audition(*first);
            }
            Some(first) => {
                let start = iced::Point::new(self.viewport.x_of(first.beat), self.viewport.notes().y);
                self.viewport.reveal(start, f32::MAX);
            }
            None => {}
        }
        self.replace(fixed, moved)
    }

    /// At the pointer, or else where they were copied from.
    pub fn paste(&mut self, text: &str) -> Result<Request, Refusal> {
        let pasted = Notes::read(&Value::from_typed(text))
            .map_err(|_| "The clipboard holds no notes. To paste nodes, click the canvas first.")?;
        let grid = self.preferences.grid;
        let pointed = self.pointer.map(|at| grid.at_or_before(self.viewport.beat_at(at.x)));
        let distance =
            pointed.zip(pasted.first()).map_or(0.0, |(beat, first)| beat - grid.nearest(first.beat));
        self.viewport.reveal_keys(&pasted);
        Ok(Request::Edit(self.replace(&self.notes.clone(), notes::moved(&pasted, distance, 0.0))))
    }
}
