//! A patch's snapshots, turned into a column of values for each input that they name.

use super::{NodeId, Patch, Port};
use crate::spec::{Role, Scale};
use crate::{Event, Message, PadControl, Registry};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SnapshotColumns {
    /// By port.
    pub columns: Vec<Column>,
    pub morph: Option<NodeId>,
    /// By snapshot.
    buttons: Vec<Option<PadControl>>,
    recalls_by_program: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub port: Port,
    /// By snapshot.
    pub values: Vec<Option<f32>>,
    /// The patch's own knob, if a morph needs it for a snapshot that has no value.
    pub fallback: Option<f32>,
    scale: Scale,
    is_gate: bool,
}

impl SnapshotColumns {
    pub fn new(patch: &Patch, registry: Registry) -> Self {
        if patch.snapshots.is_empty() {
            return Self::default();
        }
        let morph = patch.morphs(registry).into_iter().next();
        let mut values: BTreeMap<Port, Vec<Option<f32>>> = BTreeMap::new();
        for (index, snapshot) in patch.snapshots.iter().enumerate() {
            for (port, value) in patch.values_of(registry, snapshot) {
                values.entry(port).or_insert_with(|| vec![None; patch.snapshots.len()])[index] = Some(value);
            }
        }
        let column = |(port, values): (Port, Vec<Option<f32>>)| {
            let (input, knob) = patch.knob_at(registry, &port)?;
            let fallback = (morph.is_some() && values.contains(&None)).then_some(knob);
            Some(Column { port, values, fallback, scale: input.scale, is_gate: input.role == Role::Gate })
        };
        Self {
            columns: values.into_iter().filter_map(column).collect(),
            morph,
            buttons: patch.snapshots.iter().map(|snapshot| snapshot.button).collect(),
            recalls_by_program: patch.recalls_by_program,
        }
    }

    /// Whether the engine may move knobs by itself.
    pub fn can_move_knobs(&self) -> bool {
        self.morph.is_some() || self.recalls_by_program || self.buttons.iter().any(Option::is_some)
    }

    pub fn recalled_by(&self, event: Event) -> Option<usize> {
        match event.message {
            Message::Program(program) if self.recalls_by_program => {
                Some(program.into()).filter(|&index| index < self.buttons.len())
            }
            Message::Pad { control, value } if value > 0.5 => {
                self.buttons.iter().position(|&button| button == Some(control))
            }
            _ => None,
        }
    }
}

impl Column {
    /// `position` is counted in snapshots from 1. A whole number gives that snapshot's value exactly.
    #[inline]
    pub fn blend(&self, position: f32) -> f32 {
        let last = self.values.len() - 1;
        let place = (position - 1.0).max(0.0).min(last as f32);
        let index = place as usize;
        let part = place - index as f32;
        let [from, to] = [index, last.min(index + 1)]
            .map(|index| self.values[index].or(self.fallback).unwrap_or_default());
        let value = match self.scale {
            _ if part == 0.0 || from == to => return from,
            _ if self.is_gate => return if part < 0.5 { from } else { to },
            Scale::Geometric if from > 0.0 && to > 0.0 => from * (to / from).powf(part),
            _ => from * (1.0 - part) + to * part,
        };
        value.max(from.min(to)).min(from.max(to))
    }
}
