//! What a right-click, Enter and the searches offer.

use super::canvas::{Selection, Side};
use super::dial::Dial;
use super::popup::Choice;
use super::*;
use eigenpatch_graph::Patch;
use eigenpatch_graph::spec::Carries;
use eigenpatch_nodes::REGISTRY;

impl Editor {
    /// At the pointer, or beside the selection while the keyboard is in use.
    pub fn popup_place(&self) -> Point {
        self.pointer.unwrap_or_else(|| self.canvas.selection_in_window())
    }

    fn offer(&mut self, choices: Vec<Choice>) {
        self.popup = (!choices.is_empty()).then(|| Popup::menu(self.popup_place(), choices));
    }

    fn search(&mut self, prompt: impl Into<String>, choices: Vec<Choice>) {
        self.popup = Some(Popup::search(self.popup_place(), prompt, choices));
    }

    pub fn offer_for_control(&mut self, control: &Control) {
        let (patch, mut choices) = (self.document.patch(), Vec::new());
        let port = if let Control::Knob(port) = control { Some(port) } else { None };
        if let Some(port) = port.filter(|port| {
            edits::input_of(patch, port).is_some_and(|input| input.carries() == Carries::Signal)
        }) {
            choices.push(Choice::new("Map", Message::Learn(port.clone())).aside("gamepad, MIDI or OSC"));
        }
        if Dial::of(control, patch).is_some_and(|dial| !dial.is_replaced) {
            choices.push(Choice::new("Type a value", Message::TypeValue(control.clone())));
            choices.push(Choice::new("Reset", Message::Reset(control.clone())).aside("Double-click"));
        }
        choices
            .extend(port.map(|port| Choice::new("Wire from…", Message::WireFrom(port.clone(), Side::Input))));
        for (index, wire) in patch.wires.iter().enumerate().filter(|(_, wire)| Some(&wire.to) == port) {
            let (verb, source) = (
                if mappings::is_mapping(patch, wire) { "Unmap" } else { "Unwire" },
                words::port_label(&wire.from),
            );
            choices.push(Choice::new(format!("Edit the wire from {source}"), Message::OfferForWire(index)));
            choices.push(Choice::new(format!("{verb} {source}"), Message::Unwire(index)));
        }
        self.offer(choices);
    }

    pub fn offer_for_wire(&mut self, index: usize) {
        let Some(wire) = self.document.patch().wires.get(index).cloned() else { return };
        self.select(Some(Selection::Wire(wire.clone())));
        let patch = self.document.patch();
        let modes = edits::modes(patch, &wire).into_iter().filter(|(_, mode)| *mode != wire.mode);
        let mut choices: Vec<Choice> = modes
            .map(|(name, mode)| Choice::new(format!("Make it {name}"), Message::WireMode(index, mode)))
            .collect();
        for control in dial::controls_of(index, &wire) {
            choices.extend(Dial::of(&control, patch).map(|dial| {
                Choice::new(format!("Type its {}", dial.name), Message::TypeValue(control))
                    .aside(dial.words())
            }));
        }
        choices.extend(
            edits::inverted(wire.mode).map(|mode| Choice::new("Invert", Message::WireMode(index, mode))),
        );
        choices.push(Choice::new("Insert a node…", Message::Do(Action::Add)).aside(Action::Add.shortcut()));
        choices.push(Action::Delete.into());
        self.offer(choices);
    }

    pub fn offer_for_node(&mut self, id: &NodeId) {
        use Action::*;
        if !self.canvas.selected_nodes().contains(id) {
            self.select(Some(Selection::Nodes(vec![id.clone()])));
        }
        let (patch, is_group) = (self.document.patch(), self.canvas.selected_nodes().len() > 1);
        let applies = |action: &Action| match action {
            Ports | Rename => !is_group,
            AlignLeft | AlignTop | Tidy => is_group,
            Enlarge => edits::spec_of(patch, id).is_some_and(|spec| spec.picture.is_some()),
            Unfold => patch.nodes[id].inside.is_some(),
            _ => true,
        };
        let actions = [
            Ports, Rename, Bypass, Enlarge, Duplicate, Copy, Cut, Fold, Unfold, AlignLeft, AlignTop, Tidy,
            Shelve, Delete, DeleteOnly,
        ];
        self.offer(actions.into_iter().filter(applies).map(Choice::from).collect());
    }

