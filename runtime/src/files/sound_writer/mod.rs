//! Writing sound, as WAV or FLAC, to a file or a pipe.

mod flac;
mod layout;
mod wav;

pub use layout::{Container, Format, Layout};

use super::cannot_write;
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::Patch;
use flac::FlacWriter;
use std::fs::File;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use wav::WavWriter;

#[derive(Clone, Copy)]
pub enum Destination {
    /// Its header is filled in as the sound grows.
    File,
    /// It cannot seek, so its header gives these frames, or no length.
    Stream { frames: Option<u64> },
}

impl Destination {
    pub fn of(file: &File, frames: Option<u64>) -> Self {
        if file.metadata().is_ok_and(|facts| facts.is_file()) { Self::File } else { Self::Stream { frames } }
    }
}

/// If `path` is `-`. It is a stream even where it leads to a file, which may be open for appending.
pub fn standard_output(path: &Path) -> Result<Option<File>> {
    if path != Path::new("-") {
        return Ok(None);
    }
    let stdout = std::io::stdout();
    ensure!(
        !stdout.is_terminal(),
        "the sound would go to the terminal; pipe it to a program, or name a file"
    );
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&stdout).try_clone_to_owned();
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&stdout).try_clone_to_owned();
    Ok(Some(own.context("cannot write to standard output")?.into()))
}

enum Encoder {
    Wav(Box<WavWriter>),
    Flac(Box<FlacWriter>),
}

pub struct SoundWriter {
    encoder: Encoder,
    layout: Layout,
    destination: Destination,
    samples: u64,
    path: PathBuf,
}

impl SoundWriter {
    /// `path` only names the file in errors. The file carries the `patch`.
    pub fn new(
        file: File,
        path: &Path,
        layout: Layout,
        destination: Destination,
        patch: Option<Patch>,
    ) -> Result<Self> {
        let encoder = match layout.container {
            Container::Wav => {
                WavWriter::new(file, layout, destination, patch).map(|wav| Encoder::Wav(wav.into()))
            }
            Container::Flac => {
                FlacWriter::new(file, layout, destination, patch).map(|flac| Encoder::Flac(flac.into()))
            }
        };
        Ok(Self {
            encoder: encoder.with_context(|| cannot_write(path))?,
            layout,
            destination,
            samples: 0,
            path: path.to_owned(),
        })
    }

    /// Takes interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.check_room_for(samples.len())?;
        self.samples += samples.len() as u64;
        match &mut self.encoder {
            Encoder::Wav(wav) => wav.write(samples),
            Encoder::Flac(flac) => flac.write(samples),
        }
        .with_context(|| cannot_write(&self.path))
    }

    pub fn check_room_for(&self, samples: usize) -> Result<()> {
        match self.destination {
            Destination::File => {
                self.layout.check_length((self.samples + samples as u64) / self.layout.channels as u64)
            }
            Destination::Stream { .. } => Ok(()),
        }
    }

    /// So that the file opens as it is. A FLAC file always does, but for its last tenth of a second.
    pub fn flush(&mut self) -> Result<()> {
        match &mut self.encoder {
            Encoder::Wav(wav) => wav.flush().with_context(|| cannot_write(&self.path)),
            Encoder::Flac(_) => Ok(()),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self.encoder {
            Encoder::Wav(wav) => wav.finish(),
            Encoder::Flac(flac) => flac.finish(),
        }
        .with_context(|| cannot_write(&self.path))
    }
}
