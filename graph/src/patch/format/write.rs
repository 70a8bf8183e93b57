//! Canonical RON: one node, wire or note a line, in a stable order, so a knob move is a one-line diff.

use super::payloads::PREFIX;
use crate::PadControl;
use crate::patch::model::{Mode, Patch, PatchNode, VERSION, Wire};
use crate::patch::panel::PanelEntry;
use crate::patch::snapshot::Snapshot;
use crate::spec::Choice;
use crate::tempo::{Meter, Tempo};
use crate::value::{Value, quoted};
use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;
use std::fmt;

const INDENT: &str = "    ";

impl fmt::Display for Patch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Text { patch: self, has_data: true }.fmt(f)
    }
}

impl Patch {
    /// Its text, with each sound's id in place of its data.
    #[doc(hidden)]
    pub fn outline(&self) -> String {
        Text { patch: self, has_data: false }.to_string()
    }

    /// The length of its whole text.
    #[doc(hidden)]
    pub fn text_bytes(&self) -> usize {
        self.sounds().into_iter().fold(self.outline().len(), |bytes, (id, sound)| {
            bytes + sound.packed().bytes().len().div_ceil(3) * 4 - format!("#{id}").len()
        })
    }
}

struct Text<'a> {
    patch: &'a Patch,
    has_data: bool,
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Patch(\n{INDENT}version: {VERSION},")?;
        write_body(f, self.patch, 1)?;
        let sounds = self.patch.sounds();
        if !sounds.is_empty() {
            writeln!(f, "{INDENT}sounds: {{")?;
            for (id, sound) in sounds {
                // On a line of its own, the data lies beyond the context of a change to the last wire.
                write!(
                    f,
                    "{INDENT}{INDENT}\"{id}\": (name: {},\n{INDENT}{INDENT}{INDENT}data: \"{PREFIX}",
                    quoted(sound.name())
                )?;
                if self.has_data {
                    Base64Display::new(sound.packed().bytes(), &STANDARD).fmt(f)?;
                } else {
                    write!(f, "#{id}")?;
                }
                writeln!(f, "\"),")?;
            }
            writeln!(f, "{INDENT}}},")?;
        }
        writeln!(f, ")")
    }
}

fn write_body(f: &mut fmt::Formatter<'_>, patch: &Patch, depth: usize) -> fmt::Result {
    let indent = INDENT.repeat(depth);
    for (field, text) in
        [("name", &patch.name), ("about", &patch.about)].into_iter().filter(|(_, text)| !text.is_empty())
    {
        writeln!(f, "{indent}{field}: {},", quoted(text))?;
    }
    if depth == 1 {
        write_root_fields(f, patch)?;
    }
    patch.unknown.iter().try_for_each(|(field, text)| writeln!(f, "{indent}{field}: {text},"))?;
    writeln!(f, "{indent}nodes: {{")?;
    for (id, node) in &patch.nodes {
        write!(f, "{indent}{INDENT}{}: ", quoted(id.as_str()))?;
        write_node(f, node, depth + 1)?;
    }
    writeln!(f, "{indent}}},\n{indent}wires: [")?;
    let mut wires: Vec<&Wire> = patch.wires.iter().collect();
    wires.sort_by(|a, b| a.canonical_key().cmp(&b.canonical_key()));
    for wire in wires {
        writeln!(f, "{indent}{INDENT}{wire},")?;
    }
    writeln!(f, "{indent}],")
}

/// Those that a subpatch does not have.
fn write_root_fields(f: &mut fmt::Formatter<'_>, patch: &Patch) -> fmt::Result {
    if patch.seed != 0 {
        writeln!(f, "{INDENT}seed: {},", patch.seed)?;
    }
    if patch.tempo != Tempo::default() {
        writeln!(f, "{INDENT}tempo: {},", patch.tempo.bpm())?;
    }
    if patch.meter != Meter::default() {
        writeln!(f, "{INDENT}meter: ({}, {}),", patch.meter.numerator(), patch.meter.denominator())?;
    }
    if !patch.panel.is_empty() {
        writeln!(f, "{INDENT}panel: [")?;
        for entry in &patch.panel {
            write_panel_entry(f, entry)?;
        }
        writeln!(f, "{INDENT}],")?;
    }
    if !patch.snapshots.is_empty() {
        writeln!(f, "{INDENT}snapshots: [")?;
        for snapshot in &patch.snapshots {
            write_snapshot(f, snapshot)?;
        }
        writeln!(f, "{INDENT}],")?;
    }
    if patch.recalls_by_program {
        writeln!(f, "{INDENT}program_changes: true,")?;
    }
    Ok(())
}

