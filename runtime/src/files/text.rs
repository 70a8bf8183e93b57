//! Reading whole files, and text in any usual encoding.

use anyhow::{Context, Result, bail};
use std::fs::File;
use std::io::Read;
use std::path::Path;

const MEGABYTE: u64 = 1 << 20;

/// A whole file of at most `megabytes`. The limit also stops a device that never ends.
pub fn read_bytes(path: &Path, megabytes: u64) -> Result<Vec<u8>> {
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

/// Without control characters and bidirectional overrides, so that it is safe to show.
pub fn plain_text(text: &str) -> String {
    text.replace(
        |letter: char| {
            letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        },
        " ",
    )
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
