//! Routes each message to its part, and the keyboard to whichever part has it.

use crate::action::Action;
use crate::editor::{Editor, Message};
use crate::host::{Host, HostKind};
use crate::overlays::{self, Outcome, Overlay, dialog};
use crate::panels::{inspector, piano, transport};
use crate::request::Request;
use crate::roll;
use crate::widgets::key_filter::is_shortcut;
use crate::widgets::surface::{Pointer, PointerAction};
use iced::Task;
use iced::advanced::widget::{operate, operation};
use iced::keyboard::{self, Key, key::Named};

impl<H: Host> Editor<H> {
    pub fn update(&mut self, message: Message<H::Message>) -> Task<Message<H::Message>> {
        let inspected = self.canvas.selected_nodes().last().cloned();
        if !matches!(message, Message::Tick) {
            self.monitor.note_motion();
        }
        let task = self.route(message);
        self.follow_document();
        let touch = self.canvas.touch().or_else(|| self.perform.touch());
        self.monitor.set_touch(touch.or_else(|| self.roll.as_ref()?.touch()));
        if inspected.as_ref() == self.canvas.selected_nodes().last() {
            return task;
        }
        Task::batch([task, inspector::scroll_to_top()])
    }

    fn route(&mut self, message: Message<H::Message>) -> Task<Message<H::Message>> {
        match message {
            Message::Tick => return self.tick(),
            Message::Keyboard(event) => return self.key(event),
            Message::LostFocus => {
                self.input.is_space_down = false;
                self.input.playing_keys.clear();
                self.input.modifiers = keyboard::Modifiers::default();
                let events = self.piano.release_all();
                self.play(events);
            }
            Message::Resized(size) => self.input.window = size,
            Message::Rescaled(scale) => self.input.screen_scale = scale,
            Message::Pressed(at) if !self.overlay.is_popup() => self.input.pointer = Some(at),
            Message::Pressed(_) => {}
            Message::Perform(message) => {
                let requests = self.perform.update(message, &self.document, &self.monitor, &self.input);
                return self.dispatch(requests);
            }
            Message::Canvas(pointer) => {
                self.track_pointer(pointer);
                if let PointerAction::Press { .. } = pointer.action
                    && let Some(id) =
                        self.monitor.views.suspended().find(|id| self.canvas.is_on_flag(id, pointer.at))
                {
                    self.monitor.resume(Some(&self.document.path_of(id)));
                    return Task::none();
                }
                let draft = if matches!(pointer.action, PointerAction::Press { .. }) {
                    if let Some(roll) = &mut self.roll {
                        roll.has_focus = false;
                    }
                    self.browser.examples.has_focus = false;
                    self.inspector.take_finished_draft(&self.document)
                } else {
                    None
                };
                let entered = self.dispatch(draft);
                let requests = self.canvas.update(
                    pointer,
                    &self.document,
                    &self.monitor.views,
                    &self.input,
                    self.overlay.is_popup(),
                );
                return Task::batch([entered, self.dispatch(requests)]);
            }
            Message::Roll(message) => {
                if let roll::Message::Notes(pointer) = message {
                    self.track_pointer(pointer);
                }
                let requests =
                    self.roll.as_mut().map(|roll| roll.update(message, &self.document, &self.input));
                return self.dispatch(requests.unwrap_or_default());
            }
            Message::Piano(pointer) => {
                self.status_bar.hint = pointer.hint(piano::HELP);
                let events = self.piano.update(pointer);
                self.play(events);
            }
            Message::Browser(message) => {
                let unfocus = message.ends_typing().then(|| operate(operation::focusable::unfocus()));
                return match self.browser.update(message, &self.document.root().name) {
                    Ok(request) => Task::batch(unfocus.into_iter().chain([self.dispatch(request)])),
                    Err(refusal) => self.refuse(refusal),
                };
            }
            Message::Inspector(message) => return self.update_inspector(message),
            Message::Transport(message) => {
                if let transport::Message::Tempo(pointer) = message {
                    self.track_pointer(pointer);
                }
                let requests = self.transport.update(message, &self.document, &self.input);
                return self.dispatch(requests);
            }
            Message::Overlay(message) => {
                let outcome = self.overlay.update(message);
                return self.answer(outcome);
            }
            Message::Request(request) => return self.dispatch([request]),
            Message::Host(message) => self.host.update_settings(message),
        }
        Task::none()
    }

