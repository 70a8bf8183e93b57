//! Whether a patch's names and values fit the nodes' declarations.

use super::limits::{MAX_LEVELS, MAX_PROBLEMS, too_deep};
use super::network::Network;
use super::problem::Place;
use super::{Mode, NodeId, PanelEntry, Patch, PatchNode, Port, Problem, Severity, Snapshot, Value, Wire};
use super::{load, memory};
use crate::spec::{Carries, Input, NodeSpec, Options, Output, Part, Role, Setting};
use crate::{Config, Registry};

pub fn validate(patch: &Patch, registry: Registry) -> Vec<Problem> {
    if let Some(problem) = patch.size_problem() {
        return vec![problem];
    }
    let mut problems = Vec::new();
    Level { patch, registry, path: None }.validate(0, &mut problems);
    for (index, entry) in patch.panel.iter().enumerate().take(MAX_PROBLEMS) {
        let problem = panel_problem(patch, registry, entry, &patch.panel[..index]);
        problems.extend(problem.map(|problem| problem.at(Place::Panel(index))));
    }
    problems.extend(snapshot_problems(patch, registry).take(MAX_PROBLEMS));
    if !problems.iter().any(Problem::is_fatal) {
        let network = Network::whole(patch, registry, &Config::default());
        problems.extend(memory_problem(&network).or_else(|| load::warning(&network)));
    }
    problems
}

pub(crate) fn memory_problem(network: &Network) -> Option<Problem> {
    memory::refusal(network)
        .map(|(id, cause, suggestion)| Problem::error(cause, suggestion).at(Place::Kind(id)))
}

/// What is wrong with giving `value` to an input or a setting, which may lie inside a subpatch.
pub fn check_value(patch: &Patch, registry: Registry, target: &Port, value: &Value) -> Option<Problem> {
    let (patch, id) = patch.locate(&target.node);
    Level { patch, registry, path: None }.value_problem(&id, &target.name, value)
}

/// Why `wire` cannot be added.
pub fn check_wire(patch: &Patch, registry: Registry, wire: &Wire) -> Option<Problem> {
    Level { patch, registry, path: None }.wire_problems(0, wire).into_iter().next()
}

/// Why `port`, which may lie inside a subpatch, is not an output that carries a signal.
pub fn check_output(patch: &Patch, registry: Registry, port: &Port) -> Option<Problem> {
    let (patch, id) = patch.locate(&port.node);
    match (Level { patch, registry, path: None }).output(&Port::new(&id, &port.name)) {
        Ok(output) if output.carries == Carries::Table => Some(Problem::error(
            format!("{:?} is a table, not a signal", port.to_string()),
            "use the output of a node that plays it",
        )),
        Ok(_) => None,
        Err(problem) => Some(*problem),
    }
}

fn panel_problem(
    patch: &Patch,
    registry: Registry,
    entry: &PanelEntry,
    before: &[PanelEntry],
) -> Option<Problem> {
    let PanelEntry { slot, port, .. } = entry;
    if before.iter().any(|other| other.slot == *slot) {
        return Some(Problem::error(
            format!("slot {slot} is used twice"),
            "give one of the two another slot",
        ));
    }
    let (level, id) = patch.locate(&port.node);
    // An unknown kind has been reported already.
    if level.nodes.get(&id).is_some_and(|node| registry.get(&node.kind).is_none()) {
        return None;
    }
    let target = format!("{:?}", port.to_string());
    let input = match (Level { patch: level, registry, path: None }).input(&Port::new(&id, &port.name)) {
        Ok(input) => input,
        Err(problem) => {
            let is_setting = level.nodes.contains_key(&id) && problem.is_fatal();
            let suggestion =
                if is_setting { "that is a setting: pin an input".to_owned() } else { problem.suggestion };
            let cause = format!("slot {slot} cannot show {target}: {}", problem.cause);
            return Some(Problem { severity: Severity::Unknown, ..Problem::error(cause, suggestion) });
        }
    };
    let range = entry.knob_range(&input);
    let (start, end) = range.ends();
    if input.carries() == Carries::Table {
        let cause = format!("slot {slot} cannot show {target}, which takes a table");
        Some(Problem {
            severity: Severity::Unknown,
            ..Problem::error(cause, "pin an input that takes a number")
        })
    } else if patch.is_knob_replaced(port) {
        let cause = format!("slot {slot} has no effect, since a wire replaces the knob of {target}");
        Some(Problem::warning(cause, "give the wire a depth, or pin an input of its source"))
    } else if start == end {
        Some(Problem::warning(format!("the range of slot {slot} is empty"), "give it two different ends"))
    } else if start.min(end) < input.min || start.max(end) > input.max {
        let cause = format!("the range of slot {slot} goes beyond that of {target}, where it is clamped");
        Some(Problem::warning(cause, format!("use {} to {}", input.min, input.max)))
    } else {
        None
    }
}

