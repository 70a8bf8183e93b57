//! What can be wrong with a patch, and where.

use crate::id::{NodeId, Port};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The patch plays, though perhaps not as meant.
    Warning,
    /// A name that this build does not know: a slip, or something from a later one. The rest can play.
    Unknown,
    Error,
}

/// Counted from 1. A column is a character, not a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// A part of a patch, by which a problem is traced back to the text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Kind(NodeId),
    Name(NodeId, String),
    Value(NodeId, String),
    /// The subpatch that the wire is in, if any, and its place in the list there.
    From(Option<NodeId>, usize),
    To(Option<NodeId>, usize),
    /// The entry's place in the list.
    Panel(usize),
    /// The snapshot's place in the list, and which of its inputs.
    Snapshot(usize, Option<Port>),
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    pub severity: Severity,
    pub position: Option<Position>,
    pub cause: String,
    pub suggestion: String,
    pub(super) place: Option<Place>,
}

impl Problem {
    pub(super) fn error(cause: impl Into<String>, suggestion: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            position: None,
            cause: cause.into(),
            suggestion: suggestion.into(),
            place: None,
        }
    }

    pub(super) fn warning(cause: impl Into<String>, suggestion: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(cause, suggestion) }
    }

    /// A name that is none of `known`.
    pub(super) fn unknown<'a>(cause: String, name: &str, known: impl Iterator<Item = &'a str>) -> Self {
        const MAX_LISTED: usize = 24;
        let known: Vec<&str> = known.collect();
        let suggestion = match nearest(name, known.iter().copied()) {
            Some(meant) => format!("did you mean {meant:?}?"),
            None if known.is_empty() => "it has none".to_owned(),
            None => {
                let listed: Vec<_> = known
                    .iter()
                    .take(MAX_LISTED)
                    .map(|name| name.chars().take(64).flat_map(char::escape_debug).collect::<String>())
                    .collect();
                format!(
                    "use one of: {}{}",
                    listed.join(", "),
                    if known.len() > MAX_LISTED { ", …" } else { "" }
                )
            }
        };
        Self { severity: Severity::Unknown, ..Self::error(cause, suggestion) }
    }

    pub(super) fn fatal(self) -> Self {
        Self { severity: Severity::Error, ..self }
    }

    pub(super) fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity != Severity::Warning
    }

    /// Whether no part of the patch can be played.
    pub fn is_fatal(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.cause, self.suggestion)
    }
}

impl std::error::Error for Problem {}

/// The name that `typed` is most likely a slip for.
pub fn nearest<'a>(typed: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const MAX_NAME: usize = 64;
    let typed: String = typed.to_lowercase().chars().take(MAX_NAME).collect();
    let likeness = |name: &str| {
        let name: String = name.to_lowercase().chars().take(MAX_NAME).collect();
        let shortened =
            typed.len() >= 3 && name.starts_with(&typed) || name.len() >= 3 && typed.starts_with(&name);
        let longer = typed.chars().count().max(name.chars().count()).max(1);
        (1.0 - strsim::osa_distance(&typed, &name) as f64 / longer as f64).max(if shortened {
            0.6
        } else {
            0.0
        })
    };
    // Among thousands, only those that start alike are worth the time.
    const MAX_COMPARED: usize = 500;
    let mut known: Vec<&str> = known.collect();
    if known.len() > MAX_COMPARED {
        known.sort_by_cached_key(|name| {
            std::cmp::Reverse(name.bytes().zip(typed.bytes()).take_while(|(a, b)| a == b).count())
        });
    }
    let scored = known
        .into_iter()
        .take(MAX_COMPARED)
        .map(|name| (likeness(name), name))
        .filter(|(likeness, _)| *likeness >= 0.5);
    scored.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, name)| name)
}
