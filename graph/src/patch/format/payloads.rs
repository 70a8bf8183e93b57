//! Takes the sounds' data out of a patch's text as it streams by, so that the parser sees only an outline.
//!
//! In the outline each sound's data is replaced by `#` and its hash. So equal outlines are equal patches.

use crate::patch::limits::MAX_BYTES;
use crate::sound::{MAX_SAMPLES, PackedSound, SoundError, SoundFormat, SoundId};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::collections::BTreeMap;
use std::io::{self, BufRead, Read};

/// What the data starts with. It ends at a comma, which the search relies on.
pub(super) const PREFIX: &str = "pcodec;base64,";
/// Letters that are decoded at a time.
const BATCH: usize = 1 << 16;

/// The sounds that an outline names.
#[derive(Clone, Debug, Default)]
pub struct Payloads {
    pub(super) packed: BTreeMap<SoundId, PackedSound>,
    /// The outline ends where this was met.
    pub(super) refusal: Option<SoundError>,
}

impl FromIterator<PackedSound> for Payloads {
    fn from_iter<I: IntoIterator<Item = PackedSound>>(all: I) -> Self {
        Self { packed: all.into_iter().map(|packed| (packed.id(), packed)).collect(), refusal: None }
    }
}

/// The text's encoding must keep ASCII as it is. It stops reading once the outline has passed its limit.
pub fn split(mut text: impl BufRead) -> io::Result<(Vec<u8>, Payloads)> {
    let mut outline = Vec::new();
    let mut payloads = Payloads::default();
    let mut samples_left = MAX_SAMPLES;
    while text
        .by_ref()
        .take((MAX_BYTES + 1).saturating_sub(outline.len()) as u64)
        .read_until(b',', &mut outline)?
        > 0
    {
        if !starts_data(&outline) || text.fill_buf()?.starts_with(b"#") {
            continue;
        }
        match read_data(&mut text, samples_left)? {
            Ok(packed) => {
                samples_left -= packed.format().samples();
                outline.extend(format!("#{}", packed.id()).bytes());
                payloads.packed.insert(packed.id(), packed);
            }
            Err(error) => return Ok((outline, Payloads { packed: BTreeMap::new(), refusal: Some(error) })),
        }
    }
    Ok((outline, payloads))
}

/// Inside a note, the quote after `data:` would have a backslash before it.
fn starts_data(outline: &[u8]) -> bool {
    outline.strip_suffix(PREFIX.as_bytes()).is_some_and(|before| {
        let is_filler = |byte: &&u8| byte.is_ascii_whitespace() || **byte == b'"' || !byte.is_ascii();
        before[..before.len() - before.iter().rev().take_while(is_filler).count()].ends_with(b"data:")
    })
}

/// Up to its closing quote. Lines may have been wrapped, and quoted as in a mail.
fn read_data(text: &mut impl BufRead, samples_left: usize) -> io::Result<Result<PackedSound, SoundError>> {
    let mut bytes = Vec::new();
    let mut letters = Vec::new();
    let mut fillers = 0;
    loop {
        let buffer = text.fill_buf()?;
        let run = letters_at_start(&buffer[..buffer.len().min(BATCH)]);
        let is_filler =
            run == 0 && buffer.first().is_some_and(|&byte| byte.is_ascii_whitespace() || byte == b'>');
        let has_ended = run == 0 && !is_filler;
        letters.extend_from_slice(&buffer[..run]);
        text.consume(run + usize::from(is_filler));
        fillers = if is_filler { fillers + 1 } else { 0 };
        if letters.len() < BATCH && !has_ended && fillers < BATCH {
            continue;
        }
        let whole = if has_ended { letters.len() } else { letters.len() / 4 * 4 };
        let decoded = STANDARD.decode_vec(&letters[..whole], &mut bytes).map_err(|_| SoundError::Damaged);
        letters.drain(..whole);
        match decoded.and_then(|()| SoundFormat::of_header(&bytes)) {
            Err(error) => return Ok(Err(error)),
            Ok(format) if format.samples() > samples_left => return Ok(Err(SoundError::TooLong)),
            Ok(format) if bytes.len() > format.max_bytes() || fillers >= BATCH => {
                return Ok(Err(SoundError::Damaged));
            }
            Ok(_) if has_ended => return Ok(PackedSound::new(bytes)),
            Ok(_) => {}
        }
    }
}

fn letters_at_start(bytes: &[u8]) -> usize {
    let is_letter =
        |byte: u8| byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/') | (byte == b'=');
    // Without an early exit the test of a whole run is vectorised.
    let runs = bytes.as_chunks::<32>().0.iter();
    let start = 32 * runs.take_while(|run| run.iter().fold(true, |all, &byte| all & is_letter(byte))).count();
    start + bytes[start..].iter().take_while(|&&byte| is_letter(byte)).count()
}
