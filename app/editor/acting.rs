//! What each key and each action does.

use super::canvas::Selection;
use super::filing::Next;
use super::*;
use crate::score::all_notes_off;
use iced::Task;

const ZOOM_STEP: f32 = 1.25;

impl Editor {
    pub fn key(&mut self, event: keyboard::Event) -> Task<Message> {
        let is_space = |key: &keyboard::Key| *key == keyboard::Key::Named(keyboard::key::Named::Space);
        match event {
            keyboard::Event::ModifiersChanged(modifiers) => self.modifiers = modifiers,
            keyboard::Event::KeyReleased { key, physical_key, .. } => {
                self.is_space_down &= !is_space(&key);
                self.piano.key_up(physical_key).for_each(|event| self.sound.bus.play(event))
            }
            keyboard::Event::KeyPressed {
                key, modified_key, physical_key, modifiers, repeat, text, ..
            } => {
                match Action::for_key(&key, &modified_key, physical_key, modifiers) {
                    Some(Action::Panic) => return self.act(Action::Panic),
                    // AltGr comes as Ctrl and Alt together.
                    _ if self.popup.is_some() => {
                        return self.key_in_popup(
                            &key,
                            text.as_deref().filter(|_| !modifiers.command() || modifiers.alt()),
                        );
                    }
                    Some(Action::Cancel) => return self.act(Action::Cancel),
                    action if self.dialog.is_some() => {
                        let usual = self
                            .dialog
                            .as_ref()
                            .filter(|_| action == Some(Action::Ports) && !repeat)
                            .map(Dialog::usual_answer);
                        return usual.map_or_else(Task::none, |message| self.update(message));
                    }
                    Some(action) if !repeat || action.repeats() => return self.act(action),
                    None if is_space(&key) => self.is_space_down = true,
                    None if !(repeat || modifiers.command() || modifiers.alt()) => {
                        self.piano.key_down(physical_key, &key).for_each(|event| self.sound.bus.play(event))
                    }
                    _ => {}
                }
            }
        }
        Task::none()
    }

    pub fn act(&mut self, action: Action) -> Task<Message> {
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
        let ids = self.canvas.selected_nodes().to_vec();
        self.hint.clear();
        match action {
            _ if ids.is_empty() && action.needs_nodes() => self.tell("Select a node first.".to_owned()),
            Action::New => return self.leave_for(Next::New),
            Action::Open => return self.leave_for(Next::Choose),
            Action::Recent => self.offer_recent_files(),
            Action::Recover => return self.leave_for(Next::Leftover),
            Action::Shelve => self.ask_shelf_name(&ids),
            Action::Save => return self.save(None),
            Action::SaveAs => return self.save_as(None),
            Action::Record => self.toggle_recording(),
            Action::Devices => self.open_device_panel(),
            Action::Quit => return self.leave_for(Next::Quit),
            Action::Undo => self.step_through_history(Document::undo),
            Action::Redo => self.step_through_history(Document::redo),
            Action::Copy => return self.copy(&ids),
            Action::Cut => {
                let copied = self.copy(&ids);
                self.edit_once(|patch| edits::remove_nodes(patch, &ids));
                return copied;
            }
            Action::Paste => return iced::clipboard::read().map(Message::Paste),
            Action::Duplicate => self.duplicate(&ids),
            Action::Delete | Action::DeleteOnly => match self.selected_wire() {
                Some(index) => self.edit_once(|patch| edits::disconnect(patch, index)),
                None if action == Action::Delete => {
                    self.edit_once(|patch| rewiring::remove_and_heal(patch, &ids))
                }
                None => self.edit_once(|patch| edits::remove_nodes(patch, &ids)),
            },
            Action::SelectAll => {
                self.select(Some(Selection::Nodes(self.document.patch().nodes.keys().cloned().collect())))
            }
            Action::Add => self.offer_nodes(None),
            Action::Ports => ids.last().into_iter().for_each(|id| self.offer_ports(id)),
            Action::Rename => ids.last().into_iter().for_each(|id| self.type_id(id)),
            Action::Bypass => self.edit_once(|patch| edits::toggle_bypass(patch, &ids)),
            Action::Fold => self.fold_selection(),
            Action::Unfold => self.unfold_selection(),
            Action::AlignLeft | Action::AlignTop => {
                self.edit_once(|patch| arrange::align(patch, &ids, action == Action::AlignLeft))
            }
            Action::Tidy => {
                self.edit_once(|patch| arrange::tidy(patch, &ids));
                self.canvas.fit();
            }
            Action::Walk(direction) => self.walk(direction, false),
            Action::Extend(direction) => self.walk(direction, true),
            Action::Nudge(direction) => self.nudge(&ids, direction),
            Action::ZoomToFit => self.canvas.fit(),
            Action::ZoomIn => self.canvas.zoom_by(ZOOM_STEP),
            Action::ZoomOut => self.canvas.zoom_by(ZOOM_STEP.recip()),
            Action::Enlarge => {
                ids.iter().for_each(|id| self.canvas.toggle_enlarged(id, self.document.patch()))
            }
            Action::Find => self.offer_to_find(),
            Action::Mappings => self.select(None),
            Action::Commands => self.offer_commands(),
            Action::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Action::Panic => {
                self.sound.live.set_muted(true);
                self.piano.release_all().chain(all_notes_off()).for_each(|event| self.sound.bus.play(event));
                self.absorb_played_values();
                self.sound.live.open(self.document.root());
            }
            Action::Resume => self.sound.live.set_muted(false),
            Action::Cancel => match self.document.level().len().checked_sub(1) {
                _ if is_busy => (self.dialog, self.draft) = (None, None),
                _ if self.canvas.shrink_pictures(self.document.patch()) => {}
                Some(depth) => self.go_up(depth),
                None => self.select(None),
            },
        }
        Task::none()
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

    fn toggle_recording(&mut self) {
        match self.sound.toggle_recording(&self.document.file_stem()) {
            Ok(path) if self.sound.recording_since.is_some() => {
                self.tell(format!("Recording to {}", path.display()))
            }
            Ok(path) => self.tell(format!("Recorded {}", path.display())),
            Err(error) => self.dialog = Some(Dialog::Trouble("The recording failed", format!("{error:#}"))),
        }
    }
}