    fn track_pointer(&mut self, pointer: Pointer) {
        if pointer.action != PointerAction::Resize && !self.overlay.is_popup() {
            self.input.pointer = Some(pointer.in_window).filter(|_| pointer.action != PointerAction::Leave);
        }
    }

    fn update_inspector(&mut self, message: inspector::Message) -> Task<Message<H::Message>> {
        if let inspector::Message::Slider(_, pointer) = message {
            self.track_pointer(pointer);
        }
        let is_submit = matches!(message, inspector::Message::Submit);
        let requests = self.inspector.update(message, &self.document, &self.input);
        if !is_submit {
            return self.dispatch(requests);
        }
        match requests.into_iter().map(|request| self.carry_out(request)).collect::<Result<Vec<_>, _>>() {
            Ok(tasks) => {
                self.inspector.take_draft();
                self.status_bar.clear_notice();
                Task::batch(tasks).chain(operate(operation::focusable::unfocus()))
            }
            Err(refusal) => self.refuse(refusal),
        }
    }

    fn answer(&mut self, outcome: Option<Outcome<Request>>) -> Task<Message<H::Message>> {
        match outcome {
            None | Some(Outcome::Closed) => Task::none(),
            Some(Outcome::Chosen(request)) => self.dispatch([request]),
            Some(Outcome::TypedAhead(request, text)) => {
                let task = self.dispatch([request]);
                if let Some(popup) = self.overlay.popup() {
                    popup.type_text(&text);
                }
                task
            }
            Some(Outcome::Submitted(request)) => {
                let outcome = self.carry_out(request);
                match (&outcome, self.overlay.popup().filter(|popup| popup.is_entry())) {
                    (Err(refusal), Some(popup)) => popup.set_prompt(refusal.clone()),
                    (Ok(_), Some(_)) => self.overlay = Overlay::None,
                    (_, None) => {}
                }
                outcome.unwrap_or_else(|_| Task::none())
            }
        }
    }

    fn key(&mut self, event: keyboard::Event) -> Task<Message<H::Message>> {
        let is_space = |key: &Key| *key == Key::Named(Named::Space);
        match event {
            keyboard::Event::ModifiersChanged(modifiers) => self.input.modifiers = modifiers,
            keyboard::Event::KeyReleased { key, physical_key, .. } => {
                self.input.is_space_down &= !is_space(&key);
                self.input.playing_keys.retain(|&held| held != physical_key);
                let events = self.piano.key_up(physical_key);
                self.play(events);
            }
            keyboard::Event::KeyPressed {
                key, modified_key, physical_key, modifiers, repeat, text, ..
            } => {
                let is_plain = !(repeat || modifiers.command() || modifiers.alt());
                // A hand that is on the keys goes on playing while the other works a menu.
                let joins_chord = is_plain
                    && self.piano.is_playing()
                    && piano::is_typing_key(physical_key)
                    && self.overlay.popup().is_some_and(|popup| popup.is_menu());
                match Action::for_key(&key, &modified_key, physical_key, modifiers) {
                    _ if repeat && self.input.playing_keys.contains(&physical_key) => {}
                    Some(Action::Panic) => return self.dispatch([Action::Panic.into()]),
                    _ if self.overlay.is_popup() && !joins_chord => {
                        let typed = text.as_deref().filter(|_| !is_shortcut(modifiers));
                        let outcome = self.overlay.key_in_popup(&key, typed);
                        return self.answer(outcome);
                    }
                    Some(Action::Cancel) => return self.dispatch([Action::Cancel.into()]),
                    _ if self.overlay.is_dialog() && key == Key::Named(Named::Enter) && !repeat => {
                        return self.route(overlays::Message::Dialog(dialog::Message::Accept).into());
                    }
                    _ if self.overlay.is_dialog() => {}
                    Some(action) if !repeat || action.repeats() => return self.dispatch([action.into()]),
                    None if is_space(&key)
                        && H::KIND == HostKind::Program
                        && self.focused_roll().is_some() =>
                    {
                        return self.dispatch((!repeat).then_some(Action::PlayOrStop.into()));
                    }
                    None if is_plain || is_space(&key) => {
                        self.input.is_space_down |= is_space(&key);
                        self.input.playing_keys.push(physical_key);
                        let events = self.piano.key_down(physical_key, &key);
                        self.play(events);
                    }
                    _ => {}
                }
            }
        }
        Task::none()
    }
}
