//! Turns baseview's events into iced's, and puts right what an embedded window gets wrong.

use super::keys;
use baseview::{DropData, MouseButton, MouseEvent, ScrollDelta, WindowEvent};
use iced::keyboard::{self, Location, Modifiers};
use iced::{Event, Point, mouse, window};
use keyboard_types::{KeyState, KeyboardEvent};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// X11 repeats a key as a release and a press at once, so a release waits this long for its press.
const REPEAT_GAP: Duration = Duration::from_millis(5);
/// A click often takes the focus to the host's window and back.
const FOCUS_GAP: Duration = Duration::from_millis(200);

#[derive(Default)]
pub struct Input {
    events: VecDeque<Event>,
    modifiers: Modifiers,
    buttons_down: usize,
    /// Each with the time at which it counts.
    release: Option<(KeyboardEvent, Instant)>,
    focus_loss: Option<Instant>,
}

impl Input {
    /// `scale` is in physical pixels for a logical one.
    pub fn push(&mut self, event: baseview::Event, scale: f32, now: Instant) {
        match event {
            baseview::Event::Keyboard(event) => self.push_key(event, now),
            baseview::Event::Mouse(event) => self.push_mouse(event, scale, now),
            baseview::Event::Window(WindowEvent::Unfocused) => self.focus_loss = Some(now + FOCUS_GAP),
            baseview::Event::Window(WindowEvent::Focused) => self.focus_loss = None,
            _ => {}
        }
    }

    pub fn push_resize(&mut self, size: iced::Size, screen_scale: f32) {
        self.events.push_back(Event::Window(window::Event::Rescaled(screen_scale)));
        self.events.push_back(Event::Window(window::Event::Resized(size)));
    }

    pub fn pop(&mut self, now: Instant) -> Option<Event> {
        if let Some((release, _)) = self.release.take_if(|(_, due)| *due <= now) {
            self.translate_key(&release, false);
        }
        if self.focus_loss.take_if(|due| *due <= now && self.buttons_down == 0).is_some() {
            self.set_modifiers(Modifiers::empty());
            self.events.push_back(Event::Window(window::Event::Unfocused));
        }
        self.events.pop_front()
    }

    /// When an event that is held back will count.
    pub fn next_due(&self) -> Option<Instant> {
        self.release
            .iter()
            .map(|(_, due)| *due)
            .chain(self.focus_loss.filter(|_| self.buttons_down == 0))
            .min()
    }

    fn push_key(&mut self, event: KeyboardEvent, now: Instant) {
        let is_down = event.state == KeyState::Down;
        let is_repeat = self.release.take_if(|(release, _)| is_down && release.code == event.code).is_some();
        if let Some((release, _)) = self.release.take() {
            self.translate_key(&release, false);
        }
        if is_down || !cfg!(target_os = "linux") {
            self.translate_key(&event, is_repeat || event.repeat);
        } else {
            self.release = Some((event, now + REPEAT_GAP));
        }
    }

    fn translate_key(&mut self, event: &KeyboardEvent, repeat: bool) {
        self.set_modifiers(keys::modifiers_after(event));
        let key = keys::key(&event.key);
        let modified_key = key.clone();
        let physical_key = keys::place(event.code);
        let location = Location::Standard;
        let modifiers = self.modifiers;
        let text = match &event.key {
            keyboard_types::Key::Character(text) => Some(text.as_str().into()),
            keyboard_types::Key::Named(_) => None,
        };
        self.events.push_back(Event::Keyboard(match event.state {
            KeyState::Down => keyboard::Event::KeyPressed {
                key,
                modified_key,
                physical_key,
                location,
                modifiers,
                text,
                repeat,
            },
            KeyState::Up => {
                keyboard::Event::KeyReleased { key, modified_key, physical_key, location, modifiers }
            }
        }));
    }

