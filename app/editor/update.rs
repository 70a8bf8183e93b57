//! What each message does.

use super::canvas::Selection;
use super::*;
use crate::score::all_notes_off;
use eigenpatch_graph::Patch;
use eigenpatch_graph::spec::Part;
use iced::Task;
use iced::advanced::widget::{operate, operation};

const ZOOM_STEP: f32 = 1.25;

impl Editor {
    pub fn new(document: Document, sound: Sound, last_work: LastWork) -> Self {
        Self {
            canvas: Canvas::new(document.patch()),
            document,
            sound,
            sights: Sights::default(),
            status: String::new(),
            status_time: Instant::now(),
            played: Vec::new(),
            learner: Learner::default(),
            learning: None,
            popup: None,
            pointer: Point::ORIGIN,
            window: window::FIRST_SIZE,
            last_work,
            library: Library::new(),
            piano: Piano::new(),
            turning: None,
            draft: None,
            modifiers: keyboard::Modifiers::default(),
            menu: None,
            dialog: None,
            hint: String::new(),
            notice: None,
        }
    }

    pub fn update(&mut self, message: Message) -> Task<Message> {
        let had_dialog = self.dialog.is_some();
        if let Message::Canvas(pointer) | Message::Slider(_, pointer) = &message {
            self.pointer = pointer.in_window;
        }
        match message {
            Message::Tick => self.tick(),
            Message::Keyboard(event) => return self.key(event),
            Message::LostFocus => self.piano.release_all().for_each(|event| self.sound.bus.play(event)),
            Message::Do(action) => return self.act(action),
            Message::Resized(size) => self.window = size,
            Message::Popup(message) => return self.use_popup(message),
            Message::Device(message) => self.set_devices(message),
            Message::Learn(port) => self.begin_learning(port),
            Message::TypeValue(control) => self.type_value(control),
            Message::Reset(control) => self.reset(&control),
            Message::ShowWire(level, wire) => {
                if level != self.document.level() {
                    self.go_up(0);
                    level.iter().for_each(|id| _ = self.go_into(id));
                }
                self.select(Some(Selection::Wire(wire)));
            }
            Message::Menu(menu) => self.menu = menu,
            Message::File(message) => return self.file(message),
            Message::Canvas(pointer) => self.point_at_canvas(pointer),
            Message::Piano(pointer) => {
                self.hint = pointer.hint(piano::HELP);
                self.piano.point(pointer).for_each(|event| self.sound.bus.play(event));
            }
            Message::Slider(control, pointer) => self.point_at_slider(control, pointer, pointer.size.width),
            Message::Hint(text) => text.clone_into(&mut self.hint),
            Message::Shelf(shelf) => self.library.shelf = shelf,
            Message::Search(text) => self.library.search = text,
            Message::Add(spec) if spec.part == Part::Subpatch && !self.has_room_for(1) => {}
            Message::Add(spec) => {
                let at = self.canvas.free_place(spec);
                let id = self.edit_once(|patch| edits::add_node(patch, spec, at));
                self.canvas.reveal(&id);
                self.canvas.select(Some(Selection::Nodes(vec![id])), self.document.patch());
                self.library.search.clear();
                return operate(operation::focusable::unfocus());
            }
            Message::AddFirstFound => {
                if let Some(&spec) =
                    self.library.found().first().filter(|_| !self.library.search.trim().is_empty())
                {
                    return self.update(Message::Add(spec));
                }
            }
            Message::OpenExample(example) => return self.leave_for(filing::Next::Example(example)),
            Message::Set(port, value) => self.edit_once(|patch| edits::set(patch, &port, value)),
            Message::Preset(id, preset) => self.edit_once(|patch| edits::choose_preset(patch, &id, preset)),
            Message::WireMode(index, mode) => self.edit_once(|patch| edits::set_mode(patch, index, mode)),
            Message::Unwire(index) => self.edit_once(|patch| edits::disconnect(patch, index)),
            Message::Write(port, text) => self.edit(|patch| edits::set(patch, &port, Value::Text(text))),
            Message::Draft(field, text) => self.draft = Some((field, text)),
            Message::EnterDraft => {
                self.enter_draft();
                if self.draft.is_none() {
                    return operate(operation::focusable::unfocus());
                }
            }
            Message::GoUp(depth) => self.go_up(depth),
            Message::Rename(name) => self.edit(|patch| patch.name = name),
            Message::Describe(about) => self.edit(|patch| patch.about = about),
        }
        self.pass_on_touch();
        if had_dialog || self.dialog.is_none() { Task::none() } else { dialog::focus_field() }
    }