fn snapshot_problems(patch: &Patch, registry: Registry) -> impl Iterator<Item = Problem> {
    let spare_morphs = patch.morphs(registry).into_iter().skip(1).map(|id| {
        let problem =
            Problem::error(format!("{:?} is a second morph, and does nothing", id.as_str()), "remove it");
        Problem { severity: Severity::Unknown, ..problem.at(Place::Kind(id)) }
    });
    let too_many = (patch.snapshots.len() > Snapshot::MAX_COUNT).then(|| {
        let most = Snapshot::MAX_COUNT;
        Problem::error(format!("the patch has more than {most} snapshots"), format!("the limit is {most}"))
            .at(Place::Snapshot(most, None))
    });
    let of_each =
        patch.snapshots.iter().enumerate().take(Snapshot::MAX_COUNT).flat_map(move |(index, snapshot)| {
            let name = &snapshot.name;
            let repeat = patch.snapshots[..index].iter().any(|other| other.name == *name).then(|| {
                Problem::warning(format!("two snapshots are called {name:?}"), "rename one")
                    .at(Place::Snapshot(index, None))
            });
            repeat.into_iter().chain(snapshot.set.iter().filter_map(move |(port, value)| {
                let Problem { cause, suggestion, .. } = stored_value_problem(patch, registry, port, value)?;
                let problem = Problem::warning(format!("in the snapshot {name:?}, {cause}"), suggestion);
                Some(problem.at(Place::Snapshot(index, Some(port.clone()))))
            }))
        });
    too_many.into_iter().chain(spare_morphs).chain(of_each)
}

fn stored_value_problem(patch: &Patch, registry: Registry, port: &Port, value: &Value) -> Option<Problem> {
    let target = || format!("{:?}", port.to_string());
    if let Some((input, _)) = patch.storable_knob(registry, port) {
        return knob_problem(&input, &target(), value);
    }
    let (level, id) = patch.locate(&port.node);
    let (cause, suggestion) =
        match (Level { patch: level, registry, path: None }).input(&Port::new(&id, &port.name)) {
            Ok(input) if input.carries() == Carries::Table => {
                ("it takes a table".to_owned(), "remove it".to_owned())
            }
            Ok(_) => ("it is the morph's own".to_owned(), "remove it".to_owned()),
            Err(problem) if problem.is_fatal() && level.nodes.contains_key(&id) => {
                ("it is a setting".to_owned(), "a snapshot holds inputs only".to_owned())
            }
            Err(problem) => (problem.cause, problem.suggestion),
        };
    Some(Problem::warning(format!("{} is passed over, since {cause}", target()), suggestion))
}

/// Whether to stop checking. The last problem is then fatal, since the rest is unchecked.
fn has_enough(problems: &mut Vec<Problem>) -> bool {
    const MAX_TOLERATED: usize = 10 * MAX_PROBLEMS;
    let is_hopeless = problems.len() >= MAX_PROBLEMS && problems.last().is_some_and(Problem::is_fatal);
    if problems.len() >= MAX_TOLERATED && !is_hopeless {
        problems.push(Problem::error(
            format!("the patch has more than {MAX_TOLERATED} problems"),
            "put the first of them right",
        ));
    }
    is_hopeless || problems.len() >= MAX_TOLERATED
}

type Found<T> = Result<T, Box<Problem>>;

/// The whole patch, or the inside of the subpatch at `path`.
struct Level<'a> {
    patch: &'a Patch,
    registry: Registry,
    path: Option<NodeId>,
}

