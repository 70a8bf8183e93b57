//! What is pinned to a slot: its name, and its values as text.

use crate::files::plain_text;
use crate::units::{editable_text, parse_value, read_value};
use eigenpatch_graph::patch::{KnobRange, PanelEntry, Port};
use eigenpatch_graph::spec::Input;

const MAX_LABEL: usize = 60;

#[derive(Clone, Debug, PartialEq)]
pub struct SlotInfo {
    pub port: Port,
    pub label: String,
    pub input: Input,
    pub range: KnobRange,
    /// Where it stood when it was pinned, or when its patch was opened.
    pub first_position: f64,
}

/// Its own, or else the names of its node and its input.
pub fn label_of(entry: &PanelEntry) -> String {
    let name = match entry.label.trim() {
        "" => format!("{} {}", entry.port.node, entry.port.name.replace('_', " ")),
        label => label.to_owned(),
    };
    plain_text(&name.chars().take(MAX_LABEL).collect::<String>())
}

impl SlotInfo {
    /// In ASCII, which every host can show and give back.
    pub fn text_at(&self, position: f64) -> String {
        editable_text(self.input.unit, self.range.value_at(position)).replace('−', "-").replace('×', "x")
    }

    /// A bare number is in the unit that is shown at `present`, unless it fits the range only in the input's own.
    pub fn position_of_text(&self, text: &str, present: f64) -> Option<f64> {
        let (start, end) = self.range.ends();
        let fits = |value: &f32| (start.min(end)..=start.max(end)).contains(value);
        let as_shown = read_value(self.input.unit, self.range.value_at(present), text)?;
        let value = [Some(as_shown), parse_value(text)].into_iter().flatten().find(fits).unwrap_or(as_shown);
        Some(self.range.position_of(value))
    }
}
