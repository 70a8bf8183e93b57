//! Values as they are typed, outside a patch file.

use super::syntax::Item;
use crate::value::Value;

impl Value {
    /// Reads a value as it is typed on a command line, where a word needs no quotes.
    pub fn from_typed(text: &str) -> Self {
        let text = text.trim();
        let as_ron = || Item::root(text).ok()?.value().ok();
        let as_words = || {
            Some(Self::List(
                text.strip_prefix('[')?
                    .strip_suffix(']')
                    .filter(|inside| !inside.contains('['))?
                    .split(',')
                    .map(Self::from_typed)
                    .collect(),
            ))
        };
        text.parse().ok().map(Self::Number).or_else(as_ron).or_else(as_words).unwrap_or_else(|| text.into())
    }
}
