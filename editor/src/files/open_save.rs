//! The state of the files part, and what each of its messages does.

use super::background::Background;
use super::last_work::LastWork;
use super::message::{Effect, Message, Next, NotesTarget, Pointed, Purpose, SoundTarget};
use super::neighbours::neighbour;
use super::recent::Recent;
use super::user_library::UserLibrary;
use super::watch::{self, FileWatch};
use super::{chooser, dialogs, drop, notes, render, sounds};
use crate::document::DocumentHandle;
use crate::host::HostKind;
use crate::notice::Notice;
use eigenpatch_graph::Patch;
use eigenpatch_runtime::RunningPatch;
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::files::patches;
use eigenpatch_runtime::files::{Folders, is_same_file, plain_stem};
use std::path::PathBuf;
use std::time::Duration;

const CANNOT_OPEN: &str = "The patch cannot be opened";
/// From a drop until the pointer's place is taken.
const DROP_DELAY: Duration = Duration::from_millis(80);

pub struct Files {
    pub recent: Recent,
    pub library: UserLibrary,
    pub recordings: Option<PathBuf>,
    last_work: LastWork,
    watch: FileWatch,
    background: Background,
    /// These go on when another patch is opened.
    renders: Background,
    host: HostKind,
    /// Of the last sound that was chosen.
    sound_folder: Option<PathBuf>,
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
            background: Background::default(),
            renders: Background::default(),
            host,
            sound_folder: None,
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

    pub fn update(
        &mut self,
        message: Message,
        document: &mut DocumentHandle,
        pointed: Pointed,
    ) -> Vec<Effect> {
        let effect = match message {
            Message::Dropped(path) if drop::is_sound(&path) || drop::is_midi(&path) => {
                Some(self.background.run(|_| {
                    std::thread::sleep(DROP_DELAY);
                    Message::Landed(path)
                }))
            }
            Message::Landed(path) if drop::is_midi(&path) => Some(drop::take_midi(document, &path, &pointed)),
            Message::PlayMidi(path) => Some(drop::play_midi(document, &path)),
            Message::ChooseNotes(target) => Some(Effect::Task(chooser::choose(
                Purpose::LoadNotes(target),
                folder_of(document),
                String::new(),
            ))),
            Message::ExportNotes(target) => {
                let name = format!("{}.{}", plain_stem(target.path.as_str()), drop::MIDI_EXTENSIONS[0]);
                Some(Effect::Task(chooser::choose(Purpose::ExportNotes(target), folder_of(document), name)))
            }
            Message::Chosen(Purpose::LoadNotes(target), path) => {
                Some(notes::load(&mut self.background, path, NotesTarget::Roll(target)))
            }
            Message::Chosen(Purpose::ExportNotes(target), path) => {
                Some(notes::export(document.root(), &target, &path))
            }
            Message::LoadNotes(path, target) => Some(notes::load(&mut self.background, path, target)),
            Message::NotesRead(target, name, file) => {
                return notes::place(document, target, &name, file, self.host);
            }
            Message::TakeTempo(file) => document
                .edit_root_step(|root| notes::take_tempo(root, &file))
                .err()
                .map(|refusal| Effect::Notice(Notice::warning(refusal))),
            Message::ChooseRenderLength { embeds_patch } => {
                Some(render::lengths(document.root(), embeds_patch))
            }
            Message::ChooseRenderPath(job) => {
                let name =
                    format!("{}.{}", document.runtime().lock().document().file_stem(), render::EXTENSIONS[0]);
                Some(Effect::Task(chooser::choose(Purpose::Render(job), folder_of(document), name)))
            }
            Message::Chosen(Purpose::Render(job), path) => {
                document.with_runtime(RunningPatch::absorb_played_values);
                return render::start(&mut self.renders, document.root().clone(), job, path);
            }
            Message::Rendered(path, overload) => Some(render::report(&path, overload)),
            Message::Landed(path) => match drop::take_sound(document, &path, &pointed) {
                None => return self.update(Message::LeaveFor(Next::File(path)), document, pointed),
                effect => effect,
            },
            Message::ChooseSound(node) => {
                let folder = self.sound_folder.clone().unwrap_or_else(|| folder_of(document));
                Some(Effect::Task(chooser::choose(Purpose::Sound(node), folder, String::new())))
            }
            Message::Chosen(Purpose::Sound(node), path) => {
                self.sound_folder = path.parent().map(PathBuf::from);
                return sounds::load(&mut self.background, document, path, SoundTarget::Node(node));
            }
            Message::LoadSound(path, target) => {
                return sounds::load(&mut self.background, document, path, target);
            }
            Message::KeepRecording(node) => Some(sounds::keep(&mut self.background, document, node)),
            Message::SoundRead(target, loaded) => return sounds::place(document, target, &loaded),
            Message::Insert(path, at) => {
                Some(self.background.run(move |_| match patches::load_keeping_unknowns(&path) {
                    Ok(loaded) => Message::InsertRead(loaded.patch.into(), at),
                    Err(error) => Message::Failed("It cannot be added", format!("{error:#}")),
                }))
            }
            Message::InsertRead(patch, at) => Some(Effect::Paste(patch, at)),
            // Work that was done while it was being read is asked about too.
            Message::OpenRead(path, loaded, revision) if revision != user_revision(document) => {
                return self.update(Message::LeaveFor(Next::Read(path, loaded)), document, pointed);
            }
            Message::OpenRead(path, loaded, _) => return self.go_on(Next::Read(path, loaded), document),
            Message::Failed(title, cause) => Some(Effect::error(title, anyhow::Error::msg(cause))),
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
                    None => return self.update(Message::LeaveFor(Next::File(path)), document, pointed),
                    effect => effect,
                }
            }
            Message::Loop(path) => Some(drop::loop_sound(document, &path)),
            Message::LeaveFor(next) => match document.unsaved_name() {
                Some(name) => Some(dialogs::unsaved(&name, next)),
                None => return self.go_on(next, document),
            },
            Message::Step(step) => match document.file_path().and_then(|path| neighbour(&path, step)) {
                Some(path) => return self.update(Message::LeaveFor(Next::File(path)), document, pointed),
                None => Some(Effect::Notice(Notice::info("There is no other patch in this file's folder."))),
            },
            Message::DiscardThen(next) => return self.go_on(next, document),
            Message::Save(next) => match document.file_path() {
                Some(path) => return self.write(path, next, document),
                None => Some(choose_to_save(next, document)),
            },
            Message::SaveAs => Some(choose_to_save(None, document)),
            Message::Chosen(Purpose::Save(next), path) => return self.write(path, next, document),
            Message::AskForPath(purpose, text) => Some(dialogs::path(purpose, text)),
            Message::Typed(purpose, text) => {
                return self.update(chooser::typed(purpose, &text, &folder_of(document)), document, pointed);
            }
            Message::WouldReplace(purpose, path) => Some(dialogs::replace(purpose, path)),
            Message::KeepMine(save) => {
                if let Some(source) = watch::changed_file(document) {
                    document.runtime().lock().ignore_file_change(source);
                }
                return save.map(|save| self.update(*save, document, pointed)).unwrap_or_default();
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
        let (source, backup) = match patches::write_keeping_comments(&path, document.root()) {
            Ok(written) => written,
            Err(error) => return vec![Effect::error("The patch was not saved", error)],
        };
        let notice = match backup {
            Some(backup) => Notice::warning(format!(
                "Saved. Saving keeps no comments, so the file that had them is kept as {}",
                backup.display()
            )),
            None => Notice::info(format!("Saved {}", path.display())),
        };
        self.recent.add(&path);
        self.last_work.note(&path);
        document.runtime().lock().mark_saved(source, document.root().clone());
        document.runtime().autosave().clear();
        [Effect::Notice(notice)]
            .into_iter()
            .chain(next.into_iter().flat_map(|next| self.go_on(next, document)))
            .collect()
    }

