//! Reading and writing what users keep on disk.

pub mod midi;
pub mod patches;
mod replacement;
pub mod scala;
pub mod sound;
pub mod wav;
pub mod wav_patch;

pub use replacement::{Replacement, write_whole};

use anyhow::{Context, Result, bail};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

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

/// With no control letters, and none of the marks that turn writing round, so that it shows as what it is.
pub fn plain_text(text: &str) -> String {
    text.replace(
        |letter: char| {
            letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        },
        " ",
    )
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
pub fn decode_text(bytes: &[u8]) -> String {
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
}