    /// An edit that is undone together with the ones before it, until the step is ended.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        let result = self.document.edit(change);
        self.follow_document();
        result
    }

    pub fn edit_once<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        self.document.end_step();
        let result = self.edit(change);
        self.document.end_step();
        result
    }

    pub fn edit_root_once<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        self.document.end_step();
        let result = self.document.edit_root(change);
        self.document.end_step();
        self.follow_document();
        result
    }

    pub fn select(&mut self, selection: Option<Selection>) {
        self.canvas.select(selection, self.document.patch());
    }

    pub fn tell(&mut self, text: String) {
        self.notice = Some(Notice { text, is_trouble: false, since: Instant::now() });
    }

    pub fn complain(&mut self, text: String) {
        self.notice = Some(Notice { text, is_trouble: true, since: Instant::now() });
    }

    /// Undoing the making of a subpatch takes the user out of it.
    fn step_through_history(&mut self, step: fn(&mut Document)) {
        let depth = self.document.level().len();
        step(&mut self.document);
        if self.document.level().len() != depth {
            self.show_level();
        }
        self.follow_document();
    }

    pub fn follow_document(&mut self) {
        self.played.clear();
        self.sound.live.edit(self.document.root());
        self.canvas.show(self.document.patch());
        self.last_work.mark_stale();
    }

    fn toggle_recording(&mut self) {
        match self.sound.toggle_recording(&self.document.file_stem()) {
            Ok(path) if self.sound.recording_since.is_some() => {
                self.tell(format!("Recording to {}", path.display()))
            }
            Ok(path) => self.tell(format!("Recorded {}", path.display())),
            Err(error) => self.dialog = Some(Dialog::Trouble("The recording failed", format!("{error:#}"))),
        }
    }

    fn key(&mut self, event: keyboard::Event) -> Task<Message> {
        match event {
            keyboard::Event::ModifiersChanged(modifiers) => self.modifiers = modifiers,
            keyboard::Event::KeyReleased { physical_key, .. } => {
                self.piano.key_up(physical_key).for_each(|event| self.sound.bus.play(event))
            }
            keyboard::Event::KeyPressed { key, physical_key, modifiers, repeat, text, .. } => {
                match Action::for_key(&key, physical_key, modifiers) {
                    Some(Action::Panic) => return self.act(Action::Panic),
                    _ if self.popup.is_some() => {
                        return self.key_in_popup(
                            &key,
                            text.as_deref().filter(|_| !modifiers.command() || modifiers.alt()),
                        );
                    }
                    Some(Action::Cancel) => return self.act(Action::Cancel),
                    _ if self.dialog.is_some() => {}
                    Some(action) => return self.act(action),
                    None if repeat || modifiers.command() || modifiers.alt() => {}
                    None => self.piano.key_down(physical_key).for_each(|event| self.sound.bus.play(event)),
                }
            }
        }
        Task::none()
    }

    fn act(&mut self, action: Action) -> Task<Message> {
        let is_busy = self.menu.take().is_some()
            || self.dialog.is_some()
            || self.learning.is_some()
            || self.draft.is_some()
            || self.canvas.has_gesture();
        // A drag cannot go on over a patch that has changed under it.
        self.canvas.cancel_gesture();
        self.turning = None;
        self.stop_learning();
        self.document.end_step();
        match action {
            Action::New => return self.leave_for(filing::Next::New),
            Action::Open => return self.leave_for(filing::Next::Choose),
            Action::Save => return self.save(None),
            Action::SaveAs => return self.save_as(None),
            Action::Quit => return self.leave_for(filing::Next::Quit),
            Action::Undo => self.step_through_history(Document::undo),
            Action::Redo => self.step_through_history(Document::redo),
            Action::SelectAll => {
                let ids = self.document.patch().nodes.keys().cloned().collect();
                self.canvas.select(Some(Selection::Nodes(ids)), self.document.patch());
            }
            Action::Fold => self.fold_selection(),
            Action::Delete => match self.canvas.selection.clone() {
                Some(Selection::Nodes(ids)) => self.edit_once(|patch| edits::remove_nodes(patch, &ids)),
                Some(Selection::Wire(wire)) => {
                    if let Some(index) = self.document.patch().wires.iter().position(|other| *other == wire) {
                        self.edit_once(|patch| edits::disconnect(patch, index));
                    }
                }
                None => {}
            },
            Action::Search => {
                self.library.shelf = Shelf::Nodes;
                return iced::widget::operation::focus(library::SEARCH_FIELD);
            }
            Action::ZoomToFit => self.canvas.fit(),
            Action::ZoomIn => self.canvas.zoom_by(ZOOM_STEP),
            Action::ZoomOut => self.canvas.zoom_by(ZOOM_STEP.recip()),
            Action::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Action::Panic => {
                self.piano.release_all().chain(all_notes_off()).for_each(|event| self.sound.bus.play(event));
                self.sound.live.set_muted(true);
                self.absorb_played_values();
                self.sound.live.open(self.document.root());
            }
            Action::Resume => self.sound.live.set_muted(false),
            Action::Record => self.toggle_recording(),
            Action::Devices => self.open_device_panel(),
            Action::Mappings => self.select(None),
            Action::Cancel => match self.document.level().len().checked_sub(1) {
                Some(depth) if !is_busy => self.go_up(depth),
                _ => (self.dialog, self.draft) = (None, None),
            },
        }
        Task::none()
    }
}