    fn go_on(&mut self, next: Next, document: &mut DocumentHandle) -> Vec<Effect> {
        Vec::from_iter(match next {
            Next::New => {
                self.replace(Document::new(Patch::default(), None), document);
                None
            }
            Next::Example(example) => {
                self.replace(Document::new(example.patch(), None), document);
                self.last_work.note(example.name.as_ref());
                None
            }
            Next::File(path) if patches::is_large(&path) => {
                let revision = user_revision(document);
                let notice = Notice::info(format!("Opening {}…", path.display()));
                let reading = self.background.run(move |_| match patches::load_keeping_unknowns(&path) {
                    Ok(loaded) => Message::OpenRead(path, loaded.into(), revision),
                    Err(error) => Message::Failed(CANNOT_OPEN, format!("{error:#}")),
                });
                return vec![Effect::Notice(notice), reading];
            }
            Next::File(path) => match patches::load_keeping_unknowns(&path) {
                Ok(loaded) => return self.go_on(Next::Read(path, loaded.into()), document),
                Err(error) => Some(Effect::error(CANNOT_OPEN, error)),
            },
            Next::Read(path, loaded) => {
                self.replace(Document::new(loaded.patch, loaded.source), document);
                self.last_work.note(&std::path::absolute(&path).unwrap_or(path));
                loaded.warnings.first().map(|warning| Effect::Notice(Notice::warning(warning)))
            }
            Next::Leftover => Self::offer_leftover(document)
                .or_else(|| Some(Effect::Notice(Notice::info("No unsaved work has been left behind.")))),
            Next::Quit => {
                document.runtime().autosave().stop();
                self.last_work.keep(true);
                Some(Effect::Quit)
            }
        })
    }

    fn replace(&mut self, new: Document, document: &mut DocumentHandle) {
        // Whatever is being loaded was for the patch before.
        self.background = Background::default();
        if let Some(path) = new.path() {
            self.recent.add(path);
        }
        document.with_runtime(|running| running.open(new));
        document.runtime().autosave().clear();
    }
}

fn user_revision(document: &DocumentHandle) -> u64 {
    document.runtime().lock().document().user_revision()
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
