//! What is typed into a field, and takes effect on Enter.

use super::canvas::Selection;
use super::dial::{Dial, NOTE_NAMES};
use super::*;
use eigenpatch_graph::patch::{NodeId, Problem, validate};
use eigenpatch_nodes::REGISTRY;

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Id(NodeId),
    /// A list.
    Setting(Port),
    Number(Control),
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
            Ok(()) => (self.draft, self.dialog, self.notice) = (None, None, None),
            Err(refusal) => self.complain(refusal),
        }
    }

    pub fn enter(&mut self, field: &Field, text: &str) -> Result<(), String> {
        let patch = self.document.patch();
        match field {
            Field::Id(id) if id.as_str() == text => {}
            Field::Id(id) => {
                folding::name_refusal(patch, text).map_or(Ok(()), Err)?;
                let level = self.document.level().to_vec();
                self.edit_root_once(|root| folding::rename(root, &level, id, &text.into()));
                self.canvas.select(Some(Selection::Nodes(vec![text.into()])), self.document.patch());
            }
            Field::Setting(port) => {
                let value = Value::from_typed(text);
                // The whole patch, since one setting may clash with another or take too much memory.
                let mut tried = patch.clone();
                edits::set(&mut tried, port, value.clone());
                validate(&tried, REGISTRY)
                    .into_iter()
                    .find(Problem::is_error)
                    .map_or(Ok(()), |problem| Err(problem.to_string()))?;
                self.edit_once(|patch| edits::set(patch, port, value));
            }
            Field::Number(control) => {
                let number = number(text)
                    .ok_or_else(|| format!("{text:?} is not a value. Try 0.5, 1.2k, 250ms, -6dB or A3."))?;
                if let Some(value) = Dial::of(control, patch).map(|dial| dial.within_range(number)) {
                    self.edit_once(|patch| dial::turn(patch, control, value));
                }
            }
        }
        Ok(())
    }
}

/// A number with any unit that a slider shows, or a note's name for its frequency.
fn number(text: &str) -> Option<f32> {
    let text = text.to_lowercase().replace('−', "-").replace(',', ".").replace(' ', "");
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
