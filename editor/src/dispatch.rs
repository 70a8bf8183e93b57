//! Hands each request and each action to the part that does it.

use crate::action::{Action, Direction};
use crate::commands::{
    PopupBuilder, add_node, clipboard, keyboard_nav, pin, recording, selection, subpatches,
};
use crate::document::Edit;
use crate::document::snapshots::SnapshotEdit;
use crate::editor::{Editor, Message};
use crate::files::{self, Effect, Next, Pointed, Step};
use crate::host::Host;
use crate::layout::View;
use crate::monitor::NodeViews;
use crate::notice::{Notice, Refusal};
use crate::overlays::{Choice, Dialog, Overlay, Popup, dialog};
use crate::panels::inspector::Inspector;
use crate::request::{Placement, PopupKind, Request};
use crate::roll::{Outcome as RollOutcome, RollEditor};
use eigenpatch_graph::{Event, TransportChange};
use eigenpatch_runtime::RunningPatch;
use eigenpatch_runtime::document::rolls::Roll;
use eigenpatch_runtime::score::all_notes_off;
use iced::{Point, Task};

const ZOOM_STEP: f32 = 1.25;

type Outcome<H> = Result<Task<Message<<H as Host>::Message>>, Refusal>;

impl<H: Host> Editor<H> {
    /// A refusal goes to the status bar.
    pub(crate) fn dispatch(
        &mut self,
        requests: impl IntoIterator<Item = Request>,
    ) -> Task<Message<H::Message>> {
        let mut tasks = Vec::new();
        for request in requests {
            tasks.push(self.carry_out(request).unwrap_or_else(|refusal| self.refuse(refusal)));
            self.follow_document();
        }
        Task::batch(tasks)
    }

    pub(crate) fn refuse(&mut self, refusal: Refusal) -> Task<Message<H::Message>> {
        self.status_bar.show(Notice::warning(refusal));
        Task::none()
    }

    pub(crate) fn play(&self, events: impl Iterator<Item = Event>) {
        for event in events {
            self.document.runtime().bus().play(event);
        }
    }

    pub(crate) fn follow_document(&mut self) {
        self.canvas.follow(&self.document);
        if self.layout.view == View::Perform {
            self.perform.follow(&self.document);
        }
        self.roll.take_if(|roll| !roll.follow(&self.document));
        let level = self.document.revisions().level;
        if std::mem::replace(&mut self.shown_level, level) != level {
            self.monitor.views = NodeViews::default();
            self.inspector = Inspector::default();
            self.status_bar.hint.clear();
            self.learn.stop();
        }
    }

    /// The open piano roll, while the keyboard is its.
    pub(crate) fn focused_roll(&mut self) -> Option<&mut RollEditor> {
        self.roll.as_mut().filter(|roll| roll.has_focus && self.layout.view == View::Patch)
    }

