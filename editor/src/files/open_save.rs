//! The state of the files part, and what each of its messages does.

use super::last_work::LastWork;
use super::message::{Effect, Message, Next, Purpose};
use super::neighbours::neighbour;
use super::recent::Recent;
use super::user_library::UserLibrary;
use super::watch::{self, FileWatch};
use super::{chooser, dialogs, drop};
use crate::document::DocumentHandle;
use crate::host::HostKind;
use crate::notice::Notice;
use eigenpatch_graph::Patch;
use eigenpatch_runtime::RunningPatch;
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::files::patches::{self, Source};
use eigenpatch_runtime::files::{Folders, is_same_file};
use std::path::PathBuf;

pub struct Files {
    pub recent: Recent,
    pub library: UserLibrary,
    pub recordings: Option<PathBuf>,
    last_work: LastWork,
    watch: FileWatch,
}

impl Files {
    /// `opened_as` is the path or the example's name that the document came from.
    pub fn new(
        folders: &Folders,
        document: &DocumentHandle,
        opened_as: Option<PathBuf>,
        host: HostKind,
    ) -> Self {
        let data = folders.data.as_deref();
        let mut files = Self {
            recent: Recent::in_folder(data),
            library: UserLibrary::in_folder(data),
            recordings: folders.recordings.clone(),
            last_work: LastWork::in_folder(data.filter(|_| host == HostKind::Program)),
            watch: FileWatch::default(),
        };
        let path = document.file_path();
        if let Some(path) = &path {
            files.recent.add(path);
        }
        if let Some(name) = path.or(opened_as) {
            files.last_work.note(&name);
        }
        files
    }

    /// Call it a few times a second. The file is followed only if the user `is_free` to be interrupted.
    pub fn poll(&mut self, document: &mut DocumentHandle, is_free: bool) -> Option<Effect> {
        self.last_work.keep(false);
        if is_free { self.watch.poll(document) } else { None }
    }

    /// Of work that a crash left behind, if there is any.
    pub fn offer_leftover(document: &DocumentHandle) -> Option<Effect> {
        document.runtime().autosave().leftover().map(dialogs::recover)
    }

    pub fn update(&mut self, message: Message, document: &mut DocumentHandle) -> Vec<Effect> {
        let effect = match message {
            Message::Open => {
                Some(Effect::Task(chooser::choose(Purpose::Open, folder_of(document), String::new())))
            }
            Message::StopMidi => {
                document.runtime().lock().stop_score();
                None
            }
            // The user may have worked on while the chooser was open, so the question about unsaved work comes now.
            Message::Dropped(path) | Message::Chosen(Purpose::Open, path) => {
                match drop::take_dropped(document, &path) {
                    None => return self.update(Message::LeaveFor(Next::File(path)), document),
                    effect => effect,
                }
            }
            Message::Loop(path) => Some(drop::loop_sound(document, &path)),
            Message::LeaveFor(next) => match document.unsaved_name() {
                Some(name) => Some(dialogs::unsaved(&name, next)),
                None => self.go_on(next, document),
            },
            Message::Step(step) => match neighbour(document, step) {
                Some(next) => return self.update(Message::LeaveFor(next), document),
                None => Some(Effect::Notice(Notice::info("There is no other patch in this file's folder."))),
            },
            Message::DiscardThen(next) => self.go_on(next, document),
            Message::Save(next) => match document.file_path() {
                Some(path) => return self.write(path, next, document),
                None => Some(choose_to_save(next, document)),
            },
            Message::SaveAs => Some(choose_to_save(None, document)),
            Message::Chosen(Purpose::Save(next), path) => return self.write(path, next, document),
            Message::AskForPath(purpose, text) => Some(dialogs::path(purpose, text)),
            Message::Typed(purpose, text) => {
                return self.update(chooser::typed(purpose, &text, &folder_of(document)), document);
            }
            Message::WouldReplace(next, path) => Some(dialogs::replace(next, path)),
            Message::KeepMine(save) => {
                if let Some(source) = watch::changed_file(document) {
                    document.runtime().lock().ignore_file_change(source);
                }
                return save.map(|save| self.update(*save, document)).unwrap_or_default();
            }
            Message::LoadTheirs => {
                document.file_path().map(|path| match patches::load_keeping_unknowns(&path) {
                    Ok(loaded) => watch::reload(document, loaded),
                    Err(error) => Effect::error("The file cannot be opened", error),
                })
            }
            Message::Recover(leftover) => Some(match leftover.document() {
                Ok(recovered) => {
                    self.replace(recovered, document);
                    document.runtime().autosave().adopt(leftover);
                    Effect::Notice(Notice::info("Recovered. It is not saved yet."))
                }
                Err(error) => Effect::error("The work cannot be recovered", error),
            }),
            Message::DiscardLeftover(leftover) => {
                leftover.discard();
                Self::offer_leftover(document)
            }
        };
        Vec::from_iter(effect)
    }