fn write_snapshot(f: &mut fmt::Formatter<'_>, snapshot: &Snapshot) -> fmt::Result {
    write!(f, "{INDENT}{INDENT}(name: {}", quoted(&snapshot.name))?;
    if let Some(button) = snapshot.button {
        write!(f, ", button: {}", quoted(PadControl::NAMES[button as usize]))?;
    }
    write_map(f, "set", snapshot.set.iter())?;
    snapshot.unknown.iter().try_for_each(|(field, text)| write!(f, ", {field}: {text}"))?;
    writeln!(f, "),")
}

/// An empty one is left out.
fn write_map(
    f: &mut fmt::Formatter<'_>,
    field: &str,
    entries: impl Iterator<Item = (impl ToString, impl fmt::Display)>,
) -> fmt::Result {
    let pairs: Vec<_> =
        entries.map(|(name, value)| format!("{}: {value}", quoted(&name.to_string()))).collect();
    if pairs.is_empty() { Ok(()) } else { write!(f, ", {field}: {{{}}}", pairs.join(", ")) }
}

fn write_panel_entry(f: &mut fmt::Formatter<'_>, entry: &PanelEntry) -> fmt::Result {
    write!(f, "{INDENT}{INDENT}(slot: {}, port: {}", entry.slot, quoted(&entry.port.to_string()))?;
    if !entry.label.is_empty() {
        write!(f, ", label: {}", quoted(&entry.label))?;
    }
    if let Some((start, end)) = entry.range {
        write!(f, ", range: ({start:?}, {end:?})")?;
    }
    entry.unknown.iter().try_for_each(|(field, text)| write!(f, ", {field}: {text}"))?;
    writeln!(f, "),")
}

fn write_node(f: &mut fmt::Formatter<'_>, node: &PatchNode, depth: usize) -> fmt::Result {
    write!(f, "(kind: {}", quoted(&node.kind))?;
    if let Some((x, y)) = node.at {
        write!(f, ", at: ({}, {})", Value::from(x), Value::from(y))?;
    }
    if let Some(seed) = node.seed {
        write!(f, ", seed: {seed}")?;
    }
    if node.is_bypassed {
        write!(f, ", bypass: true")?;
    }
    if let Some(place) = node.perform {
        write!(f, ", perform: {place}")?;
    }
    write_map(f, "view", node.view.iter().map(|(name, choice)| (name, quoted(choice))))?;
    write_map(f, "set", node.set.iter().map(|(name, value)| (name, SetValue { value, depth })))?;
    node.unknown.iter().try_for_each(|(field, text)| write!(f, ", {field}: {text}"))?;
    if let Some(inside) = &node.inside {
        writeln!(f, ",")?;
        write_body(f, inside, depth + 1)?;
        f.write_str(&INDENT.repeat(depth))?;
    }
    writeln!(f, "),")
}

/// Of a node at this depth.
struct SetValue<'a> {
    value: &'a Value,
    depth: usize,
}

impl fmt::Display for SetValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // With more, a patch's notes might not fit the limit of its text.
        const MAX_INDENTS: usize = 6;
        let Value::Notes(notes) = self.value else { return self.value.fmt(f) };
        let indent = INDENT.repeat(self.depth.min(MAX_INDENTS));
        writeln!(f, "[")?;
        notes.iter().try_for_each(|note| writeln!(f, "{indent}{INDENT}{note},"))?;
        write!(f, "{indent}]")
    }
}

impl fmt::Display for Wire {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "(from: {}, to: {}", quoted(&self.from.to_string()), quoted(&self.to.to_string()))?;
        match self.mode {
            Mode::Plain => {}
            Mode::Range(low, high) => write!(f, ", range: ({low:?}, {high:?})")?,
            Mode::Depth(depth) => write!(f, ", depth: {depth:?}")?,
        }
        if self.curve != 0.0 {
            write!(f, ", curve: {:?}", self.curve)?;
        }
        f.write_str(if self.feedback { ", feedback: true" } else { "" })?;
        f.write_str(if self.moves_knob { ", moves_knob: true" } else { "" })?;
        self.unknown.iter().try_for_each(|(field, text)| write!(f, ", {field}: {text}"))?;
        f.write_str(")")
    }
}
