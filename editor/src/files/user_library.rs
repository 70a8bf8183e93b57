//! The user's own library: selections saved as patches, which the node search then finds.

use anyhow::{Context, Result};
use eigenpatch_graph::Patch;
use eigenpatch_runtime::files::{cannot_write, free_name, plain_stem, write_text};
use std::path::{Path, PathBuf};

pub struct UserLibrary(Option<PathBuf>);

impl UserLibrary {
    pub fn in_folder(data: Option<&Path>) -> Self {
        Self(data.map(|data| data.join("library")))
    }

    /// Nothing is written over: a name that is taken gets a number.
    pub fn save(&self, patch: &Patch) -> Result<PathBuf> {
        let folder = self.0.as_ref().context("there is no home folder")?;
        std::fs::create_dir_all(folder).with_context(|| cannot_write(folder))?;
        let path = free_name(&folder.join(format!("{}.ron", plain_stem(&patch.name))));
        write_text(&path, patch).map(|()| path)
    }

    pub fn list(&self) -> Vec<PathBuf> {
        let entries = self.0.iter().flat_map(std::fs::read_dir).flatten().flatten();
        let mut paths: Vec<PathBuf> = entries
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|extension| extension == "ron"))
            .collect();
        paths.sort();
        paths
    }
}
