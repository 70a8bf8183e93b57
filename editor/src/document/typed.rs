//! What is typed into a field, and takes effect on Enter.

use super::control::Control;
use super::edit::Edit;
use super::handle::DocumentHandle;
use super::picture_edits::StepScale;
use super::selection::Selection;
use super::subpatch;
use crate::notice::Refusal;
use eigenpatch_graph::Meter;
use eigenpatch_graph::patch::{NodeId, Port, Slot, Value};
use eigenpatch_graph::spec::Options;
use eigenpatch_runtime::units::parse_value;

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Id(NodeId),
    Setting(Port),
    /// One item of a list, and which number of it if it is a pair.
    Item(Port, usize, Option<usize>),
    Number(Control),
    Label(Slot),
    Meter,
}

impl DocumentHandle {
    /// Gives what to select, if a node has been renamed.
    pub fn enter(&mut self, field: &Field, text: &str) -> Result<Option<Selection>, Refusal> {
        let text = text.trim();
        let no_value = || format!("{text:?} is not a value. Try 0.5, 1.2k, 250ms, -6dB or A3.");
        let edit = match field {
            Field::Id(id) => return self.rename(id, text),
            Field::Setting(port) => {
                let value = match self.setting_at(port).map(|setting| setting.options) {
                    Some(Options::Text | Options::Checked(_)) => text.into(),
                    Some(Options::Number { .. } | Options::Count { .. }) => {
                        parse_value(text).ok_or_else(no_value)?.into()
                    }
                    _ => Value::from_typed(text),
                };
                Edit::Setting(port.clone(), value)
            }
            Field::Item(port, index, part) => {
                let setting = self.setting_at(port).ok_or("The node is gone.")?;
                let mut list = self.patch().nodes[&port.node].setting(setting);
                let item = [*index].into_iter().chain(*part).try_fold(&mut list, |value, index| {
                    if let Value::List(items) = value { items.get_mut(index) } else { None }
                });
                *item.ok_or("The item is gone.")? = parse_value(text).ok_or_else(no_value)?.into();
                Edit::Setting(port.clone(), list)
            }
            Field::Label(slot) => Edit::Label(*slot, text.to_owned()),
            Field::Meter => {
                let meter = text.split_once('/').and_then(|(above, below)| {
                    Meter::new(above.trim().parse().ok()?, below.trim().parse().ok()?)
                });
                Edit::Meter(meter.ok_or_else(|| format!("A meter is {}, such as 3/4.", Meter::RULE))?)
            }
            Field::Number(control) => {
                let Some(slider) = self.slider(control) else { return Ok(None) };
                let value = self.step_named(control, text).or_else(|| slider.read(text));
                Edit::Control(control.clone(), value.ok_or_else(no_value)?)
            }
        };
        self.apply_step(edit).map(|()| None)
    }

    /// The value of a sequencer's step that plays the note which `text` names.
    fn step_named(&self, control: &Control, text: &str) -> Option<f32> {
        let Control::Knob(port) = control else { return None };
        let hertz = parse_value(text).filter(|_| {
            text.starts_with(|letter: char| ('a'..='g').contains(&letter.to_ascii_lowercase()))
        })?;
        StepScale::of(self.root(), &self.path_of(&port.node))
            .filter(|scale| scale.has_step(&port.name))?
            .step_for_pitch(hertz)
    }

    fn rename(&mut self, id: &NodeId, name: &str) -> Result<Option<Selection>, Refusal> {
        if id.as_str() == name || !self.patch().nodes.contains_key(id) {
            return Ok(None);
        }
        subpatch::name_refusal(self.patch(), name).map_or(Ok(()), Err)?;
        let level = self.level().to_vec();
        self.edit_root_step(|root| subpatch::rename(root, &level, id, &name.into()))?;
        Ok(Some(Selection::Nodes(vec![name.into()])))
    }
}
