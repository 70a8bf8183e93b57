//! Builds a patch from well-formed RON, and notes where each of its parts stands in the text.

use super::syntax::{Field, Item, Lines};
use crate::Registry;
use crate::patch::limits::MAX_PROBLEMS;
use crate::patch::model::Unknown;
use crate::patch::problem::Place;
use crate::patch::{Mode, NodeId, Patch, PatchNode, Port, Problem, Value, Wire};
use crate::spec::Part;
use std::collections::{HashMap, HashSet};

pub(super) struct Reader<'a> {
    pub registry: Registry,
    pub lines: Lines<'a>,
    pub problems: Vec<Problem>,
    pub places: HashMap<Place, Item<'a>>,
}

impl<'a> Reader<'a> {
    /// The whole patch, or the inside of the subpatch at `path`.
    pub fn body(
        &mut self,
        path: Option<&NodeId>,
        [name, about, nodes, wires]: [Option<Item<'a>>; 4],
    ) -> Patch {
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
        let names =
            ["kind", "at", "seed", "bypass", "set", "perform", "view", "name", "about", "nodes", "wires"];
        let ([kind, at, seed, bypass, set, perform, view, body @ ..], unknown) =
            self.record(fields, "a node", names);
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
                names[7..]
                    .iter()
                    .zip(body)
                    .filter_map(|(name, item)| Some(((*name).to_owned(), item?.bare().0.to_owned()))),
            ),
        }
        node.at = at.and_then(|item| self.pair(item));
        node.is_bypassed = self.switch(bypass);
        node.seed = seed.and_then(|item| self.whole_number(item));
        node.perform =
            perform.and_then(|item| self.whole_number(item)).map(|place| place.try_into().unwrap_or(u8::MAX));
        for field in view.map(|item| self.entries(item, "the name")).unwrap_or_default() {
            node.view.extend(self.text(field.value).map(|choice| (field.name, choice)));
        }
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
                    let value = match spec.and_then(|spec| spec.setting(&field.name)) {
                        Some(setting) => setting.shared(value),
                        None => value,
                    };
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

    pub fn switch(&mut self, item: Option<Item<'a>>) -> bool {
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

    pub fn port(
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

    pub fn fields(&mut self, item: Item<'a>, what: &str, first: &str) -> Option<Vec<Field<'a>>> {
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
    pub fn record<const N: usize>(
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

    pub fn entries(&mut self, item: Item<'a>, what: &str) -> Vec<Field<'a>> {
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

    pub fn text(&mut self, item: Item<'a>) -> Option<String> {
        self.expect(item, item.parse(), "this is not a string", "put it in double quotes")
    }

    pub fn number(&mut self, item: Item<'a>) -> Option<f32> {
        self.exact_number(item).map(|number| number as f32)
    }

    pub fn exact_number(&mut self, item: Item<'a>) -> Option<f64> {
        let number = match item.value() {
            Ok(Value::Number(number)) => Some(number).filter(|&number| (number as f32).is_finite()),
            _ => None,
        };
        self.expect(item, number, "this is not a finite number", "write one such as 0.5")
    }

    pub fn whole_number(&mut self, item: Item<'a>) -> Option<u64> {
        let with_point = || item.parse::<f64>().filter(|n| *n >= 0.0 && n.fract() == 0.0).map(|n| n as u64);
        self.expect(
            item,
            item.parse().or_else(with_point),
            "this is not a whole number from 0 up",
            "write one such as 1",
        )
    }

    pub fn pair(&mut self, item: Item<'a>) -> Option<(f32, f32)> {
        let pair = item.items().and_then(|items| <[Item; 2]>::try_from(items).ok());
        let [a, b] = self.expect(
            item,
            pair,
            "this is not a pair of numbers",
            "write two, with decimal points, as in (0.5, 2)",
        )?;
        self.number(a).zip(self.number(b))
    }

    pub fn expect<T>(
        &mut self,
        item: Item<'a>,
        found: Option<T>,
        cause: &str,
        suggestion: &str,
    ) -> Option<T> {
        if found.is_none() {
            self.report(item, Problem::error(cause, suggestion));
        }
        found
    }

    pub fn report(&mut self, item: Item<'a>, problem: Problem) {
        let is_first_fatal = || problem.is_fatal() && !self.problems.iter().rev().any(Problem::is_fatal);
        if self.problems.len() < MAX_PROBLEMS || is_first_fatal() {
            self.problems.push(Problem { position: Some(self.lines.position(item)), ..problem });
        }
    }
}
