//! What each search can find.

use super::add_node::blank_node;
use crate::action::Action;
use crate::document::{Control, DocumentHandle, Edit, Selection, Side, autowire, edits, subpatch};
use crate::files::{self, Next};
use crate::notice::Refusal;
use crate::overlays::Choice;
use crate::request::{Placement, PopupKind, Request};
use crate::widgets::{format, style};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port, Slot};
use eigenpatch_graph::spec::{Family, NodeSpec, Options, Part};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::examples::{Description, descriptions};
use eigenpatch_runtime::library;
use eigenpatch_runtime::panel::label_of;
use iced::Point;
use std::path::PathBuf;

/// A prompt, and the choices with the best first.
pub type Search = (String, Vec<Choice<Request>>);

pub fn action(action: Action) -> Choice<Request> {
    Choice::new(action.label(), Request::Do(action)).aside(action.shortcut())
}

/// A file of the user's library is listed by its name, so that none is read until it is chosen.
pub fn nodes(
    document: &DocumentHandle,
    library: &[PathBuf],
    at: Option<Point>,
    anchor: Option<(Port, Side)>,
) -> Search {
    let patch = document.patch();
    let placement = Placement { at, anchor };
    let choice = |spec: &'static NodeSpec| {
        let node = blank_node(spec);
        let (rank, aside) = match &placement.anchor {
            Some((port, side)) => autowire::best_port(patch, port, *side, &node)
                .map(|(rank, name)| (rank, format::label(&name)))?,
            None => (0, spec.family.title().to_owned()),
        };
        let mut choice = Choice::new(spec.title, Request::Add(node.into(), placement.clone()))
            .aside(aside)
            .help(spec.summary);
        choice.synonyms = vec![spec.kind.to_owned(), spec.synonyms.to_owned()];
        choice.colour = Some(style::family(spec.family));
        Some((rank, choice))
    };
    let is_allowed_here =
        |spec: &&NodeSpec| !matches!(spec.part, Part::Inlet | Part::Outlet) || !document.level().is_empty();
    let listed =
        Family::ALL.iter().flat_map(|&family| REGISTRY.iter().filter(move |spec| spec.family == family));
    let mut choices: Vec<_> = listed.filter(is_allowed_here).filter_map(choice).collect();
    for entry in library::entries() {
        let fit = match &placement.anchor {
            Some((port, side)) => autowire::best_port(patch, port, *side, &entry.node)
                .map(|(rank, name)| (rank, format::label(&name))),
            None => Some((0, "Library".to_owned())),
        };
        choices.extend(fit.map(|(rank, aside)| {
            let add = Request::Add(entry.node.clone().into(), placement.clone());
            let choice = Choice::new(&entry.title, add).aside(aside).help(&entry.about);
            let synonyms = vec![entry.id.to_string(), entry.synonyms.to_owned()];
            (rank, Choice { synonyms, colour: Some(style::family(Family::Structure)), ..choice })
        }));
    }
    for path in library.iter().filter(|_| placement.anchor.is_none()) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().replace('-', " ");
        let choice = Choice::new(name, Request::File(files::Message::Insert(path.clone(), at)));
        choices.push((0, choice.aside("Your library").help(path.display().to_string())));
    }
    choices.sort_by_key(|(rank, _)| *rank);
    let prompt = placement.anchor.as_ref().map_or_else(
        || "Add a node".to_owned(),
        |(port, _)| format!("Add a node for {}", format::port_label(port)),
    );
    (prompt, choices.into_iter().map(|(_, choice)| choice).collect())
}

