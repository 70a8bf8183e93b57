//! Reads the fields that only the whole patch has.

use super::payloads::Payloads;
use super::reader::Reader;
use super::syntax::Item;
use crate::patch::model::VERSION;
use crate::patch::problem::Place;
use crate::patch::{PanelEntry, Patch, Port, Problem, Slot, Snapshot, Value};
use crate::spec::Choice;
use crate::{Meter, PadControl, Tempo};

pub(super) const SMALLEST_PATCH: &str =
    r#"a patch looks like Patch(version: 1, nodes: {"out": (kind: "output")})"#;

impl<'a> Reader<'a> {
    pub fn patch(&mut self, root: Item<'a>, payloads: &Payloads) -> Option<Patch> {
        // The version comes first: a later format may have fields that would only confuse.
        let fields = self.expect(root, root.fields(), "this is not a patch", SMALLEST_PATCH)?;
        let version =
            fields.iter().find(|field| field.name.eq_ignore_ascii_case("version")).map(|field| field.value);
        if let Some(item) = version {
            let version = self.whole_number(item)?;
            if version != VERSION {
                let cause = format!(
                    "the patch has format version {version}, and this program reads version {VERSION}"
                );
                let advice =
                    if version > VERSION { "open it in a later Eigenpatch" } else { "write version: 1" };
                self.report(item, Problem::error(cause, advice));
                return None;
            }
        }
        let (
            [
                version,
                name,
                about,
                seed,
                tempo,
                meter,
                panel,
                snapshots,
                program_changes,
                nodes,
                wires,
                sounds,
            ],
            unknown,
        ) = self.record(
            fields,
            "a patch",
            [
                "version",
                "name",
                "about",
                "seed",
                "tempo",
                "meter",
                "panel",
                "snapshots",
                "program_changes",
                "nodes",
                "wires",
                "sounds",
            ],
        );
        self.expect(root, version, "the patch has no version", "add version: 1");
        let seed = seed.and_then(|item| self.whole_number(item)).unwrap_or_default();
        let tempo = tempo.and_then(|item| self.tempo(item)).unwrap_or_default();
        let meter = meter.and_then(|item| self.meter(item)).unwrap_or_default();
        self.expect(root, nodes, "the patch has no nodes", "add nodes: {}")?;
        let mut patch = Patch { seed, tempo, meter, unknown, ..self.body(None, [name, about, nodes, wires]) };
        if let Some(item) = sounds {
            self.sounds(&mut patch, item, payloads);
        }
        Some(Patch {
            panel: panel.map(|item| self.panel(&patch, item)).unwrap_or_default(),
            snapshots: snapshots.map(|item| self.snapshots(&patch, item)).unwrap_or_default(),
            recalls_by_program: self.switch(program_changes),
            ..patch
        })
    }

    fn panel(&mut self, patch: &Patch, item: Item<'a>) -> Vec<PanelEntry> {
        let mut panel = Vec::new();
        let items = self.expect(item, item.items(), "the panel is not a list", "write panel: [ ... ]");
        // One more than fits is enough to be reported.
        for item in items.unwrap_or_default().into_iter().take(Slot::COUNT + 1) {
            let entry = self.panel_entry(panel.len(), item);
            panel.extend(
                entry.map(|entry| PanelEntry { port: patch.spelt(self.registry, &entry.port), ..entry }),
            );
        }
        panel
    }

    fn panel_entry(&mut self, index: usize, item: Item<'a>) -> Option<PanelEntry> {
        let fields = self.fields(item, "a panel entry", "slot")?;
        let ([slot, port, label, range], unknown) =
            self.record(fields, "a panel entry", ["slot", "port", "label", "range"]);
        let slot = self.expect(item, slot, "the panel entry has no slot", "add one, as in slot: 1");
        let slot = slot.and_then(|item| self.slot(item));
        let port = self.port(item, "the panel entry", port, "port", Place::Panel(index));
        let label = label.and_then(|item| self.text(item)).unwrap_or_default();
        let range = range.and_then(|item| self.pair(item));
        Some(PanelEntry { slot: slot?, port: port?, label, range, unknown })
    }

