//! The patch inside a WAV file: RON text in a chunk of its own after the sound, which other programs pass over.

use anyhow::{Context, Result, ensure};
use std::io::{Read, Seek, SeekFrom, Write};

const CHUNK: &[u8; 4] = b"eigp";
/// Real files have a handful.
const MAX_CHUNKS: usize = 1000;

/// To a file that is otherwise whole. Until its last write the file is as it was to any reader.
pub fn append(file: &mut (impl Write + Seek), text: &str) -> std::io::Result<()> {
    let end = file.seek(SeekFrom::End(0))?;
    // Chunks start at even offsets.
    let padding = |length: u64| vec![0; (length % 2) as usize];
    let bytes = [
        &padding(end),
        CHUNK.as_slice(),
        &(text.len() as u32).to_le_bytes(),
        text.as_bytes(),
        &padding(text.len() as u64),
    ]
    .concat();
    let Ok(size) = u32::try_from((end + bytes.len() as u64).saturating_sub(8)) else { return Ok(()) };
    file.write_all(&bytes)?;
    file.seek(SeekFrom::Start(4))?;
    file.write_all(&size.to_le_bytes())
}

/// `None` if it is no WAV file.
pub fn read(file: &mut (impl Read + Seek)) -> Option<Result<Vec<u8>>> {
    let mut header = [0; 12];
    file.read_exact(&mut header)
        .ok()
        .filter(|()| header.starts_with(b"RIFF") && header.ends_with(b"WAVE"))?;
    Some(find(file).and_then(|found| found.context("this sound file carries no patch")))
}

fn find(file: &mut (impl Read + Seek)) -> Result<Option<Vec<u8>>> {
    let mut header = [[0; 4]; 2];
    for _ in 0..MAX_CHUNKS {
        if file.read_exact(header.as_flattened_mut()).is_err() {
            break;
        }
        let size = u64::from(u32::from_le_bytes(header[1]));
        if header[0] == *CHUNK {
            ensure!(size <= eigenpatch_graph::patch::MAX_BYTES as u64, "its patch is larger than the limit");
            let mut text = Vec::new();
            file.take(size).read_to_end(&mut text)?;
            return Ok(Some(text));
        }
        file.seek_relative((size + size % 2) as i64)?;
    }
    Ok(None)
}
