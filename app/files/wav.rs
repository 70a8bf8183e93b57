//! Writing WAV files.

use super::cannot_write;
use anyhow::{Context, Result, bail};
use hound::{SampleFormat, WavSpec, WavWriter};
use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

/// The format counts bytes in 32 bits, its header included.
const MOST_BYTES: u64 = u32::MAX as u64 - 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    F32,
    S24,
    S16,
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub format: Format,
    pub channels: usize,
    pub rate: u32,
}

impl Layout {
    fn bits(self) -> u16 {
        match self.format {
            Format::F32 => 32,
            Format::S24 => 24,
            Format::S16 => 16,
        }
    }

    pub fn check_length(self, frames: u64) -> Result<()> {
        let most = MOST_BYTES / (self.channels as u64 * u64::from(self.bits() / 8));
        if frames > most {
            let seconds = |frames: u64| frames / u64::from(self.rate);
            bail!(
                "a WAV file holds at most 4 GB, which is {} s of this sound, not {} s",
                seconds(most),
                seconds(frames)
            );
        }
        Ok(())
    }
}

pub struct Wav {
    writer: WavWriter<BufWriter<File>>,
    layout: Layout,
    path: PathBuf,
    /// The file again, and the text to put after the sound.
    patch: Option<(File, String)>,
}

impl Wav {
    /// `path` only names the file in errors.
    pub fn new(file: File, path: &Path, layout: Layout, patch: Option<String>) -> Result<Self> {
        let patch = patch.map(|text| file.try_clone().map(|file| (file, text))).transpose()?;
        let sample_format =
            if layout.format == Format::F32 { SampleFormat::Float } else { SampleFormat::Int };
        let spec = WavSpec {
            channels: layout.channels as u16,
            sample_rate: layout.rate,
            bits_per_sample: layout.bits(),
            sample_format,
        };
        let writer = WavWriter::new(BufWriter::with_capacity(1 << 16, file), spec)
            .with_context(|| cannot_write(path))?;
        Ok(Self { writer, layout, path: path.to_owned(), patch })
    }

    /// Takes interleaved samples. Integers are rounded, with no dither, so silence stays silent.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.layout.check_length(self.frames_with(samples.len()))?;
        let full_scale = (1u32 << (self.layout.bits() - 1)) as f32;
        let whole = |sample: f32| (sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32;
        let written = match self.layout.format {
            Format::F32 => samples.iter().try_for_each(|&sample| self.writer.write_sample(sample)),
            Format::S24 | Format::S16 => {
                samples.iter().try_for_each(|&sample| self.writer.write_sample(whole(sample)))
            }
        };
        written.with_context(|| cannot_write(&self.path))
    }

    pub fn has_room_for(&self, samples: usize) -> bool {
        self.layout.check_length(self.frames_with(samples)).is_ok()
    }

    fn frames_with(&self, samples: usize) -> u64 {
        (u64::from(self.writer.len()) + samples as u64) / self.layout.channels as u64
    }

    /// Brings the header up to date, so that the file opens as it is.
    pub fn flush(&mut self) -> Result<()> {
        self.writer.flush().with_context(|| cannot_write(&self.path))
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finalize().with_context(|| cannot_write(&self.path))?;
        self.patch
            .map_or(Ok(()), |(mut file, text)| super::wav_patch::append(&mut file, &text))
            .with_context(|| cannot_write(&self.path))
    }
}
