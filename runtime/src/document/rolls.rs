//! Reading and writing a piano roll, which is named by its path.

use super::knobs::set_value;
use crate::files::midi_notes::MidiNotes;
use anyhow::{Context, Result};
use eigenpatch_graph::Patch;
use eigenpatch_graph::notes::Notes;
use eigenpatch_graph::patch::{NodeId, PatchNode, Port, Value};
use eigenpatch_graph::spec::{Input, NodeSpec, Setting};
use eigenpatch_nodes::REGISTRY;

#[derive(Clone, Copy)]
pub struct Roll<'a> {
    pub node: &'a PatchNode,
    pub spec: &'static NodeSpec,
    pub beats_setting: &'static Setting,
    pub pattern_input: &'static Input,
}

impl<'a> Roll<'a> {
    pub fn at(patch: &'a Patch, path: &NodeId) -> Option<Self> {
        let (level, id) = patch.locate(path);
        Self::of(level.nodes.get(&id)?)
    }

    pub fn of(node: &'a PatchNode) -> Option<Self> {
        let spec = REGISTRY.get(&node.kind)?;
        let ports = spec.roll()?;
        Some(Self {
            node,
            spec,
            beats_setting: spec.setting_at(ports.beats),
            pattern_input: &spec.inputs_from(ports.pattern)[0],
        })
    }

    pub fn beats(self) -> f64 {
        if let Value::Number(beats) = self.node.setting(self.beats_setting) { beats } else { 0.0 }
    }

    /// Where the knob stands, counted from 0.
    pub fn chosen_pattern(self) -> usize {
        self.node.knob(self.pattern_input.name, self.pattern_input).round() as usize - 1
    }

    pub fn patterns(self) -> impl Iterator<Item = Notes> {
        self.spec.patterns().map(|setting| {
            self.node.set.get(setting.name).and_then(|value| Notes::read(value).ok()).unwrap_or_default()
        })
    }

    pub fn notes(self, pattern: usize) -> Notes {
        self.patterns().nth(pattern).unwrap_or_default()
    }
}

/// The longest loop among the rolls that have notes.
pub fn longest_beats(patch: &Patch) -> Option<f64> {
    let of_node = |node: &PatchNode| match &node.inside {
        Some(inside) => longest_beats(inside),
        None => Roll::of(node).filter(|roll| roll.patterns().any(|notes| !notes.is_empty())).map(Roll::beats),
    };
    patch.nodes.values().filter(|node| !node.is_bypassed).filter_map(of_node).reduce(f64::max)
}

/// The patch stays as it was if that would pass a limit.
pub fn put_notes(patch: &mut Patch, path: &NodeId, pattern: usize, notes: Notes, beats: f64) -> Result<()> {
    let roll = Roll::at(patch, path).context("the piano roll is gone")?;
    let setting = roll.spec.patterns().nth(pattern).context("there is no such pattern")?;
    let ports = [setting, roll.beats_setting].map(|setting| Port::new(path, setting.name));
    let before = [roll.notes(pattern).into(), roll.beats().into()];
    let set = |patch: &mut Patch, values: [Value; 2]| {
        for (port, value) in ports.iter().zip(values) {
            set_value(patch, port, value);
        }
    };
    set(patch, [notes.into(), beats.into()]);
    patch.size_problem().map_or(Ok(()), |problem| {
        set(patch, before);
        Err(problem.into())
    })
}

/// The loop gets the file's length, but is not cut short while another pattern has notes.
pub fn load_file(patch: &mut Patch, path: &NodeId, pattern: usize, file: &MidiNotes) -> Result<()> {
    let has_others =
        |roll: &Roll| roll.patterns().enumerate().any(|(other, notes)| other != pattern && !notes.is_empty());
    let least = Roll::at(patch, path).filter(has_others).map_or(0.0, Roll::beats);
    put_notes(patch, path, pattern, file.notes.clone(), file.loop_length(patch.meter).max(least))
}