/// Every port that a wire from `anchor` could go to: on one node, or on any.
pub fn far_ends(
    patch: &Patch,
    anchor: &Port,
    side: Side,
    only: Option<&NodeId>,
    lifted: Option<usize>,
) -> Result<Search, Refusal> {
    let mut ranked = Vec::new();
    for (id, node) in patch.nodes.iter().filter(|(id, _)| only.is_none_or(|only| only == *id)) {
        let face = node.face(REGISTRY);
        let ends: Vec<(&String, &str)> = match side {
            Side::Output => face.inputs.iter().map(|(name, input)| (name, input.help)).collect(),
            Side::Input => face.outputs.iter().map(|(name, output)| (name, output.help)).collect(),
        };
        for (name, help) in ends {
            let wire = autowire::joining(patch, anchor, side, Port::new(id, name));
            let ends = patch.nodes[&wire.from.node]
                .output(REGISTRY, &wire.from.name)
                .zip(edits::input_of(patch, &wire.to));
            let rank = ends.and_then(|(output, input)| {
                autowire::fit((&wire.from.name, &output), (&wire.to.name, &input))
            });
            let label =
                if only.is_some() { format::label(name) } else { format::port_label(&Port::new(id, name)) };
            ranked.extend(rank.map(|rank| {
                ((*id == anchor.node, rank), Choice::new(label, Request::Connect(wire, lifted)).help(help))
            }));
        }
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    let mut choices: Vec<Choice<Request>> = ranked.into_iter().map(|(_, choice)| choice).collect();
    choices.extend(
        only.is_none().then(|| {
            Choice::new("A new node…", Request::Popup(PopupKind::Nodes(Some((anchor.clone(), side)))))
        }),
    );
    if choices.is_empty() {
        return Err(format!("That node has no port that fits {}.", format::port_label(anchor)));
    }
    let prompt =
        format!("Wire {} {}", format::port_label(anchor), if side == Side::Output { "to" } else { "from" });
    Ok((prompt, choices))
}

/// All of a node, for the keyboard.
pub fn ports(document: &DocumentHandle, id: &NodeId) -> Option<Search> {
    let patch = document.patch();
    let node = patch.nodes.get(id)?;
    let face = node.face(REGISTRY);
    let spec = edits::spec_of(patch, id);
    let mut choices = Vec::from_iter(
        node.inside.is_some().then(|| Choice::new("Open the subpatch", Request::GoInto(id.clone()))),
    );
    for (name, input) in &face.inputs {
        let control = Control::Knob(Port::new(id, name));
        let value =
            document.slider(&control).map_or_else(|| "input".to_owned(), |slider| slider.value_text());
        choices.push(
            Choice::new(format::label(name), Request::Popup(PopupKind::ControlMenu(control)))
                .aside(value)
                .help(input.help),
        );
    }
    for (name, output) in &face.outputs {
        choices.push(
            Choice::new(
                format!("{} →", format::label(name)),
                Request::Popup(PopupKind::far_ends(Port::new(id, name), Side::Output)),
            )
            .aside("output")
            .help(output.help),
        );
    }
    let later_patterns =
        Vec::from_iter(spec.into_iter().flat_map(NodeSpec::patterns).skip(1).map(|setting| setting.name));
    for setting in spec
        .into_iter()
        .flat_map(|spec| spec.settings)
        .filter(|setting| !later_patterns.contains(&setting.name))
    {
        let request = match setting.options {
            Options::Notes => Request::EditNotes(document.path_of(id)),
            Options::Sound => Request::File(files::Message::ChooseSound(document.path_of(id))),
            _ => Request::Popup(PopupKind::Setting(Port::new(id, setting.name))),
        };
        choices.push(Choice::new(format::label(setting.name), request).aside("setting").help(setting.help));
    }
    for preset in spec.into_iter().flat_map(|spec| spec.presets) {
        choices
            .push(Choice::new(preset.name, Request::Edit(Edit::Preset(id.clone(), preset))).aside("preset"));
    }
    Some((format!("A port of {id}"), choices))
}

pub fn patch_nodes(root: &Patch) -> Search {
    fn gather(patch: &Patch, level: &[NodeId], choices: &mut Vec<Choice<Request>>) {
        for (id, node) in &patch.nodes {
            let path = id.within(subpatch::path_of(level).as_ref());
            let spec = edits::spec_of(patch, id);
            let title = spec.map_or(node.kind.as_str(), |spec| spec.title);
            let mut choice = Choice::new(
                path.to_string(),
                Request::Show(level.to_vec(), Selection::Nodes(vec![id.clone()])),
            )
            .aside(title);
            choice.synonyms =
                vec![title.to_owned(), node.kind.clone(), spec.map_or("", |spec| spec.synonyms).to_owned()];
            choice.colour = spec.map(|spec| style::family(spec.family));
            choices.push(choice);
            if let Some(inside) = &node.inside {
                gather(inside, &[level, std::slice::from_ref(id)].concat(), choices);
            }
        }
    }
    let mut choices = Vec::new();
    gather(root, &[], &mut choices);
    ("Find a node in the patch".to_owned(), choices)
}

pub fn commands() -> Search {
    let examples = descriptions().iter().map(|Description { example, title, about, nodes }| Choice {
        synonyms: vec![example.name.to_owned(), example.group.to_owned()],
        keywords: nodes.clone(),
        ..Choice::new(title, Request::File(files::Message::LeaveFor(Next::Example(*example))))
            .aside("example")
            .help(about)
    });
    ("Find a command or an example".to_owned(), Action::all().map(action).chain(examples).collect())
}

pub fn recent_files(paths: Vec<PathBuf>) -> Search {
    let choice = |path: PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let whole = path.display().to_string();
        Choice::new(name, Request::File(files::Message::LeaveFor(Next::File(path)))).help(whole)
    };
    ("Open a recent file".to_owned(), paths.into_iter().map(choice).collect())
}

pub fn other_slots(root: &Patch, own: Slot) -> Search {
    let choice = |slot: Slot| {
        let aside =
            root.panel_entry(slot).map(|entry| format!("swap with {}", label_of(entry))).unwrap_or_default();
        Choice::new(format!("Slot {slot}"), Request::Edit(Edit::SwapSlots(own, slot)))
            .aside(aside)
            .help("A DAW's automation stays with the slot's number.")
    };
    (format!("Move slot {own} to"), Slot::all().filter(|&slot| slot != own).map(choice).collect())
}
