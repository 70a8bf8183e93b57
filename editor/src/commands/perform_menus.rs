//! What the menus of the Perform view offer. Nodes are named by their paths.

use super::searches::Search;
use crate::document::snapshots::{Knobs, SnapshotEdit};
use crate::document::{Control, DocumentHandle, Edit, mappings, shown, subpatch};
use crate::files;
use crate::input_state::MIN_WINDOW_SIZE;
use crate::layout::Scale;
use crate::monitor::CachedView;
use crate::overlays::Choice;
use crate::request::{PopupKind, Request};
use crate::widgets::format::{label, port_label};
use eigenpatch_graph::node::figure::ViewOption;
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::Choice as _;
use eigenpatch_graph::{PadControl, Patch};
use eigenpatch_runtime::document::sounds::sound_setting;
use iced::Size;

type Choices = Vec<Choice<Request>>;

fn edit(label: impl Into<String>, edit: Edit) -> Choice<Request> {
    Choice::new(label, Request::Edit(edit))
}

pub fn pictures(root: &Patch) -> Search {
    let paths = shown::paths(root);
    let choice = |shown::Pictured { path, spec, .. }| {
        let verb = if paths.contains(&path) { "Hide" } else { "Show" };
        edit(format!("{verb} {path}"), Edit::Show(shown::toggled(root, &path)))
            .aside(spec.title)
            .help(spec.summary)
    };
    ("Show or hide a picture".to_owned(), shown::candidates(root).into_iter().map(choice).collect())
}

pub fn view_options(path: &NodeId, cached: Option<&CachedView>) -> Choices {
    let figure = cached.and_then(|cached| cached.figure.as_ref());
    let choice = |(option, &choice): (&ViewOption, &usize)| {
        let choices = Request::Popup(PopupKind::ViewChoices(path.clone(), option.clone()));
        Choice::new(format!("Picture: {}…", option.name), choices).aside(&option.choices[choice])
    };
    figure.into_iter().flat_map(|figure| figure.options.iter().zip(&figure.choices)).map(choice).collect()
}

pub fn view_choices(path: &NodeId, option: &ViewOption) -> Choices {
    let choice = |(index, name)| edit(name, Edit::View(path.clone(), option.clone(), index));
    option.choices.iter().enumerate().map(choice).collect()
}

pub fn show_or_hide(root: &Patch, path: &NodeId) -> Choice<Request> {
    let words = if shown::paths(root).contains(path) { "Hide in Perform" } else { "Show in Perform" };
    edit(words, Edit::Show(shown::toggled(root, path)))
}

/// For a node that takes a sound.
pub fn sound_choices(document: &DocumentHandle, path: &NodeId) -> Choices {
    let choice = |words, message| Choice::new(words, Request::File(message));
    let keep = document
        .can_keep_recording(path)
        .then(|| choice("Keep the loop in the patch", files::Message::KeepRecording(path.clone())));
    let load = sound_setting(document.root(), path)
        .ok()
        .map(|_| choice("Choose a sound…", files::Message::ChooseSound(path.clone())));
    keep.into_iter().chain(load).collect()
}

pub fn picture_menu(document: &DocumentHandle, path: &NodeId, cached: Option<&CachedView>) -> Choices {
    let root = document.root();
    let mut choices = sound_choices(document, path);
    choices.extend(view_options(path, cached));
    if shown::paths(root).first() != Some(path) {
        choices.push(edit("Make it the largest", Edit::Show(shown::with_first(root, path))));
    }
    choices.push(show_or_hide(root, path));
    choices.push(Choice::new("Choose the pictures…", Request::Popup(PopupKind::Pictures)));
    choices
}

