//! Written notes, as a piano roll holds them.

use super::Value;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// In a whole patch. Their text then still fits the limit of a file.
pub const MAX_NOTES: usize = 200_000;
pub const MAX_BEATS: f64 = 100_000.0;
pub const MAX_KEY: f64 = 127.0;
/// Times are written to six decimals. One that lies that near to one of these ticks is played exactly there,
/// so that 0.333333 is a third.
pub const TICKS_PER_BEAT: f64 = 19_200.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Note {
    pub beat: f64,
    /// MIDI's number. A fraction lies between two keys.
    pub key: f64,
    /// In beats.
    pub length: f64,
    /// From 0 to 1.
    pub velocity: f64,
}

impl Note {
    pub fn start(&self) -> f64 {
        on_tick(self.beat)
    }

    pub fn end(&self) -> f64 {
        on_tick(self.beat) + on_tick(self.length)
    }

    /// By time, and then by key.
    pub fn order(&self, other: &Self) -> Ordering {
        self.fields().partial_cmp(&other.fields()).unwrap_or(Ordering::Equal)
    }

    /// Within the limits, and with no more than six decimals.
    pub fn tidied(self) -> Self {
        let tidy = |value: f64, max: f64| (value.max(0.0).min(max) * 1e6).round() / 1e6;
        Self {
            beat: tidy(self.beat, MAX_BEATS),
            key: tidy(self.key, MAX_KEY),
            length: tidy(self.length, MAX_BEATS),
            velocity: tidy(self.velocity, 1.0),
        }
    }

    fn fields(&self) -> [f64; 4] {
        [self.beat, self.key, self.length, self.velocity]
    }

    fn read(value: &Value) -> Result<Self, String> {
        let Value::List(items) = value else { return Err("is no list".to_owned()) };
        let [Value::Number(beat), Value::Number(key), Value::Number(length), Value::Number(velocity)] =
            items[..]
        else {
            return Err("is not four numbers".to_owned());
        };
        let limits = [
            ("beat", beat, MAX_BEATS),
            ("key", key, MAX_KEY),
            ("length", length, MAX_BEATS),
            ("velocity", velocity, 1.0),
        ];
        match limits.into_iter().find(|(_, value, max)| !(0.0..=*max).contains(value)) {
            Some((name, value, max)) => {
                Err(format!("has a {name} of {}, outside 0 to {max}", Value::Number(value)))
            }
            None => Ok(Self { beat, key, length, velocity }),
        }
    }
}

fn on_tick(beats: f64) -> f64 {
    let tick = (beats * TICKS_PER_BEAT).round() / TICKS_PER_BEAT;
    if (tick - beats).abs() < 2e-6 { tick } else { beats }
}

/// As RON.
impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [beat, key, length, velocity] = self.fields().map(Value::Number);
        write!(f, "[{beat}, {key}, {length}, {velocity}]")
    }
}

/// In [`Note::order`]. They are shared and never changed, so an undo step copies only a pointer.
#[derive(Clone, Debug, Default)]
pub struct Notes(Arc<[Note]>);

impl Notes {
    /// Or what is wrong with the first item that is no note.
    pub fn read(value: &Value) -> Result<Self, String> {
        match value {
            Value::Notes(notes) => Ok(notes.clone()),
            Value::List(items) => {
                let note =
                    |(index, item)| Note::read(item).map_err(|cause| format!("note {} {cause}", index + 1));
                Ok(Self::sorted(items.iter().enumerate().map(note).collect::<Result<_, _>>()?))
            }
            _ => Err("it is no list".to_owned()),
        }
    }

    fn sorted(mut notes: Vec<Note>) -> Self {
        notes.sort_by(Note::order);
        Self(notes.into())
    }
}

/// Each must be within the limits: see [`Note::tidied`].
impl FromIterator<Note> for Notes {
    fn from_iter<I: IntoIterator<Item = Note>>(notes: I) -> Self {
        Self::sorted(Vec::from_iter(notes))
    }
}

impl std::ops::Deref for Notes {
    type Target = [Note];

    fn deref(&self) -> &[Note] {
        &self.0
    }
}

impl PartialEq for Notes {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl From<Notes> for Value {
    fn from(notes: Notes) -> Self {
        if notes.is_empty() { Self::List(Vec::new()) } else { Self::Notes(notes) }
    }
}
