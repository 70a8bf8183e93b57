//! Opening, saving and leaving, never at the cost of unsaved work.

use super::*;
use crate::files::patches::{self, Source};
use crate::files::{free_name, write_whole};
use anyhow::{Context, Result};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, has_comments};
use iced::Task;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXTENSION: &str = "ron";
/// The system's chooser gives the same answer when it is missing as when it is cancelled, only sooner.
const QUICKEST_CANCEL: Duration = Duration::from_millis(600);

/// What is to happen once the present work is safe.
#[derive(Clone, Debug)]
pub enum Next {
    New,
    Choose,
    File(PathBuf),
    Example(Example),
    Leftover,
    Quit,
}

#[derive(Clone, Debug)]
pub enum Purpose {
    Open,
    Save(Option<Next>),
}

#[derive(Clone, Debug)]
pub enum FileMessage {
    Dropped(PathBuf),
    Loop(PathBuf),
    LeaveFor(Next),
    /// Answers to a file that has changed under unsaved work. The first saves and goes on, if a save was under way.
    KeepMine(Option<Option<Next>>),
    LoadTheirs,
    /// Answers to the offer of work that a crash left behind.
    Recover,
    DiscardLeftover,
    SaveThen(Next),
    DiscardThen(Next),
    Chosen(Purpose, PathBuf),
    /// There is no system chooser, so a path is typed.
    Typing(Purpose, String),
    Typed,
    WouldReplace(Option<Next>, PathBuf),
}

impl Editor {
    pub fn file(&mut self, message: FileMessage) -> Task<Message> {
        let dialog = self.dialog.take();
        match message {
            FileMessage::Dropped(path) => self.take_dropped(path),
            FileMessage::Loop(path) => {
                self.loop_sound(&path);
                Task::none()
            }
            FileMessage::LeaveFor(next) => self.leave_for(next),
            FileMessage::KeepMine(save) => {
                self.changed_file().into_iter().for_each(|text| self.document.pass_over(text));
                self.recovery.mark_stale();
                save.map_or_else(Task::none, |next| self.save(next))
            }
            FileMessage::LoadTheirs => {
                match self.document.path().map(patches::load_keeping_unknowns) {
                    Some(Ok(loaded)) => self.reload(loaded),
                    Some(Err(error)) => {
                        self.dialog = Some(Dialog::Trouble("The file cannot be opened", format!("{error:#}")))
                    }
                    None => {}
                }
                Task::none()
            }
            FileMessage::Recover | FileMessage::DiscardLeftover => {
                let Some(Dialog::Recover(leftover)) = dialog else { return Task::none() };
                if matches!(message, FileMessage::Recover) {
                    self.recover(leftover);
                } else {
                    leftover.discard();
                    self.offer_leftover();
                }
                Task::none()
            }
            FileMessage::SaveThen(next) => self.save(Some(next)),
            FileMessage::DiscardThen(next) => self.go_on(next),
            FileMessage::Chosen(Purpose::Open, path) => self.go_on(Next::File(path)),
            FileMessage::Chosen(Purpose::Save(next), path) => self.write(path, next),
            FileMessage::Typing(purpose, text) => {
                self.dialog = Some(Dialog::Path(purpose, text));
                if dialog.is_some() { Task::none() } else { dialog::focus_field() }
            }
            FileMessage::Typed => {
                let Some(Dialog::Path(purpose, text)) = dialog else { return Task::none() };
                let home =
                    text.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
                let path = home.unwrap_or_else(|| self.folder().join(text.trim()));
                self.file(confirmed(purpose, path, false))
            }
            FileMessage::WouldReplace(next, path) => {
                self.dialog = Some(Dialog::Replace(next, path));
                Task::none()
            }
        }
    }

    pub fn leave_for(&mut self, next: Next) -> Task<Message> {
        if self.document.has_changes() {
            self.dialog = Some(Dialog::Unsaved(next));
            return Task::none();
        }
        self.go_on(next)
    }

    pub fn save(&mut self, next: Option<Next>) -> Task<Message> {
        match self.document.path() {
            Some(path) => self.write(path.to_owned(), next),
            None => self.save_as(next),
        }
    }

    pub fn save_as(&mut self, next: Option<Next>) -> Task<Message> {
        let plain = self.document.file_stem();
        let own_name =
            self.document.path().and_then(Path::file_name).map(|name| name.to_string_lossy().into_owned());
        self.choose(Purpose::Save(next), own_name.unwrap_or_else(|| format!("{plain}.{EXTENSION}")))
    }

    fn choose(&self, purpose: Purpose, name: String) -> Task<Message> {
        let folder = self.folder();
        let chooser = rfd::AsyncFileDialog::new()
            .add_filter(
                "Eigenpatch patches",
                if matches!(purpose, Purpose::Open) { &[EXTENSION, "wav"] } else { &[EXTENSION][..] },
            )
            .set_directory(&folder);
        let choice = async move {
            let began = Instant::now();
            let chosen = match purpose {
                Purpose::Open => chooser.pick_file().await,
                Purpose::Save(_) => chooser.set_file_name(&name).save_file().await,
            };
            match chosen {
                Some(file) => Some(confirmed(purpose, file.path().to_owned(), true)),
                None => (began.elapsed() < QUICKEST_CANCEL)
                    .then(|| FileMessage::Typing(purpose, folder.join(name).display().to_string())),
            }
        };
        Task::future(choice).and_then(|message| Task::done(Message::File(message)))
    }