/// Mapping and unmapping an input wherever it lies, and pinning it if it is not.
pub fn knob_choices(root: &Patch, port: &Port) -> Choices {
    let (patch, id) = root.locate(&port.node);
    let inner = Port::new(&id, &port.name);
    let there = |request: Request| Request::Within(subpatch::level_of(root, &port.node), request.into());
    let mut choices =
        vec![Choice::new("Map", there(Request::Learn(inner.clone()))).aside("gamepad, MIDI or OSC")];
    for (index, wire) in patch.wires.iter().enumerate() {
        if wire.to == inner && mappings::is_mapping(patch, wire) {
            let unmap = there(Request::Edit(Edit::Disconnect(index)));
            choices.push(Choice::new(format!("Unmap {}", port_label(&wire.from)), unmap));
        }
    }
    if root.panel.iter().all(|entry| entry.port != *port) {
        choices.push(Choice::new("Pin to the panel", there(Request::Pin(inner))).aside("for automation"));
    }
    choices
}

pub fn order_choices(root: &Patch, control: &Control) -> Choices {
    let &Control::Slot(slot) = control else { return Vec::new() };
    let Some(place) = root.panel.iter().position(|entry| entry.slot == slot) else { return Vec::new() };
    neighbours(place, root.panel.len()).map(|(words, to)| edit(words, Edit::MoveEntry(slot, to))).collect()
}

fn neighbours(place: usize, count: usize) -> impl Iterator<Item = (&'static str, usize)> {
    let earlier = place.checked_sub(1).map(|to| ("Move earlier", to));
    earlier.into_iter().chain((place + 1 < count).then_some(("Move later", place + 1)))
}

pub fn snapshot_menu(root: &Patch, index: usize) -> Choices {
    let Some(snapshot) = root.snapshots.get(index) else { return Vec::new() };
    let change = |words: &str, change| edit(words, Edit::Snapshot(change));
    let mut choices = vec![change("Store all knobs in it", SnapshotEdit::Store(index, Knobs::All))];
    if !root.panel.is_empty() {
        choices.push(change("Store only the panel in it", SnapshotEdit::Store(index, Knobs::Pinned)));
    }
    choices.push(Choice::new("Rename…", Request::Popup(PopupKind::SnapshotName(Some(index)))));
    let moves = neighbours(index, root.snapshots.len());
    choices.extend(moves.map(|(words, to)| change(words, SnapshotEdit::Swap(index, to))));
    let button = snapshot.button.map_or_else(|| "none".to_owned(), button_name);
    choices.push(
        Choice::new("Recall by a pad's button…", Request::Popup(PopupKind::SnapshotButton(index)))
            .aside(button),
    );
    let program = if root.recalls_by_program { format!("number {}", index + 1) } else { "off".to_owned() };
    let toggle = SnapshotEdit::RecallByProgram(!root.recalls_by_program);
    choices.push(change("Recall by program change", toggle).aside(program));
    choices.push(change("Delete", SnapshotEdit::Remove(index)));
    choices
}

fn button_name(button: PadControl) -> String {
    label(PadControl::NAMES[button as usize])
}

pub fn snapshot_buttons(index: usize) -> Choices {
    let buttons = PadControl::ALL.iter().copied().filter(|control| control.is_button());
    let choice = |button: Option<PadControl>| {
        edit(
            button.map_or_else(|| "none".to_owned(), button_name),
            Edit::Snapshot(SnapshotEdit::Button(index, button)),
        )
    };
    std::iter::once(None).chain(buttons.map(Some)).map(choice).collect()
}

/// Those at which the interface still fits the window.
pub fn scales(present: Scale, window: Size) -> Choices {
    let fits = |scale: &Scale| {
        let size = window * (present.factor() / scale.factor());
        scale.factor() <= present.factor() || size.max(MIN_WINDOW_SIZE) == size
    };
    let choice = |scale: Scale| {
        Choice::new(scale.to_string(), Request::Scale(scale)).aside(if scale == present {
            "in use"
        } else {
            ""
        })
    };
    Scale::ALL.into_iter().filter(fits).map(choice).collect()
}