    fn push_mouse(&mut self, event: MouseEvent, scale: f32, now: Instant) {
        let moved = |at: baseview::dpi::PhysicalPosition<f64>| mouse::Event::CursorMoved {
            position: Point::new(at.x as f32 / scale, at.y as f32 / scale),
        };
        let (event, modifiers) = match event {
            MouseEvent::CursorMoved { position, modifiers } => (moved(position), Some(modifiers)),
            MouseEvent::ButtonPressed { button, modifiers } => {
                self.buttons_down += 1;
                (mouse::Event::ButtonPressed(button_of(button)), Some(modifiers))
            }
            MouseEvent::ButtonReleased { button, modifiers } => {
                self.buttons_down = 0;
                // The focus is asked for again at each release.
                self.focus_loss = self.focus_loss.map(|_| now + FOCUS_GAP);
                (mouse::Event::ButtonReleased(button_of(button)), Some(modifiers))
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                let delta = match delta {
                    ScrollDelta::Lines { x, y } => mouse::ScrollDelta::Lines { x, y },
                    ScrollDelta::Pixels { x, y } => mouse::ScrollDelta::Pixels { x, y },
                };
                (mouse::Event::WheelScrolled { delta }, Some(modifiers))
            }
            MouseEvent::CursorEntered => (mouse::Event::CursorEntered, None),
            MouseEvent::CursorLeft => (mouse::Event::CursorLeft, None),
            MouseEvent::DragDropped { position, data: DropData::Files(paths), .. } => {
                self.events.push_back(Event::Mouse(moved(position)));
                self.events
                    .extend(paths.into_iter().map(|path| Event::Window(window::Event::FileDropped(path))));
                return;
            }
            _ => return,
        };
        if let Some(modifiers) = modifiers {
            self.set_modifiers(keys::modifiers(modifiers));
        }
        // Each event lays out the interface, so only the last of a run of moves is kept.
        let is_move = |event: &Event| matches!(event, Event::Mouse(mouse::Event::CursorMoved { .. }));
        let event = Event::Mouse(event);
        if is_move(&event) && self.events.back().is_some_and(is_move) {
            self.events.pop_back();
        }
        self.events.push_back(event);
    }

    fn set_modifiers(&mut self, modifiers: Modifiers) {
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.events.push_back(Event::Keyboard(keyboard::Event::ModifiersChanged(modifiers)));
        }
    }
}

fn button_of(button: MouseButton) -> mouse::Button {
    match button {
        MouseButton::Left => mouse::Button::Left,
        MouseButton::Middle => mouse::Button::Middle,
        MouseButton::Right => mouse::Button::Right,
        _ => mouse::Button::Other(0),
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use keyboard_types::{Code, Key};

    fn heard(events: Vec<(u64, baseview::Event)>) -> Vec<&'static str> {
        let start = Instant::now();
        let mut input = Input::default();
        let mut heard = Vec::new();
        for (millis, event) in
            events.into_iter().chain([(9000, baseview::Event::Window(WindowEvent::WillClose))])
        {
            let now = start + Duration::from_millis(millis);
            heard.extend(std::iter::from_fn(|| input.pop(now)).map(|event| match event {
                Event::Keyboard(keyboard::Event::KeyPressed { repeat: true, .. }) => "repeat",
                Event::Keyboard(keyboard::Event::KeyPressed { .. }) => "press",
                Event::Keyboard(keyboard::Event::KeyReleased { .. }) => "release",
                Event::Window(window::Event::Unfocused) => "unfocused",
                _ => "other",
            }));
            input.push(event, 1.0, now);
        }
        heard
    }

    #[test]
    fn a_held_key_repeats_and_is_not_struck_again() {
        let key = |millis, state| {
            let event = KeyboardEvent {
                state,
                key: Key::Character("a".into()),
                code: Code::KeyA,
                ..Default::default()
            };
            (millis, baseview::Event::Keyboard(event))
        };
        let [down, up] = [KeyState::Down, KeyState::Up];
        let events =
            vec![key(0, down), key(500, up), key(501, down), key(530, up), key(560, down), key(600, up)];
        assert_eq!(heard(events), ["press", "repeat", "release", "press", "release"]);
    }

    #[test]
    fn only_a_lasting_loss_of_the_focus_counts() {
        let window = |millis, event| (millis, baseview::Event::Window(event));
        assert_eq!(heard(vec![window(0, WindowEvent::Unfocused), window(20, WindowEvent::Focused)]), [""; 0]);
        assert_eq!(heard(vec![window(0, WindowEvent::Unfocused)]), ["unfocused"]);
    }
}
