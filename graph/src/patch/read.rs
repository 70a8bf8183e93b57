//! From RON text to a patch, with every problem found in one run.

use super::problem::Place;
use super::syntax::{Field, Item, Lines};
use super::{
    MOST_LEVELS, Mode, NodeId, Patch, PatchNode, Port, Position, Problem, VERSION, Value, Wire, validate,
};
use crate::Registry;
use crate::spec::Part;
use ron::error::{Error, SpannedError};
use std::collections::{HashMap, HashSet};

/// A patch, unless one of the problems is an error.
#[derive(Debug)]
pub struct Reading {
    pub patch: Option<Patch>,
    /// In the order of the text.
    pub problems: Vec<Problem>,
}

pub fn read(text: &str, registry: Registry) -> Reading {
    let root = match Item::root(text) {
        Ok(root) => root,
        Err(error) => return Reading { patch: None, problems: vec![syntax_problem(text, &error)] },
    };
    let mut reader =
        Reader { registry, lines: Lines::new(text), problems: Vec::new(), places: HashMap::new() };
    let patch = reader.patch(root);
    let Reader { lines, mut problems, places, .. } = reader;
    for mut problem in patch.iter().flat_map(|patch| validate(patch, registry)) {
        // A node whose kind could not be read has been reported already.
        if let Some(&item) = problem.place.as_ref().and_then(|place| places.get(place)) {
            problem.position = Some(lines.position(item));
            problems.push(problem);
        }
    }
    problems.sort_by_key(|problem| problem.position);
    Reading { patch: patch.filter(|_| !problems.iter().any(Problem::is_error)), problems }
}

const SMALLEST_PATCH: &str = r#"a patch looks like Patch(version: 1, nodes: {"out": (kind: "output")})"#;

fn syntax_problem(text: &str, error: &SpannedError) -> Problem {
    let at = error.span.start;
    let line = text.lines().nth(at.line.saturating_sub(1)).unwrap_or_default();
    let has_decimal_comma =
        line.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
    let end = error.span.end;
    let at_end = text.lines().skip(end.line).all(|line| line.trim().is_empty())
        && text
            .lines()
            .nth(end.line.saturating_sub(1))
            .is_none_or(|line| line.trim_end().chars().count() < end.col);
    let problem = match error.code {
        _ if text.trim().is_empty() => Problem::error("the file is empty", SMALLEST_PATCH),
        Error::ExceededRecursionLimit => {
            Problem::error("the brackets nest too deeply", format!("subpatches may nest {MOST_LEVELS} deep"))
        }
        Error::ExpectedStringEnd => Problem::error("a string is never closed", "add the closing quote"),
        _ if at_end || error.code == Error::Eof => {
            Problem::error("the file ends too early", "it may have been cut off; close every bracket")
        }
        _ if has_decimal_comma => {
            Problem::error(error.code.to_string(), "write decimals with a point, as in 0.5")
        }
        _ => Problem::error(
            error.code.to_string(),
            "check the commas, brackets and straight quotes just before here",
        ),
    };
    Problem { position: Some(Position { line: end.line, column: end.col }), ..problem }
}

struct Reader<'a> {
    registry: Registry,
    lines: Lines<'a>,
    problems: Vec<Problem>,
    places: HashMap<Place, Item<'a>>,
}

impl<'a> Reader<'a> {
    fn patch(&mut self, root: Item<'a>) -> Option<Patch> {
        // The version comes first: a later format may have fields that would only confuse.
        let fields = self.expect(root, root.fields(), "this is not a patch", SMALLEST_PATCH)?;
        let version = fields.iter().find(|field| field.name == "version").map(|field| field.value);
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
        let [version, name, about, seed, nodes, wires] =
            self.record(root, "a patch", ["version", "name", "about", "seed", "nodes", "wires"])?;
        self.expect(root, version, "the patch has no version", "add version: 1");
        let seed = seed.and_then(|item| self.whole_number(item)).unwrap_or_default();
        self.expect(root, nodes, "the patch has no nodes", "add nodes: {}")?;
        Some(Patch { seed, ..self.body(None, [name, about, nodes, wires]) })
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
            patch.wires.extend(self.wire(path, patch.wires.len(), item));
        }
        patch
    }

    fn node(&mut self, id: &NodeId, item: Item<'a>) -> Option<PatchNode> {
        let [kind, at, seed, bypass, set, body @ ..] = self.record(
            item,
            "a node",
            ["kind", "at", "seed", "bypass", "set", "name", "about", "nodes", "wires"],
        )?;
        let kind = self.expect(item, kind, "the node has no kind", r#"add one, as in kind: "oscillator""#)?;
        let mut node = PatchNode::new(&self.text(kind)?);
        self.places.insert(Place::Kind(id.clone()), kind);
        if body.iter().any(Option::is_some)
            || self.registry.get(&node.kind).is_some_and(|spec| spec.part == Part::Subpatch)
        {
            node.inside = Some(self.body(Some(id), body).into());
        }
        node.at = at.and_then(|item| self.pair(item));
        node.is_bypassed = self.switch(bypass);
        node.seed = seed.and_then(|item| self.whole_number(item));
        for field in set.map(|item| self.entries(item, "the name")).unwrap_or_default() {
            match field.value.value() {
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
        let [from, to, depth, range, curve, feedback] =
            self.record(item, "a wire", ["from", "to", "depth", "range", "curve", "feedback"])?;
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
        let (from, to) = (
            self.end(item, from, "from", Place::From(path.cloned(), index)),
            self.end(item, to, "to", Place::To(path.cloned(), index)),
        );
        Some(Wire { from: from?, to: to?, mode: depth.or(range).unwrap_or(Mode::Plain), curve, feedback })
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

    fn end(&mut self, wire: Item<'a>, item: Option<Item<'a>>, field: &str, place: Place) -> Option<Port> {
        let advice = format!(r#"write {field}: "node.port""#);
        let item = self.expect(wire, item, &format!("the wire has no {field:?}"), &advice)?;
        self.places.insert(place, item);
        let port = self.text(item)?.parse::<Port>();
        port.map_err(|error| self.report(item, Problem::error(error.to_string(), advice))).ok()
    }

    /// A struct's fields in the order of `names`.
    fn record<const N: usize>(
        &mut self,
        item: Item<'a>,
        what: &str,
        names: [&str; N],
    ) -> Option<[Option<Item<'a>>; N]> {
        let advice = format!("write it in brackets, as in ({}: ...)", names[0]);
        let fields = self.expect(item, item.fields(), &format!("this is not {what}"), &advice)?;
        let mut found = [None; N];
        for field in self.without_repeats(fields, "the field") {
            match names.iter().position(|name| *name == field.name) {
                Some(index) => found[index] = Some(field.value),
                None => {
                    let cause = format!("{what} has no field {:?}", field.name);
                    self.report(field.name_item, Problem::unknown(cause, &field.name, names.into_iter()));
                }
            }
        }
        Some(found)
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
                let cause = format!("{what} {:?} is used twice", field.name);
                self.report(field.name_item, Problem::error(cause, "rename or remove one of the two"));
            }
            is_new
        });
        fields
    }

    fn text(&mut self, item: Item<'a>) -> Option<String> {
        self.expect(item, item.parse(), "this is not a string", "put it in double quotes")
    }

    fn number(&mut self, item: Item<'a>) -> Option<f32> {
        let number = match item.value() {
            Ok(Value::Number(number)) => Some(number as f32).filter(|number| number.is_finite()),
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
        self.problems.push(Problem { position: Some(self.lines.position(item)), ..problem });
    }
}
