//! Unsaved work, kept in a recovery file for each runtime so that a crash loses none.
//!
//! A runtime holds the lock beside its file. A file whose lock is free was left behind.

use super::history::Document;
use super::sound_store::SoundStore;
use crate::files::{cannot_write, patches, write_whole};
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::patch;
use eigenpatch_graph::sound::{PackedSound, SoundId};
use eigenpatch_nodes::REGISTRY;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_secs(2);
const VERSION: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    version: u32,
    name: String,
    path: Option<PathBuf>,
    /// What the file at `path` held when the work began.
    original: Option<String>,
    /// Both are outlines.
    patch: String,
    #[serde(skip)]
    sounds: Vec<PackedSound>,
}

impl Record {
    pub fn of_unsaved(document: &Document) -> Option<Self> {
        // RON cannot hold a path that is not Unicode; the patch is then kept without it.
        let source = document.source().filter(|source| source.path.to_str().is_some());
        document.has_changes().then(|| Self {
            version: VERSION,
            name: document.name(),
            path: source.map(|source| source.path.clone()),
            original: source.map(|source| source.text.clone()),
            patch: document.patch().outline(),
            sounds: document.patch().sounds().values().map(|sound| sound.packed().clone()).collect(),
        })
    }
}

#[derive(Debug)]
struct LockedFile {
    path: PathBuf,
    _lock: File,
}

impl LockedFile {
    fn claim(path: PathBuf) -> Option<Self> {
        // Windows cannot lock a file that is open only for appending.
        let lock = File::options()
            .create(true)
            .write(true)
            .truncate(false)
            .open(path.with_extension("lock"))
            .ok()?;
        // A file system with no locks must not stop the work from being kept.
        (!matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock))).then_some(Self { path, _lock: lock })
    }

    fn remove(&self) {
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

/// Work that was left behind. No other window offers it while this is held.
#[derive(Clone, Debug)]
pub struct Leftover {
    file: Arc<LockedFile>,
    record: Arc<Record>,
}

impl Leftover {
    pub fn name(&self) -> &str {
        &self.record.name
    }

    pub fn discard(self) {
        self.file.remove();
    }

    /// It goes back to its file only if that is still as it was.
    pub fn document(&self) -> Result<Document> {
        let unreadable = || format!("it cannot be read, and stays in {}", self.file.path.display());
        ensure!(self.record.version == VERSION, "{}: it has version {}", unreadable(), self.record.version);
        let store = SoundStore { recovery: self.file.path.parent().with_context(unreadable)? };
        let outline = &self.record.patch;
        let patch = patch::read_outline(outline, &store.named_in(outline), REGISTRY)
            .kept()
            .with_context(unreadable)?;
        let source =
            self.record.path.as_deref().and_then(|path| patches::load_keeping_unknowns(path).ok()?.source);
        Ok(Document::unsaved(
            patch,
            source.filter(|source| Some(&source.text) == self.record.original.as_ref()),
        ))
    }
}

#[derive(Default)]
pub struct Autosave {
    /// `None` for a user with no home folder.
    folder: Option<PathBuf>,
    file: Option<Arc<LockedFile>>,
    /// Of the document, as it was last kept.
    kept_revision: u64,
    stale_since: Option<Instant>,
    is_stopped: bool,
    /// Those that it has stored. They outlast a save, so that the next edit need not write them again.
    sounds: BTreeSet<SoundId>,
}

impl Autosave {
    pub(crate) fn set_data_folder(&mut self, data: Option<&Path>) {
        self.folder = data.map(|data| data.join("recovery"));
        self.is_stopped = false;
    }

    /// The newest. A file that makes no sense is left where it is.
    pub fn leftover(&self) -> Option<Leftover> {
        let paths = fs::read_dir(self.folder.as_ref()?).ok()?.flatten().map(|entry| entry.path());
        let mut paths: Vec<PathBuf> =
            paths.filter(|path| path.extension().is_some_and(|extension| extension == "ron")).collect();
        paths.retain(|path| self.file.as_ref().is_none_or(|own| own.path != *path));
        paths.sort_by_key(|path| path.metadata().and_then(|facts| facts.modified()).ok());
        paths.into_iter().rev().filter_map(LockedFile::claim).find_map(|file| {
            let record: Record = ron::from_str(&fs::read_to_string(&file.path).ok()?).ok()?;
            Some(Leftover { record: record.into(), file: file.into() })
        })
    }

    /// Its file becomes this runtime's, so that there is no moment at which the work is in none.
    pub fn adopt(&mut self, leftover: Leftover) {
        self.clear();
        self.file = Some(leftover.file);
    }

    /// The work is saved, or the user has discarded it.
    pub fn clear(&mut self) {
        self.stale_since = None;
        if let Some(file) = self.file.take() {
            file.remove();
        }
    }

    /// The user is quitting. What they have discarded is not kept again, however long the program takes to end.
    pub fn stop(&mut self) {
        self.clear();
        self.is_stopped = true;
        if let Some(recovery) = &self.folder {
            SoundStore { recovery }.prune(&self.sounds);
        }
    }

    /// `record` gives `None` for a document with no unsaved work.
    pub(crate) fn keep_if_due(
        &mut self,
        revision: u64,
        record: impl FnOnce() -> Option<Record>,
    ) -> Result<()> {
        if self.is_stopped
            || revision == self.kept_revision
            || self.stale_since.get_or_insert_with(Instant::now).elapsed() < DELAY
        {
            return Ok(());
        }
        self.stale_since = None;
        match record() {
            Some(record) => self.write(&record).context("The work cannot be autosaved")?,
            None => self.clear(),
        }
        self.kept_revision = revision;
        Ok(())
    }

    fn write(&mut self, record: &Record) -> Result<()> {
        let folder = self.folder.as_ref().context("there is no home folder")?;
        fs::create_dir_all(folder).with_context(|| cannot_write(folder))?;
        let mut free =
            (1..1000).map(|count| folder.join(format!("{count}.ron"))).filter_map(LockedFile::claim);
        self.file = self.file.take().or_else(|| free.find(|file| !file.path.exists()).map(Arc::new));
        let store = SoundStore { recovery: folder };
        for sound in &record.sounds {
            store.add(sound)?;
            self.sounds.insert(sound.id());
        }
        write_whole(
            &self.file.as_ref().with_context(|| cannot_write(folder))?.path,
            &ron::to_string(record)?,
        )?;
        store.prune(&self.sounds);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_kept_once_the_user_has_quit() {
        let data = tempfile::tempdir().unwrap();
        let document = Document::unsaved(Default::default(), None);
        let mut autosave = Autosave::default();
        autosave.set_data_folder(Some(data.path()));
        let is_kept = |autosave: &mut Autosave, revision| {
            autosave.stale_since = Some(Instant::now() - DELAY);
            autosave.keep_if_due(revision, || Record::of_unsaved(&document)).unwrap();
            data.path().join("recovery/1.ron").exists()
        };
        assert!(is_kept(&mut autosave, 1));
        autosave.stop();
        assert!(!is_kept(&mut autosave, 2));
    }
}
