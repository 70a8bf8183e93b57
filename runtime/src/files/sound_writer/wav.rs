//! WAV files and streams. hound writes neither plain 24-bit PCM, a fact chunk nor a stream.

use super::{Destination, Format, Layout};
use crate::files::embedded_patch;
use anyhow::Result;
use eigenpatch_graph::Patch;
use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};

const PCM: u16 = 1;
const IEEE_FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// What follows the format's number in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/// Channels are a ring of speakers or a signal's lanes, not a cinema's layout.
const NO_SPEAKER_MASK: u32 = 0;
const UNKNOWN_LENGTH: u32 = u32::MAX;

pub struct WavWriter {
    writer: BufWriter<File>,
    layout: Layout,
    destination: Destination,
    sound_bytes: u64,
    /// The samples of one call, as they are stored.
    stored: Vec<u8>,
    /// The patch, if it comes after the sound.
    trailer: Option<Patch>,
}

impl WavWriter {
    pub fn new(
        file: File,
        layout: Layout,
        mut destination: Destination,
        patch: Option<Patch>,
    ) -> Result<Self> {
        let mut trailer = patch;
        if let Destination::Stream { frames } = &mut destination {
            frames.take_if(|frames| layout.check_length(*frames).is_err());
        }
        let header = match destination {
            Destination::File => header(layout, &[], Some(0), 0),
            Destination::Stream { frames: Some(frames) } => {
                let sound_bytes = frames * layout.frame_bytes();
                header(layout, &[], Some(sound_bytes), after_sound(sound_bytes, trailer.as_ref()).0)
            }
            // A reader takes all that follows an open-ended header for sound.
            Destination::Stream { .. } => {
                let text =
                    trailer.take().map(|patch| chunk(embedded_patch::ID, patch.to_string().as_bytes()));
                header(layout, &text.unwrap_or_default(), None, 0)
            }
        };

        let mut writer = BufWriter::with_capacity(1 << 16, file);
        writer.write_all(&header)?;
        Ok(Self { writer, layout, destination, sound_bytes: 0, stored: Vec::new(), trailer })
    }

    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let whole = self.layout.format.quantiser();
        self.stored.resize(samples.len() * self.layout.sample_bytes(), 0);
        match self.layout.format {
            Format::F32 => store::<4>(samples, &mut self.stored, f32::to_le_bytes),
            Format::S24 => store::<3>(samples, &mut self.stored, |sample| whole(sample).to_le_bytes()),
            Format::S16 => store::<2>(samples, &mut self.stored, |sample| whole(sample).to_le_bytes()),
        }
        self.writer.write_all(&self.stored)?;
        self.sound_bytes += self.stored.len() as u64;
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        self.update_header(0)
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        if let Destination::Stream { frames: None } = self.destination {
            return Ok(());
        }
        let (bytes_after, patch) = after_sound(self.sound_bytes, self.trailer.as_ref());
        self.writer.write_all(&[0][..(self.sound_bytes % 2) as usize])?;
        if let Some(patch) = patch {
            // Written as it is made, since with its sounds it may be long.
            let length = patch.text_bytes();
            self.writer.write_all([embedded_patch::ID, (length as u32).to_le_bytes()].as_flattened())?;
            write!(self.writer, "{patch}")?;
            self.writer.write_all(&[0][..length % 2])?;
        }
        self.update_header(bytes_after)
    }

    fn update_header(&mut self, bytes_after: usize) -> Result<()> {
        if let Destination::File = self.destination {
            self.writer.rewind()?;
            self.writer.write_all(&header(self.layout, &[], Some(self.sound_bytes), bytes_after))?;
            self.writer.seek(SeekFrom::End(0))?;
        }
        Ok(self.writer.flush()?)
    }
}

/// Chunks start at even offsets.
fn chunk(id: [u8; 4], body: &[u8]) -> Vec<u8> {
    [&id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// The bytes of the sound's padding and of the patch's chunk, and the patch if the file has room for it.
fn after_sound(sound_bytes: u64, patch: Option<&Patch>) -> (usize, Option<&Patch>) {
    const MAX_HEADER_BYTES: u64 = 128;
    let padding = (sound_bytes % 2) as usize;
    let chunk_bytes = patch.map_or(0, |patch| 8 + patch.text_bytes().next_multiple_of(2));
    let has_room = MAX_HEADER_BYTES + sound_bytes + chunk_bytes as u64 <= u32::MAX.into();
    if has_room { (padding + chunk_bytes, patch) } else { (padding, None) }
}

/// All that comes before the first sample.
fn header(layout: Layout, other_chunks: &[u8], sound_bytes: Option<u64>, bytes_after: usize) -> Vec<u8> {
    let length =
        |of: &dyn Fn(u64) -> u64| sound_bytes.map_or(UNKNOWN_LENGTH, |bytes| of(bytes) as u32).to_le_bytes();
    let mut chunks = chunk(*b"fmt ", &format_chunk(layout));
    if layout.format == Format::F32 || layout.channels > 2 {
        chunks.extend(chunk(*b"fact", &length(&|bytes| bytes / layout.frame_bytes())));
    }
    let form = [b"WAVE", &chunks[..], other_chunks, b"data", &length(&|bytes| bytes)].concat();
    [b"RIFF", &length(&|bytes| bytes + (form.len() + bytes_after) as u64), &form[..]].concat()
}

/// Plain for one or two channels, which every reader takes.
fn format_chunk(layout: Layout) -> Vec<u8> {
    let encoding = if layout.format == Format::F32 { IEEE_FLOAT } else { PCM };
    let tag = if layout.channels > 2 { EXTENSIBLE } else { encoding };
    let bits = layout.format.bits().to_le_bytes();
    let mut body = [
        &tag.to_le_bytes()[..],
        &(layout.channels as u16).to_le_bytes(),
        &layout.rate.to_le_bytes(),
        &(layout.rate * layout.frame_bytes() as u32).to_le_bytes(),
        &(layout.frame_bytes() as u16).to_le_bytes(),
        &bits,
    ]
    .concat();
    let extension = match tag {
        PCM => return body,
        EXTENSIBLE => {
            [&bits[..], &NO_SPEAKER_MASK.to_le_bytes(), &encoding.to_le_bytes(), &GUID_TAIL].concat()
        }
        _ => Vec::new(),
    };
    body.extend((extension.len() as u16).to_le_bytes());
    body.extend(extension);
    body
}

/// Keeps the lowest `BYTES` of each.
fn store<const BYTES: usize>(samples: &[f32], stored: &mut [u8], bytes_of: impl Fn(f32) -> [u8; 4]) {
    for (place, &sample) in stored.as_chunks_mut::<BYTES>().0.iter_mut().zip(samples) {
        place.copy_from_slice(&bytes_of(sample)[..BYTES]);
    }
}