    pub(crate) fn carry_out(&mut self, request: Request) -> Outcome<H> {
        let Self { document, canvas, .. } = self;
        match request {
            Request::EditNotes(path) => {
                self.layout.view = View::Patch;
                self.layout.are_pictures_alone = false;
                let before = self.roll.take();
                self.roll = RollEditor::open(document, path, H::KIND, before);
            }
            Request::Do(action) => return self.act(action),
            Request::Edit(edit) => document.apply_step(edit)?,
            Request::Continue(edit) => document.apply(edit)?,
            Request::EndStep => document.end_step(),
            Request::Connect(wire, lifted) => document.connect(wire, lifted, self.input.modifiers.shift())?,
            Request::Enter(field, text) => {
                if let Some(renamed) = document.enter(&field, &text)? {
                    canvas.select(Some(renamed), document);
                }
            }
            Request::Add(node, placement) => add_node::add(document, canvas, *node, placement)?,
            Request::SaveToLibrary(name) => {
                let mut part = clipboard::copy(document, canvas);
                part.name = name;
                let path = self.files.library.save(&part).map_err(|error| format!("{error:#}"))?;
                self.status_bar.show(Notice::info(format!("Saved to your library as {}", path.display())));
            }
            Request::Paste(text)
                if self.layout.view == View::Patch
                    && self.roll.as_ref().is_some_and(|roll| roll.has_focus) =>
            {
                let edit = self.roll.as_mut().map(|roll| roll.paste(&text)).transpose()?;
                return Ok(self.dispatch(edit));
            }
            Request::Paste(text) => match self.clipboard.read(&text) {
                Ok((part, warning)) => {
                    clipboard::paste(document, canvas, part, canvas.pointer)?;
                    if let Some(warning) = warning {
                        self.status_bar.show(Notice::warning(warning));
                    }
                }
                Err(errors) => {
                    self.overlay = Overlay::Dialog(Dialog::error("The clipboard holds no patch", errors))
                }
            },
            Request::Show(level, selection) => subpatches::show(document, canvas, &level, selection),
            Request::GoInto(id) => document.go_into(&id),
            Request::GoUp(depth) => subpatches::go_up(document, canvas, depth),
            Request::Within(level, request) => {
                subpatches::go_to(document, &level);
                self.follow_document();
                return self.carry_out(*request);
            }
            Request::Trigger(path) => {
                self.monitor.resume(Some(&path));
                if let Some(controller) = document.runtime().lock().controller() {
                    controller.poke(&path);
                }
            }
            Request::Pin(port) => self.status_bar.show(pin::pin(document, &port)?),
            Request::PinAll(ports) => pin::pin_all(document, &ports)?,
            Request::Scale(scale) => {
                self.input.window = self.input.window * (self.layout.scale.factor() / scale.factor());
                self.layout.set_scale(scale);
            }
            Request::Learn(port) => self.learn.begin(port),
            Request::Popup(kind) => {
                let at = self.popup_place();
                let builder = PopupBuilder {
                    document: &self.document,
                    canvas: &mut self.canvas,
                    files: &self.files,
                    monitor: &self.monitor,
                    window: self.input.window,
                    at,
                };
                self.overlay = builder
                    .build(kind)?
                    .map(|popup| popup.fitted_to(self.input.window))
                    .map_or(Overlay::None, Overlay::Popup);
            }
            Request::Hint(text) => self.status_bar.hint = text,
            Request::File(message) => {
                self.overlay = Overlay::None;
                let shown = document.revisions().level;
                let pointed = match (self.layout.view, self.roll.as_ref().and_then(RollEditor::pointed)) {
                    (View::Patch, Some(roll)) => {
                        Pointed { node: Some(roll.path), pattern: Some(roll.pattern), at: None }
                    }
                    (View::Patch, None) => Pointed {
                        node: canvas.pointed_node().map(|id| document.path_of(id)),
                        pattern: None,
                        at: canvas.pointer,
                    },
                    (View::Perform, _) => {
                        Pointed { node: self.perform.pointed_node().cloned(), ..Pointed::default() }
                    }
                };
                let effects = self.files.update(message, document, pointed);
                // What was said of the patch before no longer holds.
                if document.revisions().level != shown {
                    self.status_bar.clear_notice();
                }
                return Ok(Task::batch(
                    effects.into_iter().map(|effect| self.apply_file_effect(effect)).collect::<Vec<_>>(),
                ));
            }
        }
        Ok(Task::none())
    }

    pub(crate) fn apply_file_effect(&mut self, effect: Effect) -> Task<Message<H::Message>> {
        match effect {
            Effect::Notice(notice) => self.status_bar.show(notice),
            Effect::Dialog(dialog) => {
                let has_field = matches!(dialog, Dialog::Path { .. });
                self.overlay = Overlay::Dialog(dialog.map(Request::File));
                if has_field {
                    return dialog::focus_field();
                }
            }
            Effect::Menu(entries) => {
                let choices =
                    entries.into_iter().map(|(label, message)| Choice::new(label, Request::File(message)));
                self.overlay = Overlay::Popup(Popup::menu(self.popup_place(), choices.collect()));
            }
            Effect::Add(node, at) => {
                return self.dispatch([Request::Add(node, Placement { at, anchor: None })]);
            }
            Effect::Paste(part, at) => {
                if let Err(refusal) = clipboard::paste(&mut self.document, &mut self.canvas, *part, at) {
                    return self.refuse(refusal);
                }
            }
            Effect::Task(task) => return task.map(|message| Request::File(message).into()),
            Effect::Quit => return self.host.quit().map(Message::Host),
        }
        Task::none()
    }

    /// At the pointer, or beside the selection while the keyboard is in use.
    fn popup_place(&self) -> Point {
        self.input.pointer.unwrap_or_else(|| self.canvas.selection_in_window())
    }

    /// Ends any drag, menu or learning, since none can go on over a patch that changes under it.
    /// Gives whether the user was in the middle of anything.
    fn interrupt(&mut self) -> bool {
        let was_busy = self.overlay.is_open()
            || self.learn.target().is_some()
            || self.inspector.has_draft()
            || self.perform.has_drag()
            || self.roll.as_mut().is_some_and(RollEditor::cancel_gesture)
            || self.canvas.has_gesture();
        if self.overlay.menu().is_some() {
            self.overlay = Overlay::None;
        }
        self.canvas.cancel_gesture();
        self.perform.cancel_drag();
        self.inspector.cancel_drag();
        self.transport.cancel_drag();
        self.learn.stop();
        self.document.end_step();
        self.status_bar.hint.clear();
        was_busy
    }

