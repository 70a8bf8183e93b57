//! Settings: what changes a node's memory or structure, and so rebuilds it.

use super::syntax::Syntax;
use crate::choices::Choice;
use crate::sound::Sound;
use crate::unwind::catch;
use crate::value::Value;
use crate::value::notes::Notes;
use std::sync::Arc;

/// Names one setting of the node that declared it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SettingId(pub(crate) usize);

impl SettingId {
    #[doc(hidden)]
    pub const fn declared_at(index: usize) -> Self {
        Self(index)
    }

    /// The setting that is declared `count` places after this one.
    #[doc(hidden)]
    pub const fn later_by(self, count: usize) -> Self {
        Self(self.0 + count)
    }
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Options {
    Words(&'static [&'static str]),
    Count {
        min: usize,
        max: usize,
    },
    /// A number from 1 to `max`, or `word`, which the node reads as 0.
    WordOrNumber {
        word: &'static str,
        max: usize,
    },
    Number {
        min: f64,
        max: f64,
        default: f64,
    },
    Switch,
    List(List),
    /// A list of these words, empty by default.
    WordList(&'static [&'static str]),
    Text,
    /// A recorded sound, or `""` for none.
    #[doc(hidden)]
    Sound,
    /// Text that must obey a syntax.
    #[doc(hidden)]
    Checked(Syntax),
    #[doc(hidden)]
    Notes,
}

