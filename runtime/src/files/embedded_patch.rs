//! The patch inside a sound file: RON text in a WAV chunk or a FLAC application block, which other programs pass over.

use anyhow::{Context, Result, ensure};
use flac_codec::metadata::{Block, read_blocks};
use std::io::{BufReader, Read, Seek};

pub(super) const ID: [u8; 4] = *b"eigp";
/// Real files have a handful.
const MAX_CHUNKS: usize = 1000;

/// `None` if it is neither a WAV nor a FLAC file.
pub fn read(file: &mut (impl Read + Seek)) -> Option<Result<Vec<u8>>> {
    let mut header = [0; 12];
    file.read_exact(&mut header).ok()?;
    let found = match header {
        [b'R', b'I', b'F', b'F', .., b'W', b'A', b'V', b'E'] => find_in_wav(file),
        [b'f', b'L', b'a', b'C', ..] => Ok(find_in_flac(header.chain(BufReader::new(file)))),
        _ => return None,
    };
    Some(found.and_then(|found| found.context("this sound file carries no patch")))
}

fn find_in_flac(file: impl Read) -> Option<Vec<u8>> {
    read_blocks(file).take(MAX_CHUNKS).map_while(Result::ok).find_map(|block| match block {
        Block::Application(own) if own.id == u32::from_be_bytes(ID) => Some(own.data),
        _ => None,
    })
}

fn find_in_wav(file: &mut (impl Read + Seek)) -> Result<Option<Vec<u8>>> {
    let mut header = [[0; 4]; 2];
    for _ in 0..MAX_CHUNKS {
        if file.read_exact(header.as_flattened_mut()).is_err() {
            break;
        }
        let size = u64::from(u32::from_le_bytes(header[1]));
        if header[0] == ID {
            ensure!(size <= eigenpatch_graph::patch::MAX_BYTES as u64, "its patch is larger than the limit");
            let mut text = Vec::new();
            file.take(size).read_to_end(&mut text)?;
            return Ok(Some(text));
        }
        file.seek_relative((size + size % 2) as i64)?;
    }
    Ok(None)
}
