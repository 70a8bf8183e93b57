//! What a node's `set` holds.

pub mod notes;

use crate::sound::Sound;
use notes::Notes;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    Number(f64),
    Text(String),
    Bool(bool),
    List(Vec<Value>),
    /// RON text that is kept as it is, for a name that this build does not know.
    Verbatim(String),
    /// In the text it is its id. The sound itself stands at the end.
    #[doc(hidden)]
    Sound(Sound),
    /// In the text it is a list of lists.
    #[doc(hidden)]
    Notes(Notes),
}

impl Value {
    pub(crate) fn as_knob(&self) -> Option<f64> {
        match *self {
            Self::Number(number) if number.is_finite() => Some(number),
            Self::Bool(on) => Some(on.into()),
            _ => None,
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

/// By way of its shortest text, so that a file says 0.3 and not 0.30000001192092896.
impl From<f32> for Value {
    fn from(number: f32) -> Self {
        Self::Number(number.to_string().parse().unwrap_or(number.into()))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// The value as RON.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            // In full, such a number would read back as an integer that overflows, or fill a line with zeros.
            Self::Number(number) if number.abs() >= 1e15 || number.abs() < 1e-15 && *number != 0.0 => {
                write!(f, "{number:e}")
            }
            Self::Number(number) => write!(f, "{}", number + 0.0),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Bool(on) => write!(f, "{on}"),
            Self::Verbatim(text) => f.write_str(text),
            Self::Sound(sound) => write!(f, "\"{}\"", sound.id()),
            Self::Notes(notes) => {
                write!(f, "[{}]", notes.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::List(items) => {
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

pub(crate) fn quoted(text: &str) -> String {
    // RON's own writer would also escape apostrophes, which prose is full of.
    let escaped =
        |letter: char| if letter == '\'' { letter.to_string() } else { letter.escape_debug().to_string() };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
