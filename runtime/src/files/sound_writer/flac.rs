//! FLAC files and streams, through flac-codec.

use super::{Destination, Format, Layout};
use crate::files::embedded_patch;
use anyhow::Result;
use eigenpatch_graph::Patch;
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::Application;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

/// A block counts its bytes in 24 bits, its id included.
const MAX_BLOCK_BYTES: usize = (1 << 24) - 5;

pub struct FlacWriter {
    encoder: FlacSampleWriter<Sink>,
    format: Format,
    whole: Vec<i32>,
}

impl FlacWriter {
    pub fn new(file: File, layout: Layout, destination: Destination, patch: Option<Patch>) -> Result<Self> {
        let mut options = Options::default();
        for part in
            patch.map(|patch| patch.to_string()).unwrap_or_default().as_bytes().chunks(MAX_BLOCK_BYTES)
        {
            options
                .add_block(Application { id: u32::from_be_bytes(embedded_patch::ID), data: part.to_vec() });
        }
        if layout.channels > 2 {
            // Otherwise the count of channels implies a cinema's layout (RFC 9639, 8.6.2).
            options = options.tag("WAVEFORMATEXTENSIBLE_CHANNEL_MASK", "0x0");
        }
        let mut samples = None;
        if let Destination::Stream { frames } = destination {
            samples = frames
                .filter(|&frames| frames > 0)
                .map(|frames| frames.saturating_mul(layout.channels as u64));
            options = options.no_seektable();
        }
        let sink = Sink { writer: BufWriter::new(file), destination, has_ended: false };
        let encoder = FlacSampleWriter::new(
            sink,
            options,
            layout.rate,
            layout.format.bits().into(),
            layout.channels as u8,
            samples,
        )?;
        Ok(Self { encoder, format: layout.format, whole: Vec::new() })
    }

    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.whole.clear();
        self.whole.extend(samples.iter().copied().map(self.format.quantiser()));
        Ok(self.encoder.write(&self.whole)?)
    }

    pub fn finish(self) -> Result<()> {
        match self.encoder.finalize() {
            // The header stands as it was, with no length.
            Err(flac_codec::Error::NoSamples) => Ok(()),
            outcome => Ok(outcome?),
        }
    }
}

/// At the end the encoder seeks back to write its header again. A stream ends there.
struct Sink {
    writer: BufWriter<File>,
    destination: Destination,
    has_ended: bool,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.has_ended { Ok(bytes.len()) } else { self.writer.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Seek for Sink {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        if let Destination::File = self.destination {
            return self.writer.seek(place);
        }
        self.has_ended = matches!(place, SeekFrom::Start(_));
        self.writer.flush().map(|()| 0)
    }
}
