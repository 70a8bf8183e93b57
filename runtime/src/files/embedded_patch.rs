//! The patch inside a sound file: RON text in a WAV chunk or in FLAC application blocks, which other programs pass over.

use anyhow::{Context, Result};
use flac_codec::metadata::{Block, read_blocks};
use std::io::{BufReader, Cursor, Read, Seek};

pub(super) const ID: [u8; 4] = *b"eigp";
/// Real files have a handful.
const MAX_CHUNKS: usize = 1000;

/// The text, still to be read. `None` if it is neither a WAV nor a FLAC file.
pub fn find<'a>(mut file: impl Read + Seek + 'a) -> Option<Result<Box<dyn Read + 'a>>> {
    let mut header = [0; 12];
    file.read_exact(&mut header).ok()?;
    let found = match header {
        [b'R', b'I', b'F', b'F', .., b'W', b'A', b'V', b'E'] => find_in_wav(file),
        [b'f', b'L', b'a', b'C', ..] => Ok(find_in_flac(Cursor::new(header).chain(BufReader::new(file)))),
        _ => return None,
    };
    Some(found.and_then(|found| found.context("this sound file carries no patch")))
}

/// A long text lies in several blocks.
fn find_in_flac<'a>(file: impl Read + 'a) -> Option<Box<dyn Read + 'a>> {
    let mut parts =
        read_blocks(file).take(MAX_CHUNKS).map_while(Result::ok).filter_map(|block| match block {
            Block::Application(own) if own.id == u32::from_be_bytes(ID) => Some(Cursor::new(own.data)),
            _ => None,
        });
    Some(Box::new(Joined { current: parts.next()?, later: parts }))
}

struct Joined<I> {
    current: Cursor<Vec<u8>>,
    later: I,
}

impl<I: Iterator<Item = Cursor<Vec<u8>>>> Read for Joined<I> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64
            && let Some(next) = self.later.next()
        {
            self.current = next;
        }
        self.current.read(buffer)
    }
}

fn find_in_wav<'a>(mut file: impl Read + Seek + 'a) -> Result<Option<Box<dyn Read + 'a>>> {
    let mut header = [[0; 4]; 2];
    for _ in 0..MAX_CHUNKS {
        if file.read_exact(header.as_flattened_mut()).is_err() {
            break;
        }
        let size = u64::from(u32::from_le_bytes(header[1]));
        if header[0] == ID {
            return Ok(Some(Box::new(file.take(size))));
        }
        file.seek_relative((size + size % 2) as i64)?;
    }
    Ok(None)
}
