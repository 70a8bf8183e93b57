//! Opening, saving and leaving, never at the cost of unsaved work.

use super::*;
use crate::files::sound::SoundFile;
use crate::files::{patches, scala, write_whole};
use eigenpatch_graph::Patch;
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
            FileMessage::Dropped(path) => match scala::Kind::of(&path) {
                Some(kind) => {
                    self.retune(&path, kind);
                    Task::none()
                }
                None if self.takes_as_sound(&path) => {
                    self.loop_sound(&path);
                    Task::none()
                }
                None => self.leave_for(Next::File(path)),
            },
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
        let chooser =
            rfd::AsyncFileDialog::new().add_filter("Eigenpatch patches", &[EXTENSION]).set_directory(&folder);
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
        self.absorb_played_values();
        if let Err(error) = write_whole(&path, &self.document.root().to_string()) {
            self.dialog = Some(Dialog::Trouble("The patch was not saved", format!("{error:#}")));
            return Task::none();
        }
        self.tell(format!("Saved {}", path.display()));
        self.recent.add(&path);
        self.document.mark_saved(path);
        self.last_work.mark_stale();
        next.map_or_else(Task::none, |next| self.go_on(next))
    }

    fn go_on(&mut self, next: Next) -> Task<Message> {
        match next {
            Next::New => self.replace(Document::new(Patch::default(), None)),
            Next::Example(example) => self.replace(Document::new(example.patch(), None)),
            Next::Choose => return self.choose(Purpose::Open, String::new()),
            Next::File(path) => match patches::load(&path) {
                Ok(loaded) => {
                    self.replace(Document::new(loaded.patch, loaded.path));
                    loaded
                        .warnings
                        .problems
                        .first()
                        .into_iter()
                        .for_each(|problem| self.complain(problem.to_string()));
                }
                Err(error) => {
                    self.dialog = Some(Dialog::Trouble("The patch cannot be opened", format!("{error:#}")))
                }
            },
            Next::Quit => {
                if let Err(error) = self.sound.live.stop_recording() {
                    eprintln!("warning: {error:#}");
                }
                if let Err(error) = self.last_work.keep(&self.document.without_changes()) {
                    eprintln!("warning: {error:#}");
                }
                return iced::exit();
            }
        }
        Task::none()
    }

    fn takes_as_sound(&self, path: &Path) -> bool {
        let is = |name: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(name));
        ["wav", "wave", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga"].into_iter().any(is)
    }

    fn loop_sound(&mut self, path: &Path) {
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
            _ if self.document.root().has(eigenpatch_nodes::REGISTRY, &|spec| spec.takes_sound) => self.tell(
                format!("Looping {} in place of the audio input. Stop it in the settings.", path.display()),
            ),
            _ => self.complain(format!("Add an Input node to hear {}.", path.display())),
        }
    }

    fn retune(&mut self, path: &Path, kind: scala::Kind) {
        match self.edit_root_once(|root| scala::apply(path, kind, root)) {
            Err(error) => {
                self.dialog = Some(Dialog::Trouble("The tuning cannot be read", format!("{error:#}")))
            }
            Ok(()) if self.document.root().has(eigenpatch_nodes::REGISTRY, &NodeSpec::takes_notes) => {
                self.tell(format!("Tuned from {}", path.display()))
            }
            Ok(()) => self
                .complain("The patch has no node that takes notes, so there is nothing to tune.".to_owned()),
        }
    }

    fn replace(&mut self, document: Document) {
        document.path().into_iter().for_each(|path| self.recent.add(path));
        self.document = document;
        self.sound.live.open(self.document.root());
        self.sound.live.set_muted(false);
        self.show_level();
        self.last_work.mark_stale();
    }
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
