//! Remembers which file or example was open, for a start with no patch named.

use crate::files::{read_text, write_whole};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A patch that has played this long has not crashed the program by being opened.
const TRIAL: Duration = Duration::from_secs(2);

/// The file holds the path or the example's name. It is there only once that has stood its trial.
pub struct LastWork {
    file: Option<PathBuf>,
    on_trial: Option<(PathBuf, Instant)>,
}

impl LastWork {
    pub fn in_folder(folder: Option<&Path>) -> Self {
        Self { file: folder.map(|folder| folder.join("last-work.txt")), on_trial: None }
    }

    /// It is forgotten until it has been opened again, so a crash cannot repeat itself.
    pub fn take(&self) -> Option<PathBuf> {
        let file = self.file.as_ref()?;
        let name = read_text(file, 1).ok()?;
        let _ = std::fs::remove_file(file);
        Some(name.into())
    }

    pub fn note(&mut self, name: &Path) {
        self.on_trial = Some((name.to_owned(), Instant::now()));
    }

    /// It is only a convenience, so a failure is passed over.
    pub fn keep(&mut self, is_leaving: bool) {
        let passed = self.on_trial.take_if(|(_, since)| is_leaving || since.elapsed() > TRIAL);
        if let Some(((name, _), file)) = passed.zip(self.file.as_ref()) {
            let _ = (
                file.parent().map(std::fs::create_dir_all),
                name.to_str().map(|name| write_whole(file, name)),
            );
        }
    }
}
