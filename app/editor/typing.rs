//! What is typed into a field, and takes effect on Enter.

use super::canvas::Selection;
use super::dial::Dial;
use super::popup::Choice;
use super::words::NOTE_NAMES;
use super::*;
use eigenpatch_graph::patch::{Problem, check_value, validate};
use eigenpatch_graph::spec::{Options, Setting};
use eigenpatch_nodes::REGISTRY;

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Id(NodeId),
    Setting(Port),
    /// One item of a list, and which number of it if it is a pair.
    Item(Port, usize, Option<usize>),
    Number(Control),
    /// The name of the selection in the user's own library.
    Shelf,
}

impl Editor {
    /// What a field shows: what is being typed there, or else what it stands for.
    pub fn text_of(&self, field: &Field, present: impl FnOnce() -> String) -> String {
        self.draft
            .as_ref()
            .filter(|(drafted, _)| drafted == field)
            .map_or_else(present, |(_, text)| text.clone())
    }

    /// A draft that is refused stays, to be put right.
    pub fn enter_draft(&mut self) {
        let Some((field, text)) = self.draft.clone() else { return };
        match self.enter(&field, text.trim()) {
            Ok(()) => (self.draft, self.notice) = (None, None),
            Err(refusal) => self.complain(refusal),
        }
    }

    /// What was typed counts when the user moves on, as it does in any form.
    pub fn leave_field(&mut self) {
        self.enter_draft();
        self.draft = None;
    }

    fn setting_at(&self, port: &Port) -> Option<&'static Setting> {
        edits::spec_of(self.document.patch(), &port.node)?.setting(&port.name)
    }

    /// The whole patch is checked, since one setting may clash with another or take too much memory.
    pub fn set_setting(&mut self, port: &Port, value: Value) -> Result<(), String> {
        let mut tried = self.document.patch().clone();
        edits::set(&mut tried, port, value.clone());
        let own = check_value(&tried, REGISTRY, port, &value).filter(Problem::is_error);
        own.or_else(|| validate(&tried, REGISTRY).into_iter().find(Problem::is_fatal))
            .map_or(Ok(()), |problem| Err(problem.to_string()))?;
        // As it will be used, which is within its range.
        let value = self.setting_at(port).map_or(value, |setting| tried.nodes[&port.node].setting(setting));
        self.edit_once(|patch| edits::set(patch, port, value));
        Ok(())
    }

    pub fn type_setting(&mut self, port: Port) {
        let Some(setting) = self.setting_at(&port) else { return };
        let (at, present) =
            (self.popup_place(), as_typed(&self.document.patch().nodes[&port.node].setting(setting)));
        let choice = |value: Value| {
            Choice::new(as_typed(&value), Message::Set(port.clone(), value)).help(setting.help)
        };
        self.popup = Some(match setting.values() {
            Some(values) => Popup::search(at, present, values.into_iter().map(choice).collect()),
            None => Popup::entry(
                at,
                Field::Setting(port),
                present,
                format!("{}: type {}.", setting.name, setting.rule()),
            ),
        });
    }

    pub fn type_id(&mut self, id: &NodeId) {
        self.popup = Some(Popup::entry(
            self.canvas.selection_in_window(),
            Field::Id(id.clone()),
            id.to_string(),
            "Type the node's new name.",
        ));
    }

    pub fn enter(&mut self, field: &Field, text: &str) -> Result<(), String> {
        let patch = self.document.patch();
        match field {
            Field::Id(id) if id.as_str() == text || !patch.nodes.contains_key(id) => {}
            Field::Id(id) => {
                folding::name_refusal(patch, text).map_or(Ok(()), Err)?;
                let level = self.document.level().to_vec();
                self.edit_root_once(|root| folding::rename(root, &level, id, &text.into()));
                self.canvas.select(Some(Selection::Nodes(vec![text.into()])), self.document.patch());
            }
            Field::Setting(port) => {
                let value = match self.setting_at(port).map(|setting| setting.options) {
                    Some(Options::Text) => text.into(),
                    Some(Options::Number { .. } | Options::Count { .. }) => {
                        Value::from(number(text).ok_or_else(|| no_value(text))?)
                    }
                    _ => Value::from_typed(text),
                };
                self.set_setting(port, value)?;
            }
            Field::Item(port, index, part) => {
                let mut list = self
                    .setting_at(port)
                    .map(|setting| patch.nodes[&port.node].setting(setting))
                    .ok_or("The node is gone.")?;
                let item = [*index].into_iter().chain(*part).try_fold(&mut list, |value, index| {
                    if let Value::List(items) = value { items.get_mut(index) } else { None }
                });
                *item.ok_or("The item is gone.")? = number(text).ok_or_else(|| no_value(text))?.into();
                self.set_setting(port, list)?;
            }
            Field::Shelf => self.shelve(text).map_err(|error| format!("{error:#}"))?,
            Field::Number(control) => {
                if let Some(dial) = Dial::of(control, patch) {
                    let value = dial.read(text).ok_or_else(|| no_value(text))?;
                    self.edit_once(|patch| dial::turn(patch, control, value));
                }
            }
        }
        Ok(())
    }
}

/// A word needs no quotes.
pub fn as_typed(value: &Value) -> String {
    if let Value::Text(word) = value { word.clone() } else { value.to_string() }
}

fn no_value(text: &str) -> String {
    format!("{text:?} is not a value. Try 0.5, 1.2k, 250ms, -6dB or A3.")
}

/// A number with any unit that a slider shows, or a note's name for its frequency.
pub fn number(text: &str) -> Option<f32> {
    let text = text.to_lowercase().replace('−', "-").replace(',', ".").replace(' ', "");
    let text = text.trim_start_matches(['x', '×']);
    let note = NOTE_NAMES.iter().zip(0u8..).find_map(|(name, semitone)| {
        let octave: i8 = text.strip_prefix(&name.to_lowercase())?.parse().ok()?;
        Some(440.0 * ((f64::from(semitone) + 12.0 * f64::from(octave) - 57.0) / 12.0).exp2())
    });
    let digits = text.trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '%');
    let in_unit = || {
        let value = match digits.split_once('/') {
            Some((above, below)) => above.parse::<f64>().ok()? / below.parse::<f64>().ok()?,
            None => digits.parse().ok()?,
        };
        match &text[digits.len()..] {
            "" | "hz" | "s" => Some(value),
            "k" | "khz" => Some(value * 1e3),
            "ms" => Some(value / 1e3),
            "%" => Some(value / 100.0),
            "db" => Some(10f64.powf(value / 20.0)),
            _ => None,
        }
    };
    note.or_else(in_unit).map(|value| value as f32).filter(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    #[test]
    fn values_are_typed_as_musicians_write_them() {
        for (text, value) in [
            ("A3", 220.0),
            ("a#-1", 14.567_617),
            ("250ms", 0.25),
            ("−20 dB", 0.1),
            ("1.2k", 1200.0),
            ("0,5", 0.5),
            ("1/4", 0.25),
            ("50%", 0.5),
        ] {
            assert_eq!(super::number(text), Some(value), "{text}");
        }
        assert_eq!(["", "loud", "3 miles", "1/0", "nan"].map(super::number), [None; 5]);
    }
}
