//! The examples that the user has starred.

use anyhow::{Context, Result};
use eigenpatch_runtime::examples::Example;
use eigenpatch_runtime::files::{cannot_write, read_text, write_whole};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The file has a name a line. Names that this version lacks are kept.
pub struct Favourites {
    file: Option<PathBuf>,
    names: BTreeSet<String>,
}

impl Favourites {
    pub fn in_folder(folder: Option<&Path>) -> Self {
        let file = folder.map(|folder| folder.join("favourites.txt"));
        let names = file.as_deref().and_then(|file| read(file).ok()).unwrap_or_default();
        Self { file, names }
    }

    pub fn has(&self, example: Example) -> bool {
        self.names.contains(example.name)
    }

    /// The file is read afresh, since other windows write it too.
    pub fn toggle(&mut self, example: Example) -> Result<()> {
        let file = self.file.as_deref().context("there is no home folder")?;
        let mut names = read(file)?;
        if self.has(example) {
            names.remove(example.name);
        } else {
            names.insert(example.name.to_owned());
        }
        if let Some(folder) = file.parent() {
            std::fs::create_dir_all(folder).with_context(|| cannot_write(folder))?;
        }
        write_whole(file, String::from_iter(names.iter().map(|name| format!("{name}\n"))))?;
        self.names = names;
        Ok(())
    }
}

fn read(file: &Path) -> Result<BTreeSet<String>> {
    let text = if file.exists() { read_text(file, 1)? } else { String::new() };
    Ok(text.split_whitespace().map(str::to_lowercase).collect())
}