impl Level<'_> {
    fn validate(&self, depth: usize, problems: &mut Vec<Problem>) {
        for (id, node) in &self.patch.nodes {
            if has_enough(problems) {
                return;
            }
            let at_kind = |problem: Problem| problem.at(Place::Kind(self.path_of(id)));
            if let Some((outer, ..)) = self.patch.step_towards(id) {
                let cause = format!("the id {:?} reads as a node inside {:?}", id.as_str(), outer.as_str());
                problems.push(at_kind(Problem::error(cause, "leave the slash out of it")));
            }
            match (self.node(id), &node.inside) {
                (Err(problem), _) => problems.push(*problem),
                (Ok((_, spec)), Some(_)) if spec.part != Part::Subpatch => {
                    problems.push(at_kind(Problem::error(
                        format!("{:?} cannot hold nodes or wires", spec.kind),
                        "only a subpatch can",
                    )));
                }
                (Ok(_), Some(_)) if depth == MAX_LEVELS => {
                    problems.push(at_kind(too_deep()));
                }
                (Ok(_), inside) => {
                    problems.extend(
                        node.set
                            .iter()
                            .filter_map(|(name, value)| self.value_problem(id, name, value))
                            .take(MAX_PROBLEMS),
                    );
                    if let Some(patch) = inside {
                        Level { patch, registry: self.registry, path: Some(self.path_of(id)) }
                            .validate(depth + 1, problems);
                    }
                }
            }
        }
        for (index, wire) in self.patch.wires.iter().enumerate() {
            if has_enough(problems) {
                return;
            }
            problems.extend(self.wire_problems(index, wire));
        }
    }

    fn path_of(&self, id: &NodeId) -> NodeId {
        id.within(self.path.as_ref())
    }

    fn node(&self, id: &NodeId) -> Found<(&PatchNode, &'static NodeSpec)> {
        let Some(node) = self.patch.nodes.get(id) else {
            let cause = format!("there is no node {:?}", id.as_str());
            return Err(Problem::unknown(cause, id.as_str(), self.patch.nodes.keys().map(NodeId::as_str))
                .fatal()
                .into());
        };
        self.registry.get(&node.kind).map(|spec| (node, spec)).ok_or_else(|| {
            let cause = format!("there is no kind of node called {:?}", node.kind);
            Problem::unknown(cause, &node.kind, self.registry.iter().map(|spec| spec.kind))
                .at(Place::Kind(self.path_of(id)))
                .into()
        })
    }

    fn output(&self, port: &Port) -> Found<Output> {
        let (node, spec) = self.node(&port.node)?;
        node.output(self.registry, &port.name).ok_or_else(|| {
            let cause = format!("{:?} ({}) has no output {:?}", port.node.as_str(), spec.kind, port.name);
            Problem::unknown(
                cause,
                &port.name,
                node.face(self.registry).outputs.iter().map(|(name, _)| name.as_str()),
            )
            .into()
        })
    }

    fn input(&self, port: &Port) -> Found<Input> {
        let (node, spec) = self.node(&port.node)?;
        node.input(self.registry, &port.name).ok_or_else(|| {
            let cause = format!("{:?} ({}) has no input {:?}", port.node.as_str(), spec.kind, port.name);
            match spec.setting(&port.name) {
                Some(_) => {
                    Problem::error(cause, "that is a setting, which takes no wire: put it in the node's set")
                        .into()
                }
                None => Problem::unknown(
                    cause,
                    &port.name,
                    node.face(self.registry).inputs.iter().map(|(name, _)| name.as_str()),
                )
                .into(),
            }
        })
    }

    fn wire_problems(&self, index: usize, wire: &Wire) -> Vec<Problem> {
        let at_from = Place::From(self.path.clone(), index);
        let at_to = Place::To(self.path.clone(), index);
        // An unknown kind has a place of its own, and is reported there once.
        let is_known = |port: &Port| {
            self.patch.nodes.get(&port.node).is_none_or(|node| self.registry.get(&node.kind).is_some())
        };
        let ends = (
            is_known(&wire.from).then(|| self.output(&wire.from)),
            is_known(&wire.to).then(|| self.input(&wire.to)),
        );
        match ends {
            (Some(Ok(output)), Some(Ok(input))) if output.carries == input.carries() => {
                Vec::from_iter(self.knob_wire_problem(wire).map(|problem| problem.at(at_from)))
            }
            (Some(Ok(output)), Some(Ok(input))) => {
                let from = wire.from.to_string();
                let to = wire.to.to_string();
                let cause = format!(
                    "{from:?} is a {}, but {to:?} takes a {}",
                    output.carries.name(),
                    input.carries().name()
                );
                vec![
                    Problem::error(
                        cause,
                        format!("wire it to an input that takes a {}", output.carries.name()),
                    )
                    .at(at_to),
                ]
            }
            (from, to) => [(from.and_then(Result::err), at_from), (to.and_then(Result::err), at_to)]
                .into_iter()
                .filter_map(|(problem, place)| Some(problem?.at(place)))
                .collect(),
        }
    }

    fn knob_wire_problem(&self, wire: &Wire) -> Option<Problem> {
        let source = self.patch.nodes.get(&wire.from.node).filter(|_| wire.moves_knob)?;
        if !source.can_move_knobs(self.registry) {
            let cause =
                format!("{:?} cannot move a knob: only a MIDI or OSC control can", wire.from.to_string());
            return Some(Problem::error(cause, "leave moves_knob out, and give the wire a depth"));
        }
        (!matches!(wire.mode, Mode::Range(..))).then(|| {
            Problem::error("a wire that moves a knob has no range", "add one, as in range: (0.0, 1.0)")
        })
    }

    fn value_problem(&self, id: &NodeId, name: &str, value: &Value) -> Option<Problem> {
        let (node, spec) = match self.node(id) {
            Ok(found) => found,
            Err(problem) => return Some(*problem),
        };
        let target = format!("{:?}", Port::new(id, name).to_string());
        let problem = if let Some(input) = node.input(self.registry, name) {
            knob_problem(&input, &target, value)?
        } else if let Some(setting) = spec.setting(name) {
            setting_problem(setting, &target, value)?
        } else {
            let cause = format!("{:?} ({}) has no input or setting {name:?}", id.as_str(), spec.kind);
            let face = node.face(self.registry);
            let known = face
                .inputs
                .iter()
                .map(|(name, _)| name.as_str())
                .chain(spec.settings.iter().map(|setting| setting.name));
            return Some(
                Problem::unknown(cause, name, known).at(Place::Name(self.path_of(id), name.to_owned())),
            );
        };
        Some(problem.at(Place::Value(self.path_of(id), name.to_owned())))
    }
}