    fn step_example(&mut self, step: Step) -> Outcome<H> {
        let example = self.browser.examples.neighbour(&self.document.root().name, step);
        let example =
            example.ok_or("There is no other example in the list. Clear its search, or its star.")?;
        let opened = self.carry_out(Request::File(files::Message::LeaveFor(Next::Example(example))))?;
        Ok(opened.chain(self.browser.examples.scroll_to(&self.document.root().name)))
    }

    fn act(&mut self, action: Action) -> Outcome<H> {
        let was_busy = self.interrupt();
        if !action.is_offered_in(H::KIND) {
            return Err("In a plugin, the DAW does that.".to_owned());
        }
        let is_browsing = self.browser.examples.has_focus
            && self.layout.has_browser(self.input.window)
            && self.focused_roll().is_none();
        match action {
            Action::SelectNext(Direction::Up) if is_browsing => return self.step_example(Step::Previous),
            Action::SelectNext(Direction::Down) if is_browsing => return self.step_example(Step::Next),
            _ => {}
        }
        if action.needs_canvas() && self.layout.view == View::Perform {
            let key = Action::SwitchView.shortcut();
            self.status_bar
                .show(Notice::info(format!("That is done in the Patch view. Press {key} to go there.")));
            return Ok(Task::none());
        }
        let is_for_a_roll = matches!(action, Action::Quantise | Action::RecordNotes);
        let roll = if is_for_a_roll { self.roll.as_mut() } else { self.focused_roll() };
        match roll.filter(|_| !(was_busy && action == Action::Cancel)).and_then(|roll| roll.act(action)) {
            Some(RollOutcome::Requests(requests)) => return Ok(self.dispatch(requests)),
            Some(RollOutcome::Copied(text, cut)) => {
                return Ok(Task::batch([iced::clipboard::write(text), self.dispatch(cut)]));
            }
            None => {}
        }
        let last = self.canvas.selected_nodes().last().cloned();
        if last.is_none() && action.needs_nodes() {
            self.status_bar.show(Notice::info("Select a node first."));
            return Ok(Task::none());
        }
        let leave_for = |next| Request::File(files::Message::LeaveFor(next));
        let Self { document, canvas, .. } = self;
        match action {
            Action::New => return self.carry_out(leave_for(Next::New)),
            Action::Open => return self.carry_out(Request::File(files::Message::Open)),
            Action::Recover => return self.carry_out(leave_for(Next::Leftover)),
            Action::Quit => return self.carry_out(leave_for(Next::Quit)),
            Action::Save => return self.carry_out(Request::File(files::Message::Save(None))),
            Action::SaveAs => return self.carry_out(Request::File(files::Message::SaveAs)),
            Action::Render => {
                let embeds_patch = self.host.embeds_patch();
                return self.carry_out(Request::File(files::Message::ChooseRenderLength { embeds_patch }));
            }
            Action::Recent => return self.carry_out(Request::Popup(PopupKind::RecentFiles)),
            Action::Add => return self.carry_out(Request::Popup(PopupKind::Nodes(None))),
            Action::Find => return self.carry_out(Request::Popup(PopupKind::FindNode)),
            Action::Commands => return self.carry_out(Request::Popup(PopupKind::Commands)),
            Action::PreviousPatch | Action::NextPatch => {
                let step = if action == Action::NextPatch { Step::Next } else { Step::Previous };
                return match document.file_path() {
                    Some(_) => self.carry_out(Request::File(files::Message::Step(step))),
                    None => self.step_example(step),
                };
            }
            Action::Favourite => {
                let has_star = self.browser.examples.toggle_open_favourite(&document.root().name)?;
                let words =
                    if has_star { "Added to your favourites." } else { "Taken from your favourites." };
                self.status_bar.show(Notice::info(words));
            }
            Action::ChoosePictures => return self.carry_out(Request::Popup(PopupKind::Pictures)),
            Action::InterfaceScale => {
                return self.carry_out(Request::Popup(PopupKind::Scales(self.layout.scale)));
            }
            Action::StoreSnapshot => return self.carry_out(Request::Popup(PopupKind::SnapshotName(None))),
            Action::Recall(index) => document.apply_step(Edit::Snapshot(SnapshotEdit::Recall(index)))?,
            Action::Latch => {
                document.runtime().meters().set_latched(!document.runtime().meters().is_latched())
            }
            Action::SwitchView
            | Action::PicturesAlone
            | Action::FullScreen
            | Action::ToggleBrowser
            | Action::ToggleInspector => {
                canvas.repaint();
                return Ok(self.layout.act(action, self.input.window));
            }
            Action::SaveToLibrary => {
                return Ok(self.dispatch(last.map(PopupKind::LibraryName).map(Request::Popup)));
            }
            Action::Ports => return Ok(self.dispatch(last.map(PopupKind::Ports).map(Request::Popup))),
            Action::Rename => return Ok(self.dispatch(last.map(PopupKind::Rename).map(Request::Popup))),
            Action::Nudge(direction) => {
                return self.carry_out(Request::Edit(keyboard_nav::nudge(&self.canvas, direction)));
            }
            Action::Undo => document.with_runtime(RunningPatch::undo),
            Action::Redo => document.with_runtime(RunningPatch::redo),
            Action::Copy | Action::Cut => {
                let (text, notice) = self.clipboard.write(clipboard::copy(document, canvas));
                if action == Action::Cut {
                    selection::delete(document, canvas, false)?;
                }
                self.status_bar.show(notice);
                return Ok(iced::clipboard::write(text));
            }
            Action::Paste => {
                return Ok(
                    iced::clipboard::read().map(|text| Request::Paste(text.unwrap_or_default()).into())
                );
            }
            Action::Duplicate => clipboard::duplicate(document, canvas)?,
            Action::Delete | Action::DeleteOnly => {
                selection::delete(document, canvas, action == Action::Delete)?
            }
            Action::SelectAll => {
                canvas.select_nodes(document.patch().nodes.keys().cloned().collect(), document)
            }
            Action::Mappings => {
                canvas.select(None, document);
                return Ok(self.layout.act(action, self.input.window));
            }
            Action::Bypass => selection::toggle_bypass(document, canvas)?,
            Action::Fold => subpatches::fold(document, canvas)?,
            Action::Unfold => subpatches::unfold(document, canvas)?,
            Action::AlignLeft | Action::AlignTop => {
                canvas.shrink_pictures(document.patch());
                selection::align(document, canvas, action == Action::AlignLeft)?
            }
            Action::Tidy => {
                canvas.shrink_pictures(document.patch());
                selection::tidy(document, canvas)?
            }
            Action::SelectNext(direction) | Action::ExtendSelection(direction) => {
                self.input.pointer = None;
                keyboard_nav::select_next(
                    document,
                    canvas,
                    direction,
                    action != Action::SelectNext(direction),
                );
            }
            Action::ZoomToFit => canvas.fit(),
            Action::ZoomIn => canvas.zoom_by(ZOOM_STEP),
            Action::ZoomOut => canvas.zoom_by(ZOOM_STEP.recip()),
            Action::Quantise | Action::RecordNotes => {
                return Err("Open a piano roll first: click its picture.".to_owned());
            }
            Action::Enlarge => {
                if let Some(path) = last
                    .map(|id| document.path_of(&id))
                    .filter(|path| Roll::at(document.root(), path).is_some())
                {
                    return self.carry_out(Request::EditNotes(path));
                }
                for id in canvas.selected_nodes().to_vec() {
                    canvas.toggle_enlarged(&id, document.patch());
                }
            }
            Action::Shortcuts => self.overlay = Overlay::Dialog(Dialog::Shortcuts),
            Action::Settings => {
                self.host.open_settings();
                self.overlay = Overlay::Dialog(Dialog::Settings);
            }
            Action::Record => {
                let folder = self.files.recordings.as_deref();
                let embeds_patch = self.host.embeds_patch();
                match document.with_runtime(|running| recording::toggle(running, folder, embeds_patch)) {
                    Ok(notice) => self.status_bar.show(notice),
                    Err(error) => {
                        self.overlay = Overlay::Dialog(Dialog::error("The recording failed", error))
                    }
                }
            }
            Action::PlayOrStop => self.transport.play_or_stop(document.runtime()),
            Action::Rewind => document.runtime().lock().change_transport(TransportChange::Locate(0.0)),
            Action::Panic => {
                document.runtime().lock().stop_score();
                document.runtime().meters().set_muted(true);
                let events = self.piano.release_all().chain(all_notes_off());
                self.play(events);
                self.document.with_runtime(RunningPatch::restart_nodes);
            }
            Action::Resume => {
                document.runtime().meters().set_muted(false);
                self.monitor.resume(None);
            }
            Action::Cancel => match document.level().len().checked_sub(1) {
                _ if was_busy => {
                    self.overlay = Overlay::None;
                    self.inspector.take_draft();
                }
                _ if self.layout.are_pictures_alone => return self.act(Action::PicturesAlone),
                _ if self.layout.view == View::Perform && self.layout.is_full_screen => {
                    return self.act(Action::FullScreen);
                }
                _ if self.layout.view == View::Perform => {}
                _ if canvas.shrink_pictures(document.patch()) => {}
                Some(depth) => subpatches::go_up(document, canvas, depth),
                None => canvas.select(None, document),
            },
        }
        Ok(Task::none())
    }
}
