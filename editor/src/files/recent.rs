//! The files that were opened or saved last. The list is read afresh each time, since other windows add to it.

use eigenpatch_runtime::files::{read_text, write_whole};
use std::path::{Path, PathBuf};

const MAX_FILES: usize = 20;

/// A path a line, the newest first.
pub struct Recent(Option<PathBuf>);

impl Recent {
    pub fn in_folder(folder: Option<&Path>) -> Self {
        Self(folder.map(|folder| folder.join("recent.txt")))
    }

    pub fn list(&self) -> Vec<PathBuf> {
        let text = self.0.as_deref().and_then(|file| read_text(file, 1).ok()).unwrap_or_default();
        text.lines().map(PathBuf::from).filter(|path| path.is_file()).collect()
    }

    /// It is only a convenience, so a failure is passed over.
    pub fn add(&self, path: &Path) {
        let Some(file) = &self.0 else { return };
        let others = self.list().into_iter().filter(|other| other != path);
        let paths: Vec<PathBuf> = std::iter::once(path.to_owned()).chain(others).take(MAX_FILES).collect();
        let lines: String = paths.iter().filter_map(|path| Some(format!("{}\n", path.to_str()?))).collect();
        let _ = (file.parent().map(std::fs::create_dir_all), write_whole(file, &lines));
    }
}
