//! What each message does.

use super::canvas::Selection;
use super::*;
use crate::files::plain_text;
use eigenpatch_graph::Patch;
use iced::Task;
use iced::advanced::widget::{operate, operation};

impl Editor {
    pub fn new(document: Document, sound: Sound) -> Self {
        let data = sound.folders.data.as_deref();
        let (recent, last_work, recovery) =
            (Recent::in_folder(data), LastWork::in_folder(data), Recovery::in_folder(data));
        document.path().into_iter().for_each(|path| recent.add(path));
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
            pointer: None,
            probe: None,
            last_motion: Instant::now(),
            recent,
            is_space_down: false,
            window: window::FIRST_SIZE,
            last_work,
            recovery,
            file_stamp: None,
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
        let inspected = self.canvas.selected_nodes().last().cloned();
        let task = self.respond(message);
        if inspected.as_ref() == self.canvas.selected_nodes().last() {
            return task;
        }
        Task::batch([task, inspector::scroll_to_top()])
    }

    fn respond(&mut self, message: Message) -> Task<Message> {
        if !matches!(message, Message::Tick) {
            self.last_motion = Instant::now();
            self.sound.bus.stir.raise();
        }
        if let Message::Canvas(pointer) | Message::Slider(_, pointer) = &message
            && !matches!(pointer.act, surface::Act::Resize)
            && self.popup.is_none()
        {
            self.pointer = Some(pointer.in_window).filter(|_| pointer.act != surface::Act::Leave);
        }
        match message {
            Message::Tick => self.tick(),
            Message::Keyboard(event) => return self.key(event),
            Message::LostFocus => {
                (self.is_space_down, self.modifiers) = Default::default();
                self.piano.release_all().for_each(|event| self.sound.bus.play(event));
            }
            Message::Do(action) => return self.act(action),
            Message::Resized(size) => self.window = size,
            Message::Popup(message) => return self.use_popup(message),
            Message::Device(message) => self.set_devices(message),
            Message::Learn(port) => self.begin_learning(port),
            Message::TypeValue(control) => self.type_value(control),
            Message::Reset(control) => self.reset(&control),
            Message::TypeSetting(port) => self.type_setting(port),
            Message::Show(level, selection) => self.show(&level, selection),
            Message::GoInto(id) => _ = self.go_into(&id),
            Message::OfferForControl(control) => self.offer_for_control(&control),
            Message::OfferForWire(index) => self.offer_for_wire(index),
            Message::WireFrom(port, side) => self.offer_far_ends(&port, side, None, None),
            Message::Connect(wire, lifted) => self.connect(wire, lifted),
            Message::Unshelve(path, at) => self.unshelve(&path, at),
            Message::Paste(text) => self.paste(&text.unwrap_or_default()),
            Message::Menu(menu) => self.menu = menu,
            Message::File(message) => return self.file(message),
            Message::Canvas(pointer) => self.point_at_canvas(pointer),
            Message::Piano(pointer) => {
                self.hint = pointer.hint(piano::HELP);
                self.piano.point(pointer).for_each(|event| self.sound.bus.play(event));
            }
            Message::Slider(control, pointer) => self.point_at_slider(control, pointer, pointer.size.width),
            Message::Hint(text) => self.hint = text,
            Message::Shelf(shelf) => self.library.shelf = shelf,
            Message::Add(name, node, arrival) => self.add(&name, *node, arrival),
            Message::AddFor(port, side) => self.offer_nodes(Some((port, side))),
            Message::OpenExample(example) => return self.leave_for(filing::Next::Example(example)),
            Message::Set(port, value) => {
                self.set_setting(&port, value).unwrap_or_else(|refusal| self.complain(refusal))
            }
            Message::Preset(id, preset) => self.edit_once(|patch| edits::choose_preset(patch, &id, preset)),
            Message::WireMode(index, mode) => self.edit_once(|patch| edits::set_mode(patch, index, mode)),
            Message::Unwire(index) => self.edit_once(|patch| edits::disconnect(patch, index)),
            Message::Write(port, text) => {
                self.edit(|patch| edits::set(patch, &port, Value::Text(clipped(text))))
            }
            Message::Draft(field, text) => {
                if self.draft.as_ref().is_some_and(|(drafted, _)| *drafted != field) {
                    self.leave_field();
                }
                self.draft = Some((field, text));
            }
            Message::EnterDraft => {
                self.enter_draft();
                if self.draft.is_none() {
                    return operate(operation::focusable::unfocus());
                }
            }
            Message::GoUp(depth) => self.go_up(depth),
            Message::Rename(name) => self.edit_looks(|patch| patch.name = clipped(name)),
            Message::Describe(about) => self.edit_looks(|patch| patch.about = clipped(about)),
        }
        self.pass_on_touch();
        Task::none()
    }

    /// An edit that is undone together with the ones before it, until the step is ended.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        let result = self.document.edit(change);
        self.follow_document();
        result
    }

    /// An edit that the sound need not hear of.
    pub fn edit_looks(&mut self, change: impl FnOnce(&mut Patch)) {
        self.document.edit(change);
        self.canvas.show(self.document.patch());
        self.recovery.mark_stale();
    }

    pub fn edit_once<T>(&mut self, change: impl FnOnce(&mut Patch) -> T) -> T {
        self.document.end_step();
        let result = self.document.edit(change);
        if let Some(problem) = self.document.root().size_problem() {
            self.document.give_up_step();
            self.complain(format!("That cannot be done: {problem}."));
        }
        self.document.end_step();
        self.follow_document();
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
        self.notice = Some(Notice { text: plain_text(&text), is_trouble: false, since: Instant::now() });
    }

    pub fn complain(&mut self, text: String) {
        self.notice = Some(Notice { text: plain_text(&text), is_trouble: true, since: Instant::now() });
    }

    pub fn follow_document(&mut self) {
        self.played.clear();
        self.sound.live.edit(self.document.root());
        self.canvas.show(self.document.patch());
        self.recovery.mark_stale();
    }
}

/// Short enough to be read back, even if every letter is written as an escape.
fn clipped(text: String) -> String {
    text.chars().take(1900).collect()
}