    fn slot(&mut self, item: Item<'a>) -> Option<Slot> {
        let number = self.whole_number(item)?;
        let slot = number.try_into().ok().and_then(Slot::new);
        self.expect(item, slot, &format!("there is no slot {number}"), &format!("use 1 to {}", Slot::COUNT))
    }

    fn tempo(&mut self, item: Item<'a>) -> Option<Tempo> {
        let bpm = self.exact_number(item)?;
        let tempo = Tempo::new(bpm);
        if tempo.bpm() != bpm {
            let cause = format!(
                "{} is out of range for a tempo, so it is clamped to {}",
                Value::from(bpm),
                tempo.bpm()
            );
            let advice = format!("use {} to {} beats a minute", Tempo::RANGE.start(), Tempo::RANGE.end());
            self.report(item, Problem::warning(cause, advice));
        }
        Some(tempo)
    }

    fn meter(&mut self, item: Item<'a>) -> Option<Meter> {
        let whole = |item: &Item| match item.value() {
            Ok(Value::Number(number)) => Some(number as u8).filter(|&whole| f64::from(whole) == number),
            _ => None,
        };
        let meter = match item.items().as_deref() {
            Some([above, below]) => {
                whole(above).zip(whole(below)).and_then(|(above, below)| Meter::new(above, below))
            }
            _ => None,
        };
        self.expect(item, meter, "this is not a meter", &format!("write {}, as in (3, 4)", Meter::RULE))
    }

    fn snapshots(&mut self, patch: &Patch, item: Item<'a>) -> Vec<Snapshot> {
        let mut snapshots = Vec::new();
        let items =
            self.expect(item, item.items(), "the snapshots are not a list", "write snapshots: [ ... ]");
        // One more than fits is enough to be reported.
        for item in items.unwrap_or_default().into_iter().take(Snapshot::MAX_COUNT + 1) {
            let snapshot = self.snapshot(patch, snapshots.len(), item);
            snapshots.extend(snapshot);
        }
        snapshots
    }

    fn snapshot(&mut self, patch: &Patch, index: usize, item: Item<'a>) -> Option<Snapshot> {
        let fields = self.fields(item, "a snapshot", "name")?;
        let ([name, button, set], unknown) = self.record(fields, "a snapshot", ["name", "button", "set"]);
        let name = self.expect(item, name, "the snapshot has no name", r#"add one, as in name: "Calm""#)?;
        self.places.insert(Place::Snapshot(index, None), name);
        let button = button.and_then(|item| self.button(item));
        let mut snapshot = Snapshot { button, unknown, ..Snapshot::new(&self.text(name)?) };
        for field in set.map(|item| self.entries(item, "the input")).unwrap_or_default() {
            let port = field.name.parse::<Port>().map_err(|error| {
                self.report(field.name_item, Problem::error(error.to_string(), r#"write "node.input""#));
            });
            if let Ok(port) = port.map(|port| patch.spelt(self.registry, &port)) {
                let value =
                    field.value.value().unwrap_or_else(|_| Value::Verbatim(field.value.bare().0.to_owned()));
                self.places.insert(Place::Snapshot(index, Some(port.clone())), field.name_item);
                snapshot.set.insert(port, value);
            }
        }
        Some(snapshot)
    }

    fn button(&mut self, item: Item<'a>) -> Option<PadControl> {
        let typed = self.text(item)?;
        let buttons =
            PadControl::ALL.iter().zip(PadControl::NAMES).filter(|(control, _)| !control.is_stick());
        let found = buttons.clone().find(|(_, name)| name.eq_ignore_ascii_case(&typed));
        if found.is_none() {
            let cause = format!("a gamepad has no button {typed:?}");
            self.report(item, Problem::unknown(cause, &typed, buttons.map(|(_, name)| *name)).fatal());
        }
        found.map(|(&control, _)| control)
    }
}
