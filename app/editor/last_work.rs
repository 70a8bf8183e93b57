//! Remembers what was open, for a start with no patch named.

use super::document::Document;
use crate::examples::EXAMPLES;
use crate::files::{patches, write_whole};
use anyhow::{Context, Result};
use eigenpatch_graph::patch;
use eigenpatch_nodes::REGISTRY;
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    path: Option<PathBuf>,
    has_changes: bool,
    patch: String,
}

pub struct LastWork {
    /// `None` for a user with no home folder.
    file: Option<PathBuf>,
    stale_since: Option<Instant>,
}

impl LastWork {
    pub fn in_folder(folder: Option<PathBuf>) -> Self {
        Self { file: folder.map(|folder| folder.join("last-work.ron")), stale_since: Some(Instant::now()) }
    }

    /// The patch that was named, else the last work, else the welcome; and anything to tell the user.
    pub fn document_for(&self, named: Option<patches::Loaded>) -> (Document, Option<String>) {
        let last = self.read();
        let welcome = || Document::new(EXAMPLES[0].patch(), None);
        match (named, last) {
            (None, Ok(last)) => (last.unwrap_or_else(welcome), None),
            (None, Err(error)) => (
                welcome(),
                Some(self.set_aside(&format!("The last work cannot be opened ({error:#})"), None)),
            ),
            (Some(named), last) => {
                let unsaved = last.ok().flatten().filter(Document::has_changes);
                let kept =
                    unsaved.map(|document| self.set_aside("The last work was never saved", Some(&document)));
                let warning = named.warnings.problems.first().map(ToString::to_string);
                (Document::new(named.patch, named.path), kept.or(warning))
            }
        }
    }

    pub fn mark_stale(&mut self) {
        self.stale_since.get_or_insert_with(Instant::now);
    }

    pub fn keep_if_due(&mut self, document: &Document) -> Result<()> {
        if self.stale_since.is_some_and(|since| since.elapsed() > DELAY) {
            self.keep(document)
        } else {
            Ok(())
        }
    }

    pub fn keep(&mut self, document: &Document) -> Result<()> {
        self.stale_since = None;
        let Some(file) = &self.file else { return Ok(()) };
        // RON cannot hold a path that is not Unicode; the patch is then kept without it.
        let path = document.path().filter(|path| path.to_str().is_some()).map(ToOwned::to_owned);
        let record = Record {
            version: 1,
            path,
            has_changes: document.has_changes(),
            patch: document.root().to_string(),
        };
        let keep = || {
            file.parent().map(fs::create_dir_all).transpose()?;
            write_whole(file, &ron::to_string(&record)?)
        };
        keep().context("The work cannot be remembered for the next start")
    }

    fn read(&self) -> Result<Option<Document>> {
        let Some(file) = self.file.as_ref().filter(|file| file.exists()) else { return Ok(None) };
        let record: Record = ron::from_str(&fs::read_to_string(file)?)?;
        // The file may have been edited since, so it comes before our copy of it.
        if let Some(Ok(loaded)) = record.path.as_deref().filter(|_| !record.has_changes).map(patches::load) {
            return Ok(Some(Document::new(loaded.patch, loaded.path)));
        }
        let patch = patch::read(&record.patch, REGISTRY).patch.context("its patch has errors")?;
        Ok(Some(match record.path {
            path if record.has_changes => Document::unsaved(patch, path),
            Some(_) => Document::unsaved(patch, None),
            None => Document::new(patch, None),
        }))
    }

    /// Moves what is about to be written over to a file of its own, and says where.
    fn set_aside(&self, reason: &str, document: Option<&Document>) -> String {
        let Some(file) = &self.file else { return format!("{reason}.") };
        let mut count = 1;
        while file.with_file_name(format!("unsaved-{count}.ron")).exists() {
            count += 1;
        }
        let aside = file.with_file_name(format!("unsaved-{count}.ron"));
        let written = document.map_or_else(
            || Ok(fs::copy(file, &aside).map(drop)?),
            |document| write_whole(&aside, &document.root().to_string()),
        );
        match written.and_then(|()| Ok(fs::remove_file(file)?)) {
            Ok(()) => format!("{reason}. It is kept in {}", aside.display()),
            Err(error) => format!("{reason}, and cannot be kept: {error:#}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(path: Option<PathBuf>) -> Document {
        let mut document = Document::new(EXAMPLES[1].patch(), path);
        document.edit(|patch| patch.seed = 99);
        document
    }

    #[test]
    fn the_first_start_is_the_welcome_and_the_next_is_the_last_work() {
        let folder = tempfile::tempdir().unwrap();
        let mut last_work = LastWork::in_folder(Some(folder.path().join("new")));
        assert_eq!(last_work.document_for(None).0.patch(), &EXAMPLES[0].patch());
        let document = edited(Some(folder.path().join("mine.ron")));
        last_work.keep(&document).unwrap();
        let (again, complaint) = last_work.document_for(None);
        assert_eq!(
            (again.patch(), again.path(), again.has_changes(), complaint),
            (document.root(), document.path(), true, None)
        );
    }

    #[test]
    fn unsaved_work_is_set_aside_when_another_patch_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let mut last_work = LastWork::in_folder(Some(folder.path().to_owned()));
        last_work.keep(&edited(None)).unwrap();
        let (_, complaint) = last_work.document_for(Some(patches::load("pluck".as_ref()).unwrap()));
        assert!(complaint.unwrap().contains("unsaved-1.ron"));
        assert_eq!(&patches::load(&folder.path().join("unsaved-1.ron")).unwrap().patch, edited(None).patch());
    }
}