fn knob_problem(input: &Input, target: &str, value: &Value) -> Option<Problem> {
    if input.role == Role::Table {
        return Some(Problem::error(format!("{target} takes a table, not a value"), "wire a table to it"));
    }
    let Some(number) = value.as_knob() else {
        let advice =
            format!("write one with a decimal point and no quotes or unit, such as {:?}", input.default);
        return Some(Problem::error(format!("{target} takes a finite number, not {}", brief(value)), advice));
    };
    let used = (number as f32).clamp(input.min, input.max);
    (used != number as f32).then(|| {
        let cause = format!("{value} is out of range for {target}, so it is clamped to {used}");
        Problem::warning(cause, format!("use {} to {}", input.min, input.max))
    })
}

fn setting_problem(setting: &Setting, target: &str, value: &Value) -> Option<Problem> {
    let cause = || match setting.fault_of(value) {
        Some(fault) => format!("in {target}, {fault}"),
        None => format!("{target} cannot be {}", brief(value)),
    };
    let legal = format!("use {}", setting.rule());
    match (setting.read(value).map(|stored| setting.spell(&stored)), setting.options, value) {
        (Some(used @ Value::Number(_)), ..) if used != *value => {
            Some(Problem::warning(format!("{}, so it is clamped to {used}", cause()), legal))
        }
        (Some(_), ..) => None,
        (None, Options::Words(words), Value::Text(text)) => {
            Some(Problem::unknown(cause(), text, words.iter().copied()))
        }
        (None, Options::WordList(_), _) => {
            Some(Problem { severity: Severity::Unknown, ..Problem::error(cause(), legal) })
        }
        (None, ..) => Some(Problem::error(cause(), legal)),
    }
}

fn brief(value: &Value) -> String {
    const MAX_LENGTH: usize = 60;
    let text = value.to_string();
    if text.chars().count() > MAX_LENGTH {
        text.chars().take(MAX_LENGTH).chain(['…']).collect()
    } else {
        text
    }
}
