//! Builds a patch from well-formed RON, and notes where each of its parts stands in the text.

use super::syntax::{Field, Item, Lines};
use crate::patch::limits::MAX_PROBLEMS;
use crate::patch::model::{Unknown, VERSION};
use crate::patch::problem::Place;
use crate::patch::{Mode, NodeId, PanelEntry, Patch, PatchNode, Port, Problem, Slot, Value, Wire};
use crate::spec::Part;
use crate::{Meter, Registry, Tempo};
use std::collections::{HashMap, HashSet};

pub(super) const SMALLEST_PATCH: &str =
    r#"a patch looks like Patch(version: 1, nodes: {"out": (kind: "output")})"#;

pub(super) struct Reader<'a> {
    pub registry: Registry,
    pub lines: Lines<'a>,
    pub problems: Vec<Problem>,
    pub places: HashMap<Place, Item<'a>>,
}

impl<'a> Reader<'a> {
    pub fn patch(&mut self, root: Item<'a>) -> Option<Patch> {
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
        let ([version, name, about, seed, tempo, meter, panel, nodes, wires], unknown) = self.record(
            fields,
            "a patch",
            ["version", "name", "about", "seed", "tempo", "meter", "panel", "nodes", "wires"],
        );
        self.expect(root, version, "the patch has no version", "add version: 1");
        let seed = seed.and_then(|item| self.whole_number(item)).unwrap_or_default();
        let tempo = tempo.and_then(|item| self.tempo(item)).unwrap_or_default();
        let meter = meter.and_then(|item| self.meter(item)).unwrap_or_default();
        self.expect(root, nodes, "the patch has no nodes", "add nodes: {}")?;
        let patch = Patch { seed, tempo, meter, unknown, ..self.body(None, [name, about, nodes, wires]) };
        Some(Patch { panel: panel.map(|item| self.panel(&patch, item)).unwrap_or_default(), ..patch })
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

    /// The whole patch, or the inside of the subpatch at `path`.
    fn body(&mut self, path: Option<&NodeId>, [name, about, nodes, wires]: [Option<Item<'a>>; 4]) -> Patch {
        let [name, about] =
            [name, about].map(|item| item.and_then(|item| self.text(item)).unwrap_or_default());
        let mut patch = Patch { name, about, ..Patch::default() };
        for field in nodes.map(|item| self.entries(item, "the id")).unwrap_or_default() {
            let id = NodeId::from(field.name.as_str());
            if field.name.is_empty() {
                self.report(field.name_item, Problem::error("a node's id is empty", "give it a name"));
            }
            let node = self.node(&id.within(path), field.value);
            patch.nodes.insert(id, node.unwrap_or_else(|| PatchNode::new("")));
        }
        let list = wires
            .and_then(|item| self.expect(item, item.items(), "wires is not a list", "write wires: [ ... ]"));
        for item in list.unwrap_or_default() {
            let wire = self.wire(path, patch.wires.len(), item);
            let spelt = wire.map(|wire| Wire {
                from: patch.spelt(self.registry, &wire.from),
                to: patch.spelt(self.registry, &wire.to),
                ..wire
            });
            patch.wires.extend(spelt);
        }
        patch
    }

    fn node(&mut self, id: &NodeId, item: Item<'a>) -> Option<PatchNode> {
        let fields = self.fields(item, "a node", "kind")?;
        let names = ["kind", "at", "seed", "bypass", "set", "name", "about", "nodes", "wires"];
        let ([kind, at, seed, bypass, set, body @ ..], unknown) = self.record(fields, "a node", names);
        let kind = self.expect(item, kind, "the node has no kind", r#"add one, as in kind: "oscillator""#)?;
        let typed = self.text(kind)?;
        let spec = self.registry.iter().find(|spec| spec.kind.eq_ignore_ascii_case(&typed));
        let mut node = PatchNode { unknown, ..PatchNode::new(spec.map_or(&typed, |spec| spec.kind)) };
        self.places.insert(Place::Kind(id.clone()), kind);
        match spec {
            Some(spec) if spec.part == Part::Subpatch || body.iter().any(Option::is_some) => {
                node.inside = Some(self.body(Some(id), body).into())
            }
            Some(_) => {}
            None => node.unknown.extend(
                names[5..]
                    .iter()
                    .zip(body)
                    .filter_map(|(name, item)| Some(((*name).to_owned(), item?.bare().0.to_owned()))),
            ),
        }
        node.at = at.and_then(|item| self.pair(item));
        node.is_bypassed = self.switch(bypass);
        node.seed = seed.and_then(|item| self.whole_number(item));
        for mut field in set.map(|item| self.entries(item, "the name")).unwrap_or_default() {
            field.name = node.spelt(self.registry, &field.name);
            let is_known = node.input(self.registry, &field.name).is_some()
                || spec.is_some_and(|spec| spec.setting(&field.name).is_some());
            match if is_known {
                field.value.value()
            } else {
                Ok(Value::Verbatim(field.value.bare().0.to_owned()))
            } {
                Ok(_) if node.set.contains_key(&field.name) => self.report_repeat(&field, "the name"),
                Ok(value) => {
                    self.places.insert(Place::Name(id.clone(), field.name.clone()), field.name_item);
                    self.places.insert(Place::Value(id.clone(), field.name.clone()), field.value);
                    node.set.insert(field.name, value);
                }
                Err(item) => {
                    let advice = "write a number, a word in quotes, true, false or a list";
                    self.report(
                        item,
                        Problem::error(format!("the value of {:?} cannot be read", field.name), advice),
                    );
                }
            }
        }
        Some(node)
    }

    fn wire(&mut self, path: Option<&NodeId>, index: usize, item: Item<'a>) -> Option<Wire> {
        let fields = self.fields(item, "a wire", "from")?;
        let ([from, to, depth, range, curve, feedback, moves_knob], unknown) = self.record(
            fields,
            "a wire",
            ["from", "to", "depth", "range", "curve", "feedback", "moves_knob"],
        );
        if depth.is_some() && range.is_some() {
            self.report(
                item,
                Problem::error("the wire has both a depth and a range", "keep one, or use two wires"),
            );
        }
        let depth = depth.and_then(|item| self.number(item)).map(Mode::Depth);
        let range = range.and_then(|item| self.pair(item)).map(|(low, high)| Mode::Range(low, high));
        let curve = curve.and_then(|item| self.curve(item)).unwrap_or(0.0);
        let feedback = self.switch(feedback);
        let moves_knob = self.switch(moves_knob);
        let from = self.port(item, "the wire", from, "from", Place::From(path.cloned(), index));
        let to = self.port(item, "the wire", to, "to", Place::To(path.cloned(), index));
        Some(Wire {
            from: from?,
            to: to?,
            mode: depth.or(range).unwrap_or(Mode::Plain),
            curve,
            feedback,
            moves_knob,
            unknown,
        })
    }

    fn switch(&mut self, item: Option<Item<'a>>) -> bool {
        item.and_then(|item| self.expect(item, item.parse(), "this is not a boolean", "write true or false"))
            == Some(true)
    }

    fn curve(&mut self, item: Item<'a>) -> Option<f32> {
        let curve = self.number(item)?;
        let used = curve.clamp(-1.0, 1.0);
        if used != curve {
            let cause = format!("{curve} is out of range for a curve, so it is clamped to {used}");
            self.report(item, Problem::warning(cause, "use -1 to 1"));
        }
        Some(used + 0.0)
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

    fn port(
        &mut self,
        record: Item<'a>,
        what: &str,
        item: Option<Item<'a>>,
        field: &str,
        place: Place,
    ) -> Option<Port> {
        let advice = format!(r#"write {field}: "node.port""#);
        let item = self.expect(record, item, &format!("{what} has no {field:?}"), &advice)?;
        self.places.insert(place, item);
        let port = self.text(item)?.parse::<Port>();
        port.map_err(|error| self.report(item, Problem::error(error.to_string(), advice))).ok()
    }

    fn fields(&mut self, item: Item<'a>, what: &str, first: &str) -> Option<Vec<Field<'a>>> {
        let fields = item.fields();
        if fields.is_none() {
            self.report(
                item,
                Problem::error(
                    format!("this is not {what}"),
                    format!("write it in brackets, as in ({first}: ...)"),
                ),
            );
        }
        fields
    }

    /// A struct's fields in the order of `names`, and the others.
    fn record<const N: usize>(
        &mut self,
        mut fields: Vec<Field<'a>>,
        what: &str,
        names: [&str; N],
    ) -> ([Option<Item<'a>>; N], Unknown) {
        let mut found = [None; N];
        let mut unknown = Unknown::new();
        for field in &mut fields {
            if let Some(name) = names.iter().find(|name| name.eq_ignore_ascii_case(&field.name)) {
                (*name).clone_into(&mut field.name);
            }
        }
        for field in self.without_repeats(fields, "the field") {
            if let Some(index) = names.iter().position(|name| *name == field.name) {
                found[index] = Some(field.value);
                continue;
            }
            if self.problems.len() < MAX_PROBLEMS {
                let problem = Problem::unknown(
                    format!("{what} has no field {:?}", field.name),
                    &field.name,
                    names.into_iter(),
                );
                self.report(field.name_item, problem);
            }
            // Only a plain word can be written back as a field.
            let is_word = field.name.starts_with(|letter: char| letter.is_ascii_alphabetic())
                && field.name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
            self.expect(
                field.name_item,
                is_word.then_some(()),
                "this cannot be a field's name",
                "use letters, digits and underscores",
            );
            unknown.insert(field.name, field.value.bare().0.to_owned());
        }
        (found, unknown)
    }

    fn entries(&mut self, item: Item<'a>, what: &str) -> Vec<Field<'a>> {
        let fields = self.expect(
            item,
            item.fields(),
            "this is not a map",
            r#"write {"name": ...}, with each name in quotes"#,
        );
        self.without_repeats(fields.unwrap_or_default(), what)
    }

    fn without_repeats(&mut self, mut fields: Vec<Field<'a>>, what: &str) -> Vec<Field<'a>> {
        let mut seen = HashSet::new();
        fields.retain(|field| {
            let is_new = seen.insert(field.name.clone());
            if !is_new {
                self.report_repeat(field, what);
            }
            is_new
        });
        fields
    }

    fn report_repeat(&mut self, field: &Field<'a>, what: &str) {
        self.report(
            field.name_item,
            Problem::error(
                format!("{what} {:?} is used twice", field.name),
                "rename or remove one of the two",
            ),
        );
    }

    fn text(&mut self, item: Item<'a>) -> Option<String> {
        self.expect(item, item.parse(), "this is not a string", "put it in double quotes")
    }

    fn number(&mut self, item: Item<'a>) -> Option<f32> {
        self.exact_number(item).map(|number| number as f32)
    }

    fn exact_number(&mut self, item: Item<'a>) -> Option<f64> {
        let number = match item.value() {
            Ok(Value::Number(number)) => Some(number).filter(|&number| (number as f32).is_finite()),
            _ => None,
        };
        self.expect(item, number, "this is not a finite number", "write one such as 0.5")
    }

    fn whole_number(&mut self, item: Item<'a>) -> Option<u64> {
        let with_point = || item.parse::<f64>().filter(|n| *n >= 0.0 && n.fract() == 0.0).map(|n| n as u64);
        self.expect(
            item,
            item.parse().or_else(with_point),
            "this is not a whole number from 0 up",
            "write one such as 1",
        )
    }

    fn pair(&mut self, item: Item<'a>) -> Option<(f32, f32)> {
        let pair = item.items().and_then(|items| <[Item; 2]>::try_from(items).ok());
        let [a, b] = self.expect(
            item,
            pair,
            "this is not a pair of numbers",
            "write two, with decimal points, as in (0.5, 2)",
        )?;
        self.number(a).zip(self.number(b))
    }

    fn expect<T>(&mut self, item: Item<'a>, found: Option<T>, cause: &str, suggestion: &str) -> Option<T> {
        if found.is_none() {
            self.report(item, Problem::error(cause, suggestion));
        }
        found
    }

    fn report(&mut self, item: Item<'a>, problem: Problem) {
        let is_first_fatal = || problem.is_fatal() && !self.problems.iter().rev().any(Problem::is_fatal);
        if self.problems.len() < MAX_PROBLEMS || is_first_fatal() {
            self.problems.push(Problem { position: Some(self.lines.position(item)), ..problem });
        }
    }
}