/// A list of finite numbers, or of pairs of them.
#[derive(Clone, Copy, Debug)]
pub struct List {
    pub of_pairs: bool,
    /// Of every number in it.
    pub range: (f64, f64),
    /// Pairs are laid end to end, here and for the node.
    pub default: &'static [f64],
    /// What the list must be, to complete "write …".
    pub rule: &'static str,
    pub obeys: fn(&[f64]) -> bool,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setting {
    pub name: &'static str,
    pub help: &'static str,
    pub options: Options,
    default: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stored {
    /// A count, or a word's place in its list.
    Code(usize),
    Numbers(Arc<[f64]>),
    Text(Arc<str>),
    Sound(Option<Sound>),
    Notes(Notes),
}

impl Setting {
    pub const fn choice<C: Choice>(name: &'static str, help: &'static str) -> Self {
        Self { name, help, options: Options::Words(C::NAMES), default: 0 }
    }

    pub const fn choices<C: Choice>(name: &'static str, help: &'static str) -> Self {
        Self { name, help, options: Options::WordList(C::NAMES), default: 0 }
    }

    pub const fn count(name: &'static str, help: &'static str, min: usize, max: usize) -> Self {
        Self { name, help, options: Options::Count { min, max }, default: min }
    }

    pub const fn number(
        name: &'static str,
        help: &'static str,
        (min, max): (f64, f64),
        default: f64,
    ) -> Self {
        Self { name, help, options: Options::Number { min, max, default }, default: 0 }
    }

    pub const fn switch(name: &'static str, help: &'static str, is_on: bool) -> Self {
        Self { name, help, options: Options::Switch, default: is_on as usize }
    }

    pub const fn word_or_number(
        name: &'static str,
        help: &'static str,
        word: &'static str,
        max: usize,
    ) -> Self {
        Self { name, help, options: Options::WordOrNumber { word, max }, default: 0 }
    }

    pub const fn list(name: &'static str, help: &'static str, list: List) -> Self {
        Self { name, help, options: Options::List(list), default: 0 }
    }

    /// The editor shows it on the node.
    pub const fn text(name: &'static str, help: &'static str) -> Self {
        Self { name, help, options: Options::Text, default: 0 }
    }

    #[doc(hidden)]
    pub const fn sound(name: &'static str, help: &'static str) -> Self {
        Self { name, help, options: Options::Sound, default: 0 }
    }

    #[doc(hidden)]
    pub const fn checked(name: &'static str, help: &'static str, syntax: Syntax) -> Self {
        Self { name, help, options: Options::Checked(syntax), default: 0 }
    }

    #[doc(hidden)]
    pub const fn notes(name: &'static str, help: &'static str) -> Self {
        Self { name, help, options: Options::Notes, default: 0 }
    }

    pub const fn default(self, default: usize) -> Self {
        Self { default, ..self }
    }

    pub fn default_value(&self) -> Value {
        self.spell(&self.stored(None))
    }

    /// Every value that the setting takes, where they can be listed.
    pub fn values(&self) -> Option<Vec<Value>> {
        let count = match self.options {
            Options::Words(words) => words.len(),
            Options::WordOrNumber { max, .. } => max + 1,
            Options::Switch => 2,
            _ => return None,
        };
        Some((0..count).map(|code| self.spell(&Stored::Code(code))).collect())
    }

    pub fn takes(&self, value: &Value) -> bool {
        self.read(value).is_some()
    }

    /// What it takes, to complete "write …".
    pub fn rule(&self) -> String {
        match self.options {
            Options::Words(words) => format!("one of: {}", words.join(", ")),
            Options::Count { min, max } => format!("a whole number from {min} to {max}"),
            Options::WordOrNumber { word, max } => format!("{word:?} or a whole number from 1 to {max}"),
            Options::Number { min, max, .. } => format!("a number from {min} to {max}"),
            Options::Switch => "true or false".to_owned(),
            Options::List(list) => list.rule.to_owned(),
            Options::WordList(words) => {
                format!("a list of words in quotes, each one of: {}", words.join(", "))
            }
            Options::Text => "any text".to_owned(),
            Options::Checked(syntax) => syntax.rule.to_owned(),
            Options::Notes => {
                "a list of notes, each [beat, key, length in beats, velocity], as in [[0, 60, 1, 0.8]]"
                    .to_owned()
            }
            Options::Sound => "the id of one of the patch's sounds: --load puts a file there".to_owned(),
        }
    }

    /// Where `value` goes wrong, for a setting whose values are too long to say only that they do.
    pub(crate) fn fault_of(&self, value: &Value) -> Option<String> {
        match (self.options, value) {
            (Options::Checked(syntax), Value::Text(text)) => {
                syntax.mistake_in(text).map(|mistake| mistake.to_string())
            }
            (Options::Notes, _) => Notes::read(value).err(),
            _ => None,
        }
    }

    /// The same value, in the form that is cheapest to copy.
    #[doc(hidden)]
    pub fn shared(&self, value: Value) -> Value {
        if let Options::Notes = self.options { Notes::read(&value).map_or(value, Value::from) } else { value }
    }

    pub(crate) fn spell(&self, stored: &Stored) -> Value {
        let list = |numbers: &[f64]| Value::List(numbers.iter().copied().map(Value::Number).collect());
        match (self.options, stored) {
            (Options::Words(words), Stored::Code(code)) => words[*code].into(),
            (Options::WordOrNumber { word, .. }, Stored::Code(0)) => word.into(),
            (Options::Switch, Stored::Code(code)) => Value::Bool(*code != 0),
            (Options::Number { .. }, Stored::Numbers(numbers)) => Value::Number(numbers[0]),
            (_, Stored::Code(code)) => Value::Number(*code as f64),
            (Options::List(List { of_pairs: true, .. }), Stored::Numbers(numbers)) => {
                Value::List(numbers.chunks(2).map(list).collect())
            }
            (Options::WordList(words), Stored::Numbers(codes)) => {
                Value::List(codes.iter().map(|&code| words[code as usize].into()).collect())
            }
            (_, Stored::Numbers(numbers)) => list(numbers),
            (_, Stored::Text(text)) => Value::from(&**text),
            (_, Stored::Notes(notes)) => notes.clone().into(),
            (_, Stored::Sound(sound)) => sound.clone().map_or_else(|| "".into(), Value::Sound),
        }
    }

    /// `value` if it is legal, else the default.
    pub(crate) fn stored(&self, value: Option<&Value>) -> Stored {
        value.and_then(|value| self.read(value)).unwrap_or_else(|| match self.options {
            Options::List(list) => Stored::Numbers(list.default.into()),
            Options::Number { default, .. } => Stored::Numbers([default].into()),
            Options::WordList(_) => Stored::Numbers([].into()),
            Options::Text => Stored::Text("".into()),
            Options::Checked(syntax) => Stored::Text(syntax.default.into()),
            Options::Notes => Stored::Notes(Notes::default()),
            Options::Sound => Stored::Sound(None),
            _ => Stored::Code(self.default),
        })
    }

    /// The nearest legal value, or `None` for one of the wrong kind.
    pub(crate) fn read(&self, value: &Value) -> Option<Stored> {
        let code = |words: &[&str], value: &Value| {
            words
                .iter()
                .position(|word| matches!(value, Value::Text(text) if word.eq_ignore_ascii_case(text)))
        };
        // One item stands for a list of one.
        let items = if let Value::List(items) = value { items } else { std::slice::from_ref(value) };
        Some(match (self.options, value) {
            (Options::Words(words), _) => Stored::Code(code(words, value)?),
            (Options::WordList(words), _) => Stored::Numbers(
                items.iter().map(|item| Some(code(words, item)? as f64)).collect::<Option<_>>()?,
            ),
            (Options::WordOrNumber { word, .. }, Value::Text(text)) if word.eq_ignore_ascii_case(text) => {
                Stored::Code(0)
            }
            (Options::Text, Value::Text(text)) => Stored::Text(text.as_str().into()),
            (Options::Checked(syntax), Value::Text(text)) if syntax.mistake_in(text).is_none() => {
                Stored::Text(text.as_str().into())
            }
            // A command line cannot tell the text 0.5 from the number, or (a) from a list.
            (Options::Checked(_), Value::List(items)) if items.len() == 1 => return self.read(&items[0]),
            (Options::Checked(_), Value::Number(_)) => return self.read(&Value::Text(value.to_string())),
            (Options::Notes, _) => Stored::Notes(Notes::read(value).ok()?),
            (Options::Sound, Value::Sound(sound)) => Stored::Sound(Some(sound.clone())),
            (Options::Sound, Value::Text(text)) if text.is_empty() => Stored::Sound(None),
            (Options::List(list), _) => Stored::Numbers(list.read(items)?.into()),
            (_, Value::Number(number)) if !number.is_finite() => return None,
            (Options::Switch, _) => Stored::Code((value.as_knob()? != 0.0).into()),
            (Options::Number { min, max, .. }, Value::Number(number)) => {
                Stored::Numbers([number.clamp(min, max)].into())
            }
            (Options::Count { min, max }, Value::Number(number)) => {
                Stored::Code((number.round() as usize).clamp(min, max))
            }
            (Options::WordOrNumber { max, .. }, Value::Number(number)) => {
                Stored::Code((number.round() as usize).min(max))
            }
            _ => return None,
        })
    }
}

impl List {
    fn read(self, items: &[Value]) -> Option<Vec<f64>> {
        let mut numbers = Vec::new();
        for item in items {
            let row = match item {
                Value::List(pair) if self.of_pairs && pair.len() == 2 => pair,
                _ if self.of_pairs => return None,
                _ => std::slice::from_ref(item),
            };
            for value in row {
                numbers
                    .push(value.as_knob().filter(|number| (self.range.0..=self.range.1).contains(number))?);
            }
        }
        (catch(|| (self.obeys)(&numbers)) == Ok(true)).then_some(numbers)
    }
}

/// The values of one node's settings. Each is read by the method for its kind.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings(Vec<Stored>);

impl Settings {
    pub(crate) fn read<'a>(declared: &[Setting], value_of: impl Fn(&str) -> Option<&'a Value>) -> Self {
        Self(declared.iter().map(|setting| setting.stored(value_of(setting.name))).collect())
    }

    pub fn count(&self, id: SettingId) -> usize {
        match self.0[id.0] {
            Stored::Code(code) => code,
            _ => panic!("the setting is not a count or a choice"),
        }
    }

    pub fn is_on(&self, id: SettingId) -> bool {
        self.count(id) != 0
    }

    pub fn number(&self, id: SettingId) -> f64 {
        self.numbers(id)[0]
    }

    pub fn choice<C: Choice>(&self, id: SettingId) -> C {
        C::ALL[self.count(id)]
    }

    pub fn choices<C: Choice>(&self, id: SettingId) -> Vec<C> {
        self.numbers(id).iter().map(|&code| C::ALL[code as usize]).collect()
    }

    pub fn text(&self, id: SettingId) -> &str {
        match &self.0[id.0] {
            Stored::Text(text) => text,
            _ => panic!("the setting is not a text"),
        }
    }

    #[doc(hidden)]
    pub fn sound(&self, id: SettingId) -> Option<&Sound> {
        match &self.0[id.0] {
            Stored::Sound(sound) => sound.as_ref(),
            _ => panic!("the setting is not a sound"),
        }
    }

    #[doc(hidden)]
    pub fn notes(&self, id: SettingId) -> &Notes {
        match &self.0[id.0] {
            Stored::Notes(notes) => notes,
            _ => panic!("the setting is not a list of notes"),
        }
    }

    pub fn numbers(&self, id: SettingId) -> &[f64] {
        match &self.0[id.0] {
            Stored::Numbers(numbers) => numbers,
            _ => panic!("the setting is not a list"),
        }
    }
}
