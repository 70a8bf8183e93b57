//! Builds each popup: what a right-click, Enter and the searches offer.

use super::{perform_menus, searches};
use crate::action::Action;
use crate::canvas::Canvas;
use crate::document::control::End;
use crate::document::snapshots::{self, SnapshotEdit};
use crate::document::{Control, DocumentHandle, Edit, Field, Selection, Side, control, edits, mappings};
use crate::files::Files;
use crate::monitor::Monitor;
use crate::notice::Refusal;
use crate::overlays::{Choice, Popup};
use crate::request::{PopupKind, Request};
use crate::widgets::format::{self, as_typed};
use eigenpatch_graph::patch::{NodeId, Port, Slot, Value};
use eigenpatch_graph::spec::{Carries, Unit};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::panel::label_of;
use iced::{Point, Size};

pub struct PopupBuilder<'a> {
    pub document: &'a DocumentHandle,
    pub canvas: &'a mut Canvas,
    pub files: &'a Files,
    pub monitor: &'a Monitor,
    pub window: Size,
    /// In the window.
    pub at: Point,
}

impl PopupBuilder<'_> {
    /// A context menu first selects what it is about. `None` if there is nothing to offer.
    pub fn build(mut self, kind: PopupKind) -> Result<Option<Popup<Request>>, Refusal> {
        let search = |(prompt, choices)| Some(Popup::search(self.at, prompt, choices));
        let document = self.document;
        let root = document.root();
        Ok(match kind {
            PopupKind::Nodes(anchor) => {
                search(searches::nodes(document, &self.files.library.list(), self.canvas.pointer, anchor))
            }
            PopupKind::FarEnds { anchor, side, only, lifted } => {
                search(searches::far_ends(document.patch(), &anchor, side, only.as_ref(), lifted)?)
            }
            PopupKind::Ports(id) => searches::ports(document, &id).and_then(search),
            PopupKind::FindNode => search(searches::patch_nodes(document.root())),
            PopupKind::Commands => search(searches::commands()),
            PopupKind::RecentFiles => search(searches::recent_files(self.files.recent.list())),
            PopupKind::ControlMenu(control) => self.control_menu(&control),
            PopupKind::WireMenu(index) => self.wire_menu(index),
            PopupKind::NodeMenu(id) => self.node_menu(&id),
            PopupKind::CanvasMenu => {
                self.canvas.select(None, document);
                self.menu(
                    [Action::Add, Action::Paste, Action::SelectAll, Action::Tidy, Action::ZoomToFit]
                        .map(searches::action)
                        .into(),
                )
            }
            PopupKind::Value(control) => self.value_entry(control),
            PopupKind::Setting(port) => self.setting_entry(port),
            PopupKind::Rename(id) => {
                self.at = self.canvas.selection_in_window();
                self.entry(id.to_string(), "Type the node's new name.", Field::Id(id))
            }
            PopupKind::SlotLabel(slot) => document.root().panel_entry(slot).and_then(|entry| {
                self.entry(label_of(entry), "Type its name on the panel and in a DAW.", Field::Label(slot))
            }),
            PopupKind::OtherSlots(slot) => search(searches::other_slots(document.root(), slot)),
            PopupKind::Meter => self.entry(
                format::meter_text(document.root().meter),
                "Type a meter, such as 3/4 or 6/8.",
                Field::Meter,
            ),
            PopupKind::Pictures => search(perform_menus::pictures(root)),
            PopupKind::PictureMenu(path) => {
                self.menu(perform_menus::picture_menu(document, &path, self.monitor.by_path.get(&path)))
            }
            PopupKind::ViewChoices(path, option) => self.menu(perform_menus::view_choices(&path, &option)),
            PopupKind::SnapshotMenu(index) => self.menu(perform_menus::snapshot_menu(root, index)),
            PopupKind::SnapshotButton(index) => self.menu(perform_menus::snapshot_buttons(index)),
            PopupKind::SnapshotName(index) => Some(self.snapshot_name(index)),
            PopupKind::Scales(present) => self.menu(perform_menus::scales(present, self.window)),
            PopupKind::LibraryName(id) => {
                let prompt = "Type a name. The node search will find it by that.";
                Some(Popup::entry(self.at, id.to_string(), prompt, Request::SaveToLibrary))
            }
        })
    }

    fn menu(&self, choices: Vec<Choice<Request>>) -> Option<Popup<Request>> {
        (!choices.is_empty()).then(|| Popup::menu(self.at, choices))
    }

    /// Typing in it goes straight to the first value that it offers to type.
    fn menu_with_values(&self, choices: Vec<Choice<Request>>) -> Option<Popup<Request>> {
        let value = choices
            .iter()
            .map(|choice| &choice.reply)
            .find(|reply| matches!(reply, Request::Popup(PopupKind::Value(control)) if !matches!(control, Control::SlotRange(..))))
            .cloned();
        Some(self.menu(choices)?.on_typing(value))
    }

    fn entry(&self, present: String, prompt: &str, field: Field) -> Option<Popup<Request>> {
        Some(Popup::entry(self.at, present, prompt, move |text| Request::Enter(field.clone(), text)))
    }

    fn control_menu(&self, control: &Control) -> Option<Popup<Request>> {
        let patch = self.document.patch();
        let root = self.document.root();
        let in_root = control::port_in_root(control, root);
        let mut choices = in_root.map(|port| perform_menus::knob_choices(root, port)).unwrap_or_default();
        let port = if let Control::Knob(port) = control { Some(port) } else { None };
        if let Some(port) = port.filter(|port| {
            edits::input_of(patch, port).is_some_and(|input| input.carries() == Carries::Signal)
        }) {
            choices.push(Choice::new("Map", Request::Learn(port.clone())).aside("gamepad, MIDI or OSC"));
        }
        if self.document.slider(control).is_some_and(|slider| !slider.is_replaced) {
            choices.push(Choice::new("Type a value", Request::Popup(PopupKind::Value(control.clone()))));
            choices.push(
                Choice::new("Reset", Request::Edit(Edit::Reset(control.clone()))).aside("Double-click"),
            );
        }
        let slot = if let Control::Slot(slot) = control {
            Some(*slot)
        } else {
            port.and_then(|port| self.document.slot_of(port))
        };
        choices.extend(perform_menus::order_choices(root, control));
        match slot {
            Some(slot) => choices.extend(self.slot_choices(slot)),
            None => choices.extend(port.filter(|port| patch.knob_at(REGISTRY, port).is_some()).map(|port| {
                Choice::new("Pin to the panel", Request::Pin(port.clone())).aside("for automation")
            })),
        }
        choices.extend(port.map(|port| {
            Choice::new("Wire from…", Request::Popup(PopupKind::far_ends(port.clone(), Side::Input)))
        }));
        for (index, wire) in patch.wires.iter().enumerate().filter(|(_, wire)| Some(&wire.to) == port) {
            let verb = if mappings::is_mapping(patch, wire) { "Unmap" } else { "Unwire" };
            let source = format::port_label(&wire.from);
            choices.push(Choice::new(
                format!("Edit the wire from {source}"),
                Request::Popup(PopupKind::WireMenu(index)),
            ));
            choices.push(Choice::new(format!("{verb} {source}"), Request::Edit(Edit::Disconnect(index))));
        }
        self.menu_with_values(choices)
    }

    fn slot_choices(&self, slot: Slot) -> Vec<Choice<Request>> {
        let label = self.document.root().panel_entry(slot).map(label_of).unwrap_or_default();
        let label: String = label.chars().take(20).collect();
        let mut choices =
            vec![Choice::new("Label…", Request::Popup(PopupKind::SlotLabel(slot))).aside(label)];
        for control in [End::Low, End::High].map(|end| Control::SlotRange(slot, end)) {
            choices.extend(self.document.slider(&control).map(|slider| {
                Choice::new(format!("Range {}…", slider.name), Request::Popup(PopupKind::Value(control)))
                    .aside(slider.value_text())
            }));
        }
        choices.push(Choice::new("Move to another slot…", Request::Popup(PopupKind::OtherSlots(slot))));
        choices.push(Choice::new(format!("Unpin from slot {slot}"), Request::Edit(Edit::Unpin(slot))));
        choices
    }

    fn wire_menu(&mut self, index: usize) -> Option<Popup<Request>> {
        let wire = self.document.patch().wires.get(index)?.clone();
        self.canvas.select(Some(Selection::Wire(wire.clone())), self.document);
        let patch = self.document.patch();
        let modes =
            edits::modes(patch, &wire).into_iter().filter(|(_, mode)| *mode != wire.mode || wire.moves_knob);
        let mut choices: Vec<Choice<Request>> = modes
            .map(|(name, mode)| {
                Choice::new(format!("Make it {name}"), Request::Edit(Edit::WireMode(index, mode)))
            })
            .collect();
        if !wire.moves_knob && patch.nodes[&wire.from.node].can_move_knobs(REGISTRY) {
            choices.push(Choice::new("Make it move the knob", Request::Edit(Edit::MoveKnob(index))));
        }
        for control in control::controls_of(index, &wire) {
            choices.extend(self.document.slider(&control).map(|slider| {
                Choice::new(format!("Type its {}", slider.name), Request::Popup(PopupKind::Value(control)))
                    .aside(slider.value_text())
            }));
        }
        choices.extend(
            edits::inverted(wire.mode).map(|_| Choice::new("Invert", Request::Edit(Edit::Invert(index)))),
        );
        choices.push(Choice::new("Insert a node…", Request::Do(Action::Add)).aside(Action::Add.shortcut()));
        choices.push(searches::action(Action::Delete));
        self.menu_with_values(choices)
    }

    fn node_menu(&mut self, id: &NodeId) -> Option<Popup<Request>> {
        use Action::*;
        if !self.canvas.selected_nodes().contains(id) {
            self.canvas.select_nodes(vec![id.clone()], self.document);
        }
        let patch = self.document.patch();
        let is_group = self.canvas.selected_nodes().len() > 1;
        let applies = |action: &Action| match action {
            Ports | Rename => !is_group,
            AlignLeft | AlignTop | Tidy => is_group,
            Enlarge => edits::spec_of(patch, id).is_some_and(|spec| spec.picture.is_some()),
            Unfold => patch.nodes[id].inside.is_some(),
            _ => true,
        };
        let actions = [
            Ports,
            Rename,
            Bypass,
            Enlarge,
            Duplicate,
            Copy,
            Cut,
            Fold,
            Unfold,
            AlignLeft,
            AlignTop,
            Tidy,
            SaveToLibrary,
            Delete,
            DeleteOnly,
        ];
        let mut choices = Vec::from_iter(actions.into_iter().filter(applies).map(searches::action));
        if !is_group && applies(&Enlarge) {
            let path = self.document.path_of(id);
            let mut of_picture = perform_menus::view_options(&path, self.monitor.views.get(id));
            of_picture.push(perform_menus::show_or_hide(self.document.root(), &path));
            let place = choices.iter().position(|choice| choice.label == Duplicate.label()).unwrap_or(0);
            choices.splice(place..place, of_picture);
        }
        if !is_group {
            choices.splice(0..0, perform_menus::sound_choices(self.document, &self.document.path_of(id)));
            let takes_notes = edits::spec_of(patch, id).is_some_and(|spec| spec.takes_notes());
            let rolls = REGISTRY.iter().filter(|spec| takes_notes && spec.roll().is_some());
            choices.splice(
                0..0,
                rolls.map(|spec| {
                    Choice::new(
                        format!("Turn it into a {}", spec.title.to_lowercase()),
                        Request::Edit(Edit::Kind(id.clone(), spec)),
                    )
                }),
            );
        }
        self.menu(choices)
    }

    fn snapshot_name(&self, index: Option<usize>) -> Popup<Request> {
        let root = self.document.root();
        let old = index.and_then(|index| root.snapshots.get(index));
        let present = old.map_or_else(|| snapshots::free_name(root), |snapshot| snapshot.name.clone());
        Popup::entry(self.at, present, "Type the snapshot's name.", move |name| {
            Request::Edit(Edit::Snapshot(match index {
                Some(index) => SnapshotEdit::Rename(index, name),
                None => SnapshotEdit::Add(name),
            }))
        })
    }

    fn value_entry(&self, control: Control) -> Option<Popup<Request>> {
        let slider = self.document.slider(&control)?;
        let samples = match slider.input.unit {
            Unit::Gain => "-6dB, x0.5 or off",
            Unit::Seconds => "250ms or 2s",
            Unit::Hertz => "440Hz, 1.2k or A3",
            _ if control == Control::Tempo => "96 or 132.5",
            _ => "0.5, 1/4 or 50%",
        };
        let prompt = format!("{}: type a value, such as {samples}.", slider.name);
        self.entry(slider.editable_text(), &prompt, Field::Number(control))
    }

    fn setting_entry(&self, port: Port) -> Option<Popup<Request>> {
        let setting = self.document.setting_at(&port)?;
        let present = as_typed(&self.document.patch().nodes[&port.node].setting(setting));
        let choice = |value: Value| {
            Choice::new(as_typed(&value), Request::Edit(Edit::Setting(port.clone(), value)))
                .help(setting.help)
        };
        match setting.values() {
            Some(values) => Some(Popup::search(self.at, present, values.into_iter().map(choice).collect())),
            None => self.entry(
                present,
                &format!("{}: type {}.", setting.name, setting.rule()),
                Field::Setting(port),
            ),
        }
    }
}