    pub fn offer_for_canvas(&mut self) {
        self.select(None);
        self.offer(
            [Action::Add, Action::Paste, Action::SelectAll, Action::Tidy, Action::ZoomToFit]
                .map(Choice::from)
                .into(),
        );
    }

    /// All of a node, for the keyboard.
    pub fn offer_ports(&mut self, id: &NodeId) {
        let patch = self.document.patch();
        let Some(node) = patch.nodes.get(id) else { return };
        let (face, spec) = (node.face(REGISTRY), edits::spec_of(patch, id));
        let mut choices = Vec::from_iter(
            node.inside.is_some().then(|| Choice::new("Open the subpatch", Message::GoInto(id.clone()))),
        );
        for (name, input) in &face.inputs {
            let control = Control::Knob(Port::new(id, name));
            let value = Dial::of(&control, patch).map_or_else(|| "input".to_owned(), |dial| dial.words());
            choices.push(
                Choice::new(words::label(name), Message::OfferForControl(control))
                    .aside(value)
                    .help(input.help),
            );
        }
        for (name, output) in &face.outputs {
            choices.push(
                Choice::new(
                    format!("{} →", words::label(name)),
                    Message::WireFrom(Port::new(id, name), Side::Output),
                )
                .aside("output")
                .help(output.help),
            );
        }
        for setting in spec.into_iter().flat_map(|spec| spec.settings) {
            choices.push(
                Choice::new(words::label(setting.name), Message::TypeSetting(Port::new(id, setting.name)))
                    .aside("setting")
                    .help(setting.help),
            );
        }
        for preset in spec.into_iter().flat_map(|spec| spec.presets) {
            choices.push(Choice::new(preset.name, Message::Preset(id.clone(), preset)).aside("preset"));
        }
        self.search(format!("A port of {id}"), choices);
    }

    pub fn offer_to_find(&mut self) {
        fn gather(patch: &Patch, level: &[NodeId], choices: &mut Vec<Choice>) {
            for (id, node) in &patch.nodes {
                let (path, spec) = (id.within(folding::path_of(level).as_ref()), edits::spec_of(patch, id));
                let title = spec.map_or(node.kind.as_str(), |spec| spec.title);
                let mut choice = Choice::new(
                    path.to_string(),
                    Message::Show(level.to_vec(), Selection::Nodes(vec![id.clone()])),
                )
                .aside(title);
                choice.synonyms = vec![
                    title.to_owned(),
                    node.kind.clone(),
                    spec.map_or("", |spec| spec.synonyms).to_owned(),
                ];
                choice.colour = spec.map(|spec| style::family(spec.family));
                choices.push(choice);
                node.inside
                    .iter()
                    .for_each(|inside| gather(inside, &[level, std::slice::from_ref(id)].concat(), choices));
            }
        }
        let mut choices = Vec::new();
        gather(self.document.root(), &[], &mut choices);
        self.search("Find a node in the patch", choices);
    }

    pub fn offer_commands(&mut self) {
        let examples = self.library.examples.iter().map(|(example, name, about)| {
            Choice::new(name, Message::OpenExample(*example)).aside("example").help(about)
        });
        self.search(
            "Find a command or an example",
            Action::all().map(Choice::from).chain(examples).collect(),
        );
    }

    pub fn offer_recent_files(&mut self) {
        let choice = |path: std::path::PathBuf| {
            let (name, whole) = (
                path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                path.display().to_string(),
            );
            Choice::new(name, Message::File(FileMessage::LeaveFor(filing::Next::File(path)))).help(whole)
        };
        self.search("Open a recent file", self.recent.list().into_iter().map(choice).collect());
    }
}
