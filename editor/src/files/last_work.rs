//! Remembers which file or example was open, for a start with no patch named.

use eigenpatch_runtime::files::{read_text, write_whole};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A patch that has played this long has not crashed the program by being opened.
const SAFE_AFTER: Duration = Duration::from_secs(2);

/// The file holds the path or the example's name. It is there only once that has played for `SAFE_AFTER`.
pub struct LastWork {
    file: Option<PathBuf>,
    pending: Option<(PathBuf, Instant)>,
}

impl LastWork {
    pub fn in_folder(folder: Option<&Path>) -> Self {
        Self { file: folder.map(|folder| folder.join("last-work.txt")), pending: None }
    }

    /// It is forgotten until it has been opened again, so a crash cannot repeat itself.
    pub fn take(&self) -> Option<PathBuf> {
        let file = self.file.as_ref()?;
        let name = read_text(file, 1).ok()?;
        let _ = std::fs::remove_file(file);
        Some(name.into())
    }

    pub(crate) fn note(&mut self, name: &Path) {
        self.pending = Some((name.to_owned(), Instant::now()));
    }

    /// It is only a convenience, so a failure is passed over.
    pub(crate) fn keep(&mut self, is_leaving: bool) {
        let passed = self.pending.take_if(|(_, since)| is_leaving || since.elapsed() > SAFE_AFTER);
        if let Some(((name, _), file)) = passed.zip(self.file.as_ref()) {
            let _ = (
                file.parent().map(std::fs::create_dir_all),
                name.to_str().map(|name| write_whole(file, name)),
            );
        }
    }
}
