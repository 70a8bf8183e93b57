//! Files that are dropped on the window: patches, tunings and sounds.

use super::filing::Next;
use super::popup::Choice;
use super::*;
use crate::files::sound::SoundFile;
use crate::files::{patches, scala};
use eigenpatch_nodes::REGISTRY;
use iced::Task;
use std::path::{Path, PathBuf};

const SOUND_EXTENSIONS: [&str; 9] = ["wav", "wave", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga"];

impl Editor {
    pub fn take_dropped(&mut self, path: PathBuf) -> Task<Message> {
        let is_sound = path.extension().is_some_and(|extension| {
            SOUND_EXTENSIONS.iter().any(|name| extension.eq_ignore_ascii_case(name))
        });
        match scala::Kind::of(&path) {
            Some(kind) => self.retune(&path, kind),
            None if is_sound && patches::load_keeping_unknowns(&path).is_err() => self.loop_sound(&path),
            None if is_sound && self.has_input() => {
                let open = Choice::new(
                    "Open the patch that made it",
                    Message::File(FileMessage::LeaveFor(Next::File(path.clone()))),
                );
                let choices =
                    vec![Choice::new("Loop it into the input", Message::File(FileMessage::Loop(path))), open];
                self.popup = Some(Popup::menu(self.popup_place(), choices));
            }
            None => return self.leave_for(Next::File(path)),
        }
        Task::none()
    }

    fn has_input(&self) -> bool {
        self.document.root().has(REGISTRY, &|spec| spec.takes_sound)
    }

    pub fn loop_sound(&mut self, path: &Path) {
        let mut warnings = Vec::new();
        let outcome = SoundFile::open(path).and_then(|mut file| {
            (file.is_looped, warnings) = (true, file.warnings.clone());
            self.sound.live.play_file(Some(file))
        });
        match (outcome, warnings.first()) {
            (Err(error), _) => {
                self.dialog = Some(Dialog::Trouble("The sound cannot be played", format!("{error:#}")))
            }
            (_, Some(warning)) => self.complain(format!("{}: {warning}.", path.display())),
            _ if self.has_input() => self.tell(format!(
                "Looping {} in place of the audio input. Stop it in the settings.",
                path.display()
            )),
            _ => self.complain(format!("Add an Input node to hear {}.", path.display())),
        }
    }

    fn retune(&mut self, path: &Path, kind: scala::Kind) {
        match self.edit_root_once(|root| scala::apply(path, kind, root)) {
            Err(error) => {
                self.dialog = Some(Dialog::Trouble("The tuning cannot be read", format!("{error:#}")))
            }
            Ok(()) if self.document.root().has(REGISTRY, &NodeSpec::takes_notes) => {
                self.tell(format!("Tuned from {}", path.display()))
            }
            Ok(()) => self
                .complain("The patch has no node that takes notes, so there is nothing to tune.".to_owned()),
        }
    }
}
