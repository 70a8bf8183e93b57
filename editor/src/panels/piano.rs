//! The piano, played with the pointer or with the computer's keys.

use crate::widgets::paint::{Align, Painter};
use crate::widgets::style;
use crate::widgets::surface::{Pointer, PointerAction};
use eigenpatch_graph::{Event, Message};
use eigenpatch_runtime::units::note_name;
use iced::keyboard::key::{Code, Key, Physical};
use iced::{Color, Rectangle, Size};
use std::ops::RangeInclusive;

pub const HELP: &str =
    "Click lower on a key to play louder. The letters are the computer's keys; Z and X change octave.";

const KEYS: RangeInclusive<u8> = 36..=96;
const TYPED_VELOCITY: u8 = 96;
const MARGIN: f32 = 8.0;

/// By their place on the keyboard, a semitone apart, with the letters that QWERTY has there.
#[rustfmt::skip]
const TYPING_KEYS: [(Code, &str); 18] = [
    (Code::KeyA, "A"), (Code::KeyW, "W"), (Code::KeyS, "S"), (Code::KeyE, "E"), (Code::KeyD, "D"), (Code::KeyF, "F"),
    (Code::KeyT, "T"), (Code::KeyG, "G"), (Code::KeyY, "Y"), (Code::KeyH, "H"), (Code::KeyU, "U"), (Code::KeyJ, "J"),
    (Code::KeyK, "K"), (Code::KeyO, "O"), (Code::KeyL, "L"), (Code::KeyP, "P"), (Code::Semicolon, ";"), (Code::Quote, "'"),
];

/// What holds a note down.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Key(Physical),
    Pointer,
}

pub struct Piano {
    /// The note of the first typing key.
    base: u8,
    /// Each holder keeps its note, whatever happens to the octave meanwhile.
    held: Vec<(Holder, u8)>,
    is_pointer_down: bool,
    /// A bit for each key that is down, whatever plays it.
    lit: u128,
    /// Those of the user's own layout, for the keys that have been pressed.
    letters: [String; TYPING_KEYS.len()],
}

type Events = std::vec::IntoIter<Event>;

impl Piano {
    pub fn new() -> Self {
        Self {
            base: 60,
            held: Vec::new(),
            is_pointer_down: false,
            lit: 0,
            letters: TYPING_KEYS.map(|(_, letter)| letter.to_owned()),
        }
    }

    pub fn show(&mut self, event: Event) {
        match event.message {
            Message::NoteOn { key, .. } => self.lit |= 1 << (key % 128),
            Message::NoteOff { key } => self.lit &= !(1 << (key % 128)),
            message if message.ends_all_notes() => self.lit = 0,
            _ => {}
        }
    }

    pub fn key_down(&mut self, place: Physical, key: &Key) -> Events {
        match place {
            Physical::Code(Code::KeyZ) => self.base = (self.base - 12).max(12),
            Physical::Code(Code::KeyX) => self.base = (self.base + 12).min(108),
            _ => {}
        }
        let offset = TYPING_KEYS.iter().position(|&(code, _)| place == Physical::Code(code));
        if let (Some(offset), Key::Character(letter)) = (offset, key) {
            self.letters[offset] = letter.to_uppercase();
        }
        self.put(Holder::Key(place), offset.map(|offset| self.base + offset as u8), TYPED_VELOCITY)
    }

    pub fn is_playing(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn key_up(&mut self, place: Physical) -> Events {
        self.put(Holder::Key(place), None, 0)
    }

    pub fn update(&mut self, pointer: Pointer) -> Events {
        match pointer.action {
            PointerAction::Press { .. } => self.is_pointer_down = true,
            PointerAction::Release => self.is_pointer_down = false,
            _ => {}
        }
        let under = keys_back_to_front()
            .rev()
            .map(|key| (key, key_area(key, pointer.size)))
            .find(|(_, area)| area.contains(pointer.at));
        let under = under.filter(|_| self.is_pointer_down);
        let velocity = under.map_or(0.0, |(_, area)| 30.0 + 97.0 * (pointer.at.y - area.y) / area.height);
        self.put(Holder::Pointer, under.map(|(key, _)| key), velocity as u8)
    }

    pub fn release_all(&mut self) -> Events {
        self.is_pointer_down = false;
        self.held.drain(..).map(|(_, key)| Message::NoteOff { key }.on(0)).collect::<Vec<_>>().into_iter()
    }

    /// Moves a holder onto a key, or off the keys.
    fn put(&mut self, holder: Holder, key: Option<u8>, velocity: u8) -> Events {
        let before = self.held.iter().find(|held| held.0 == holder).map(|held| held.1);
        let mut events = Vec::new();
        if before != key {
            self.held.retain(|held| held.0 != holder);
            events.extend(before.filter(|&key| !self.is_down(key)).map(|key| Message::NoteOff { key }.on(0)));
            events.extend(key.map(|key| Message::NoteOn { key, velocity }.on(0)));
            self.held.extend(key.map(|key| (holder, key)));
        }
        events.into_iter()
    }

    fn is_down(&self, key: u8) -> bool {
        self.held.iter().any(|held| held.1 == key)
    }

    pub fn draw(&self, painter: &mut Painter) {
        let bounds = painter.bounds();
        painter.fill(bounds, 0.0, style::PANEL);
        for key in keys_back_to_front() {
            let area = key_area(key, bounds.size()) + iced::Vector::new(bounds.x, bounds.y);
            let (face, ink) = match (self.is_down(key) || self.lit >> key & 1 == 1, is_black(key)) {
                (true, _) => (style::ACCENT, style::WELL),
                (false, true) => (style::WELL, style::DIM),
                (false, false) => (style::IVORY, Color { a: 0.7, ..style::WELL }),
            };
            painter.fill(Rectangle { width: area.width - 1.0, ..area }, 2.5, face);
            let letter = key.checked_sub(self.base).and_then(|offset| self.letters.get(usize::from(offset)));
            let place = Rectangle {
                x: area.x - 4.0,
                y: area.y + area.height - 17.0,
                width: area.width + 7.0,
                height: 16.0,
            };
            match letter {
                Some(letter) => painter.bold(letter, place, Align::Center, 10.0, ink),
                None if key.is_multiple_of(12) => {
                    painter.text(&note_name(key.into()), place, Align::Center, 9.0, Color { a: 0.45, ..ink })
                }
                None => {}
            }
        }
    }
}

pub fn is_typing_key(place: Physical) -> bool {
    TYPING_KEYS.iter().any(|&(code, _)| place == Physical::Code(code))
}

pub fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

fn keys_back_to_front() -> impl DoubleEndedIterator<Item = u8> {
    KEYS.filter(|&key| !is_black(key)).chain(KEYS.filter(|&key| is_black(key)))
}

fn key_area(key: u8, size: Size) -> Rectangle {
    let whites_before = |end: u8| (*KEYS.start()..end).filter(|&key| !is_black(key)).count() as f32;
    let width = (size.width - 2.0 * MARGIN) / whites_before(KEYS.end() + 1);
    let height = size.height - 2.0 * MARGIN;
    let white = Rectangle { x: MARGIN + width * whites_before(key), y: MARGIN, width, height };
    if is_black(key) {
        Rectangle { x: white.x - 0.32 * width, width: 0.64 * width, height: 0.6 * height, ..white }
    } else {
        white
    }
}
