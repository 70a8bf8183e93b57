//! Reading and writing what users keep on disk.

pub mod midi;
pub mod patches;
pub mod scala;
pub mod sound;
pub mod wav;

use anyhow::{Context, Result, bail};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const MEGABYTE: u64 = 1 << 20;

/// A whole file of at most `megabytes`. The limit also stops a device that never ends.
fn read_bytes(path: &Path, megabytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(megabytes * MEGABYTE + 1).read_to_end(&mut bytes));
    read.with_context(|| format!("cannot read {}", path.display()))?;
    if bytes.len() as u64 > megabytes * MEGABYTE {
        bail!("{} is larger than the limit of {megabytes} MB", path.display());
    }
    Ok(bytes)
}

pub fn read_text(path: &Path, megabytes: u64) -> Result<String> {
    Ok(decode_text(&read_bytes(path, megabytes)?))
}

/// Letters, digits and hyphens only, so that a name from a patch cannot lead out of its folder.
pub fn plain_stem(name: &str) -> String {
    const LONGEST: usize = 48;
    let lower = name.to_lowercase();
    let words: Vec<&str> =
        lower.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String = words.join("-").chars().take(LONGEST).collect();
    // Windows keeps these names for devices.
    let is_reserved = matches!(
        stem.trim_end_matches(|letter: char| letter.is_ascii_digit()),
        "" | "con" | "prn" | "aux" | "nul" | "com" | "lpt"
    );
    if is_reserved { format!("patch{stem}") } else { stem }
}

/// `path`, with a number after its name if it is taken.
pub fn free_name(path: &Path) -> PathBuf {
    let (mut free, mut count) = (path.to_owned(), 1);
    while free.symlink_metadata().is_ok() {
        count += 1;
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{count}"));
        free = path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default());
    }
    free
}

/// Text as editors save it: as its byte-order mark says, else UTF-16 or UTF-8, else Windows-1252.
fn decode_text(bytes: &[u8]) -> String {
    let unmarked = match bytes {
        [_, 0, _, 0, ..] => encoding_rs::UTF_16LE,
        [0, _, 0, _, ..] => encoding_rs::UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    unmarked.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

/// A file that takes its path only once it is whole, so a failure leaves the old one as it was.
pub struct Replacement {
    target: PathBuf,
    /// `None` where the target is a device or a pipe, which is written directly.
    draft: Option<NamedTempFile>,
}

impl Replacement {
    pub fn begin(path: &Path) -> Result<(Self, File)> {
        let begin = || {
            let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            let old = fs::metadata(&target).ok();
            if old.is_some() {
                // A rename would go round the file's own permissions.
                let file = File::options().write(true).open(&target)?;
                if !file.metadata()?.is_file() {
                    return Ok((Self { target, draft: None }, file));
                }
            }
            let folder =
                target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let draft = tempfile::Builder::new()
                .prefix(".eigenpatch-")
                .make_in(folder, |path| File::create_new(path))?;
            if let Some(old) = old {
                draft.as_file().set_permissions(old.permissions())?;
            }
            let file = draft.as_file().try_clone()?;
            std::io::Result::Ok((Self { target, draft: Some(draft) }, file))
        };
        begin().with_context(|| cannot_write(path))
    }

    pub fn finish(self) -> Result<()> {
        let Some(draft) = self.draft else { return Ok(()) };
        draft
            .as_file()
            .sync_all()
            .and_then(|()| Ok(draft.persist(&self.target)?))
            .with_context(|| cannot_write(&self.target))?;
        Ok(())
    }
}

pub fn write_whole(path: &Path, text: &str) -> Result<()> {
    let (replacement, mut file) = Replacement::begin(path)?;
    std::io::Write::write_all(&mut file, text.as_bytes()).with_context(|| cannot_write(path))?;
    replacement.finish()
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_reads_the_same_however_it_was_saved() {
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        for bytes in [
            "Schrödinger\n".into(),
            "\u{feff}Schrödinger\r\n".into(),
            b"Schr\xf6dinger\r".into(),
            utf16("\u{feff}Schrödinger\r\n", u16::to_le_bytes),
            utf16("Schrödinger\n", u16::to_le_bytes),
            utf16("Schrödinger\n", u16::to_be_bytes),
        ] {
            assert_eq!(decode_text(&bytes), "Schrödinger\n");
        }
    }

    #[test]
    fn an_unfinished_replacement_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("patch.ron");
        write_whole(&path, "old").unwrap();
        std::io::Write::write_all(&mut Replacement::begin(&path).unwrap().1, b"half").unwrap();
        assert_eq!(
            (fs::read_to_string(&path).unwrap().as_str(), fs::read_dir(folder.path()).unwrap().count()),
            ("old", 1)
        );
    }

    #[cfg(unix)]
    #[test]
    fn a_replacement_keeps_the_link_and_the_permissions() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (path, link) = (folder.path().join("patch.ron"), folder.path().join("link.ron"));
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
        symlink(&path, &link).unwrap();
        write_whole(&link, "new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(
            (
                fs::read_to_string(&path).unwrap().as_str(),
                fs::metadata(&path).unwrap().permissions().mode() & 0o777
            ),
            ("new", 0o640)
        );
    }
}
