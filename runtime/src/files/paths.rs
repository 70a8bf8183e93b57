//! Names for files.

use std::fs;
use std::path::{Path, PathBuf};

/// Letters, digits and hyphens only, so that a name from a patch cannot lead out of its folder.
pub fn plain_stem(name: &str) -> String {
    const MAX_LENGTH: usize = 48;
    let lower = name.to_lowercase();
    let words: Vec<&str> =
        lower.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String = words.join("-").chars().take(MAX_LENGTH).collect();
    // Windows keeps these names for devices.
    let is_reserved = matches!(
        stem.trim_end_matches(|letter: char| letter.is_ascii_digit()),
        "" | "con" | "prn" | "aux" | "nul" | "com" | "lpt"
    );
    if is_reserved { format!("patch{stem}") } else { stem }
}

/// `path`, with a number after its name if it is taken.
pub fn free_name(path: &Path) -> PathBuf {
    let mut free = path.to_owned();
    let mut count = 1;
    while free.symlink_metadata().is_ok() {
        count += 1;
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{count}"));
        free = path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default());
    }
    free
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