    fn write(&mut self, path: PathBuf, next: Option<Next>, document: &mut DocumentHandle) -> Vec<Effect> {
        if document.file_path().is_some_and(|own| is_same_file(&own, &path))
            && watch::changed_file(document).is_some()
        {
            let name = document.runtime().lock().document().name();
            return vec![dialogs::conflict(&name, Some(Message::Save(next)))];
        }
        document.with_runtime(RunningPatch::absorb_played_values);
        let text = document.root().to_string();
        let notice = match patches::write_keeping_comments(&path, &text) {
            Err(error) => return vec![Effect::error("The patch was not saved", error)],
            Ok(Some(backup)) => Notice::warning(format!(
                "Saved. Saving keeps no comments, so the file that had them is kept as {}",
                backup.display()
            )),
            Ok(None) => Notice::info(format!("Saved {}", path.display())),
        };
        self.recent.add(&path);
        self.last_work.note(&path);
        document.runtime().lock().mark_saved(Source { path, text }, document.root().clone());
        document.runtime().autosave().clear();
        [Effect::Notice(notice)].into_iter().chain(next.and_then(|next| self.go_on(next, document))).collect()
    }

    fn go_on(&mut self, next: Next, document: &mut DocumentHandle) -> Option<Effect> {
        match next {
            Next::New => {
                self.replace(Document::new(Patch::default(), None), document);
                None
            }
            Next::Example(example) => {
                self.replace(Document::new(example.patch(), None), document);
                self.last_work.note(example.name.as_ref());
                None
            }
            Next::File(path) => match patches::load_keeping_unknowns(&path) {
                Ok(loaded) => {
                    self.replace(Document::new(loaded.patch, loaded.source), document);
                    self.last_work.note(&std::path::absolute(&path).unwrap_or(path));
                    loaded.warnings.first().map(|warning| Effect::Notice(Notice::warning(warning)))
                }
                Err(error) => Some(Effect::error("The patch cannot be opened", error)),
            },
            Next::Leftover => Self::offer_leftover(document)
                .or_else(|| Some(Effect::Notice(Notice::info("No unsaved work has been left behind.")))),
            Next::Quit => {
                document.runtime().autosave().stop();
                self.last_work.keep(true);
                Some(Effect::Quit)
            }
        }
    }

    fn replace(&mut self, new: Document, document: &mut DocumentHandle) {
        if let Some(path) = new.path() {
            self.recent.add(path);
        }
        document.with_runtime(|running| running.open(new));
        document.runtime().autosave().clear();
    }
}

fn choose_to_save(next: Option<Next>, document: &DocumentHandle) -> Effect {
    let own_name =
        document.file_path().and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
    let name = own_name.unwrap_or_else(|| {
        format!("{}.{}", document.runtime().lock().document().file_stem(), chooser::EXTENSION)
    });
    Effect::Task(chooser::choose(Purpose::Save(next), folder_of(document), name))
}

fn folder_of(document: &DocumentHandle) -> PathBuf {
    let own = document.file_path().and_then(|path| Some(path.parent()?.to_owned()));
    own.or_else(|| std::env::current_dir().ok()).unwrap_or_default()
}