    fn folder(&self) -> PathBuf {
        self.document
            .path()
            .and_then(Path::parent)
            .map(ToOwned::to_owned)
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default()
    }

    fn write(&mut self, path: PathBuf, next: Option<Next>) -> Task<Message> {
        if self.document.path().is_some_and(|own| crate::files::is_same_file(own, &path))
            && self.changed_file().is_some()
        {
            self.dialog = Some(Dialog::Conflict(Some(next)));
            return Task::none();
        }
        self.absorb_played_values();
        let text = self.document.root().to_string();
        match write_keeping_comments(&path, &text) {
            Err(error) => {
                self.dialog = Some(Dialog::Trouble("The patch was not saved", format!("{error:#}")));
                return Task::none();
            }
            Ok(Some(backup)) => self.complain(format!(
                "Saved. Saving keeps no comments, so the file that had them is kept as {}",
                backup.display()
            )),
            Ok(None) => self.tell(format!("Saved {}", path.display())),
        }
        self.recent.add(&path);
        self.last_work.note(&path);
        self.document.mark_saved(Source { path, text });
        self.recovery.clear();
        next.map_or_else(Task::none, |next| self.go_on(next))
    }

    fn recover(&mut self, leftover: Leftover) {
        match leftover.document() {
            Ok(document) => {
                self.replace(document);
                self.recovery.adopt(leftover);
                self.tell("Recovered. It is not saved yet.".to_owned());
            }
            Err(error) => {
                self.dialog = Some(Dialog::Trouble("The work cannot be recovered", format!("{error:#}")))
            }
        }
    }

    fn go_on(&mut self, next: Next) -> Task<Message> {
        match next {
            Next::New => self.replace(Document::new(Patch::default(), None)),
            Next::Example(example) => {
                self.replace(Document::new(example.patch(), None));
                self.last_work.note(example.name.as_ref());
            }
            Next::Choose => return self.choose(Purpose::Open, String::new()),
            Next::File(path) => match patches::load_keeping_unknowns(&path) {
                Ok(loaded) => {
                    self.replace(Document::new(loaded.patch, loaded.source));
                    self.last_work.note(&std::path::absolute(&path).unwrap_or(path));
                    loaded.warnings.first().into_iter().for_each(|warning| self.complain(warning));
                }
                Err(error) => {
                    self.dialog = Some(Dialog::Trouble("The patch cannot be opened", format!("{error:#}")))
                }
            },
            Next::Leftover => {
                if !self.offer_leftover() {
                    self.tell("No unsaved work has been left behind.".to_owned());
                }
            }
            Next::Quit => {
                if let Err(error) = self.sound.live.stop_recording() {
                    eprintln!("warning: {error:#}");
                }
                self.recovery.clear();
                self.last_work.keep(true);
                return iced::exit();
            }
        }
        Task::none()
    }

    fn replace(&mut self, document: Document) {
        document.path().into_iter().for_each(|path| self.recent.add(path));
        self.document = document;
        self.sound.live.open(self.document.root());
        self.sound.live.set_muted(false);
        self.show_level();
        self.recovery.clear();
    }
}

/// Gives the backup that it made, if the file had a person's comments in it.
fn write_keeping_comments(path: &Path, text: &str) -> Result<Option<PathBuf>> {
    anyhow::ensure!(
        text.len() <= patch::MAX_BYTES,
        "it is larger than the limit of {} MB, and could not be opened again",
        patch::MAX_BYTES >> 20
    );
    let is_commented = path.is_file() && patches::read_source(path).is_ok_and(|old| has_comments(&old));
    let backup = is_commented.then(|| free_name(&path.with_added_extension("bak")));
    if let Some(backup) = &backup {
        let copied = std::fs::copy(path, backup)
            .and_then(|_| std::fs::File::options().write(true).open(backup)?.sync_all());
        copied
            .inspect_err(|_| _ = std::fs::remove_file(backup))
            .with_context(|| crate::files::cannot_write(backup))?;
    }
    write_whole(path, text).map(|()| backup)
}

/// Adds the extension, and asks before replacing a file that the system's chooser has not `asked` about.
fn confirmed(purpose: Purpose, path: PathBuf, asked: bool) -> FileMessage {
    let Purpose::Save(next) = purpose else { return FileMessage::Chosen(purpose, path) };
    let has_extension = path.extension().is_some() || path.is_dir();
    let path = if has_extension { path } else { path.with_extension(EXTENSION) };
    if path.is_file() && !(asked && has_extension) {
        FileMessage::WouldReplace(next, path)
    } else {
        FileMessage::Chosen(Purpose::Save(next), path)
    }
}
