//! The patch before or after the open one, among the files of its folder.

use super::chooser::EXTENSION;
use super::message::Step;
use eigenpatch_runtime::files::patches;
use std::path::{Path, PathBuf};

/// It goes round from the last to the first. `None` if the file has no other patch beside it.
pub fn neighbour(path: &Path, step: Step) -> Option<PathBuf> {
    let files = files_beside(path);
    let own = files.iter().position(|file| file.file_name() == path.file_name());
    in_turn(&files, own, step).find(|file| patches::load_keeping_unknowns(file).is_ok()).cloned()
}

fn files_beside(path: &Path) -> Vec<PathBuf> {
    let entries = std::path::absolute(path).ok().and_then(|path| path.parent()?.read_dir().ok());
    let mut files = Vec::from_iter(entries.into_iter().flatten().flatten().map(|entry| entry.path()));
    files.retain(|file| {
        file.is_file() && file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(EXTENSION))
    });
    files.sort_by_cached_key(|file| sort_key(&file.to_string_lossy()));
    files
}

/// As a file manager sorts: whatever the case, and with 2 before 10.
fn sort_key(name: &str) -> Vec<(usize, String)> {
    let letters = Vec::from_iter(name.to_lowercase().chars());
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_iter);
    let key = |run: String| match run.trim_start_matches('0') {
        digits if run.starts_with(|letter: char| letter.is_ascii_digit()) => {
            (digits.len(), digits.to_owned())
        }
        _ => (usize::MAX, run),
    };
    runs.map(key).collect()
}

/// All but the one at `own`, starting beside it.
pub fn in_turn<T>(items: &[T], own: Option<usize>, step: Step) -> impl Iterator<Item = &T> {
    let (before, after) = own.map_or((items, &[][..]), |own| (&items[..own], &items[own + 1..]));
    let mut others = after.iter().chain(before);
    std::iter::from_fn(move || if step == Step::Next { others.next() } else { others.next_back() })
}
