//! RON taken apart one level at a time, so that each piece keeps its place in the text.

use super::tokens::{Token, tokens};
use crate::patch::{Position, Value};
use ron::value::RawValue;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use std::fmt;

/// A value's text: a slice of the whole file.
#[derive(Clone, Copy)]
pub(super) struct Item<'a>(pub &'a str);

pub(super) struct Field<'a> {
    pub name: String,
    /// The name's own text, or else the value's.
    pub name_item: Item<'a>,
    pub value: Item<'a>,
}

enum Parts<'a> {
    Fields(Vec<Field<'a>>),
    Items(Vec<Item<'a>>),
}

impl<'a> Item<'a> {
    /// Checks the syntax of the whole text.
    pub fn root(text: &'a str) -> Result<Self, ron::error::SpannedError> {
        ron::from_str::<de::IgnoredAny>(text).map(|_| Self(text))
    }

    /// The fields of a struct or the entries of a map, repeated ones included.
    pub fn fields(self) -> Option<Vec<Field<'a>>> {
        match self.parse()? {
            Parts::Fields(fields) => Some(fields),
            Parts::Items(items) => items.is_empty().then(Vec::new),
        }
    }

    /// The items of a list or a tuple.
    pub fn items(self) -> Option<Vec<Item<'a>>> {
        match self.parse()? {
            Parts::Items(items) => Some(items),
            Parts::Fields(_) => None,
        }
    }

    pub fn parse<T: Deserialize<'a>>(self) -> Option<T> {
        ron::from_str(self.0).ok()
    }

    /// Without the comments round it.
    pub fn bare(self) -> Self {
        let mut pieces =
            tokens(self.0).filter(|(_, token, piece)| *token != Token::Comment && !piece.trim().is_empty());
        let Some((start, _, first)) = pieces.next() else { return self };
        let end = pieces.last().map_or(start + first.len(), |(offset, _, piece)| offset + piece.len());
        Self(&self.0[start..end])
    }

    /// Fails with the innermost item that is no value.
    pub fn value(self) -> Result<Value, Self> {
        let whole = || self.parse::<i64>().map(|whole| whole as f64);
        let single = (self.parse().or_else(whole).map(Value::Number))
            .or_else(|| self.parse().map(Value::Text))
            .or_else(|| self.parse().map(Value::Bool));
        match single {
            Some(value) => Ok(value),
            None if self.0.trim_start().starts_with(char::is_alphabetic) => Err(self),
            None => self
                .items()
                .ok_or(self)?
                .into_iter()
                .map(Self::value)
                .collect::<Result<_, _>>()
                .map(Value::List),
        }
    }
}

impl<'de> Deserialize<'de> for Parts<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PartsVisitor)
    }
}

struct PartsVisitor;

impl<'de> Visitor<'de> for PartsVisitor {
    type Value = Parts<'de>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a struct, map, list or tuple")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Parts::Items(Vec::new()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(raw) = seq.next_element::<&RawValue>()? {
            items.push(Item(raw.get_ron().trim()));
        }
        Ok(Parts::Items(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut fields = Vec::new();
        while let Some(Name(name, text)) = map.next_key()? {
            let value = Item(map.next_value::<&RawValue>()?.get_ron().trim());
            fields.push(Field { name, name_item: text.map_or(value, Item), value });
        }
        Ok(Parts::Fields(fields))
    }
}

/// A field's name or a map's key, with its text where the parser lends it.
struct Name<'a>(String, Option<&'a str>);

impl<'de> Deserialize<'de> for Name<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(NameVisitor)
    }
}

struct NameVisitor;

impl<'de> Visitor<'de> for NameVisitor {
    type Value = Name<'de>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a name")
    }

    fn visit_borrowed_str<E>(self, name: &'de str) -> Result<Self::Value, E> {
        Ok(Name(name.to_owned(), Some(name)))
    }

    fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
        Ok(Name(name.to_owned(), None))
    }
}

/// Finds the line and column of any item of one text.
pub(super) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        Self { text, starts: std::iter::once(0).chain(breaks).collect() }
    }

    pub fn position(&self, item: Item) -> Position {
        self.position_at(item.0.as_ptr().addr().saturating_sub(self.text.as_ptr().addr()))
    }

    pub fn position_at(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset);
        let before = &self.text[self.starts[line - 1]..offset];
        // A key is lent without its opening quote.
        Position { line, column: before.strip_suffix('"').unwrap_or(before).chars().count() + 1 }
    }
}
