//! Unsaved work, kept in a file for each window so that a crash loses none.
//!
//! A window holds the lock beside its file. A file whose lock is free was left behind.

use super::document::Document;
use crate::files::{patches, write_whole};
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::patch;
use eigenpatch_nodes::REGISTRY;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_secs(2);
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    name: String,
    path: Option<PathBuf>,
    /// What the file at `path` held when the work began.
    original: Option<String>,
    patch: String,
}

struct Place {
    file: PathBuf,
    _lock: File,
}

impl Place {
    fn claim(file: PathBuf) -> Option<Self> {
        let lock = File::options().create(true).append(true).open(file.with_extension("lock")).ok()?;
        // A file system with no locks must not stop the work from being kept.
        (!matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock))).then_some(Self { file, _lock: lock })
    }

    fn remove(self) {
        let _ = (fs::remove_file(&self.file), fs::remove_file(self.file.with_extension("lock")));
    }
}

/// Work that was left behind. No other window offers it while this is held.
pub struct Leftover {
    place: Place,
    record: Record,
}

impl Leftover {
    pub fn name(&self) -> &str {
        &self.record.name
    }

    pub fn discard(self) {
        self.place.remove();
    }

    /// It goes back to its file only if that is still as it was.
    pub fn document(&self) -> Result<Document> {
        let unreadable = || format!("it cannot be read, and stays in {}", self.place.file.display());
        ensure!(self.record.version == VERSION, "{}: it has version {}", unreadable(), self.record.version);
        let patch = patch::read(&self.record.patch, REGISTRY).kept().with_context(unreadable)?;
        let source =
            self.record.path.as_deref().and_then(|path| patches::load_keeping_unknowns(path).ok()?.source);
        Ok(Document::unsaved(
            patch,
            source.filter(|source| Some(&source.text) == self.record.original.as_ref()),
        ))
    }
}

pub struct Recovery {
    /// `None` for a user with no home folder.
    folder: Option<PathBuf>,
    place: Option<Place>,
    stale_since: Option<Instant>,
}

impl Recovery {
    pub fn in_folder(data: Option<&Path>) -> Self {
        Self { folder: data.map(|data| data.join("recovery")), place: None, stale_since: None }
    }

    /// The newest. A file that makes no sense is left where it is.
    pub fn leftover(&self) -> Option<Leftover> {
        let files = fs::read_dir(self.folder.as_ref()?).ok()?.flatten().map(|entry| entry.path());
        let mut files: Vec<PathBuf> =
            files.filter(|file| file.extension().is_some_and(|extension| extension == "ron")).collect();
        files.retain(|file| self.place.as_ref().is_none_or(|own| own.file != *file));
        files.sort_by_key(|file| file.metadata().and_then(|facts| facts.modified()).ok());
        files.into_iter().rev().filter_map(Place::claim).find_map(|place| {
            Some(Leftover { record: ron::from_str(&fs::read_to_string(&place.file).ok()?).ok()?, place })
        })
    }

    /// Its file becomes this window's, so that there is no moment at which the work is in none.
    pub fn adopt(&mut self, leftover: Leftover) {
        self.place.replace(leftover.place).into_iter().for_each(Place::remove);
    }

    pub fn mark_stale(&mut self) {
        self.stale_since.get_or_insert_with(Instant::now);
    }

    pub fn keep_if_due(&mut self, document: &Document) -> Result<()> {
        if self.stale_since.take_if(|since| since.elapsed() > DELAY).is_none() {
            return Ok(());
        }
        if !document.has_changes() {
            self.clear();
            return Ok(());
        }
        self.keep(document).inspect_err(|_| self.mark_stale()).context("The work cannot be autosaved")
    }

    /// The work is saved, or the user has let it go.
    pub fn clear(&mut self) {
        self.place.take().into_iter().for_each(Place::remove);
    }

    fn keep(&mut self, document: &Document) -> Result<()> {
        let folder = self.folder.as_ref().context("there is no home folder")?;
        fs::create_dir_all(folder).with_context(|| crate::files::cannot_write(folder))?;
        let free = (1..1000).map(|count| folder.join(format!("{count}.ron"))).filter_map(Place::claim);
        self.place = self.place.take().or_else(|| free.into_iter().find(|place| !place.file.exists()));
        // RON cannot hold a path that is not Unicode; the patch is then kept without it.
        let source = document.source().filter(|source| source.path.to_str().is_some());
        let (path, original) = source.map(|source| (source.path.clone(), source.text.clone())).unzip();
        let record = Record {
            version: VERSION,
            name: document.name(),
            path,
            original,
            patch: document.root().to_string(),
        };
        write_whole(
            &self.place.as_ref().with_context(|| crate::files::cannot_write(folder))?.file,
            &ron::to_string(&record)?,
        )
    }
}
