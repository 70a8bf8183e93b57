//! Writing WAV files.

use super::cannot_write;
use anyhow::{Context, Result, bail};
use hound::{SampleFormat, WavSpec, WavWriter};
use std::fs::File;
use std::io::{BufWriter, Cursor, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// The format counts bytes in 32 bits, its header included.
const MAX_BYTES: u64 = u32::MAX as u64 - 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    fn sample_bytes(self) -> usize {
        usize::from(self.bits() / 8)
    }

    pub fn check_length(self, frames: u64) -> Result<()> {
        let most = MAX_BYTES / (self.channels * self.sample_bytes()) as u64;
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
    writer: BufWriter<File>,
    layout: Layout,
    header_bytes: u32,
    samples: u64,
    /// The samples of one call, as they are stored. Handing them to `hound` one by one takes longer than making them.
    stored: Vec<u8>,
    path: PathBuf,
    /// The text to put after the sound.
    patch: Option<String>,
}

impl Wav {
    /// `path` only names the file in errors.
    pub fn new(file: File, path: &Path, layout: Layout, patch: Option<String>) -> Result<Self> {
        let sample_format =
            if layout.format == Format::F32 { SampleFormat::Float } else { SampleFormat::Int };
        let spec = WavSpec {
            channels: layout.channels as u16,
            sample_rate: layout.rate,
            bits_per_sample: layout.bits(),
            sample_format,
        };
        let mut header = Cursor::new(Vec::new());
        WavWriter::new(&mut header, spec)?.finalize()?;
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        writer.write_all(header.get_ref()).with_context(|| cannot_write(path))?;
        let header_bytes = header.get_ref().len() as u32;
        Ok(Self {
            writer,
            layout,
            header_bytes,
            samples: 0,
            stored: Vec::new(),
            path: path.to_owned(),
            patch,
        })
    }

    /// Takes interleaved samples. Integers are rounded, with no dither, so silence stays silent.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.layout.check_length(self.frames_with(samples.len()))?;
        let full_scale = (1u32 << (self.layout.bits() - 1)) as f32;
        let whole = |sample: f32| (sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32;
        self.stored.resize(samples.len() * self.layout.sample_bytes(), 0);
        match self.layout.format {
            Format::F32 => store::<4>(samples, &mut self.stored, f32::to_le_bytes),
            Format::S24 => store::<3>(samples, &mut self.stored, |sample| whole(sample).to_le_bytes()),
            Format::S16 => store::<2>(samples, &mut self.stored, |sample| whole(sample).to_le_bytes()),
        }
        self.writer.write_all(&self.stored).with_context(|| cannot_write(&self.path))?;
        self.samples += samples.len() as u64;
        Ok(())
    }

    pub fn has_room_for(&self, samples: usize) -> bool {
        self.layout.check_length(self.frames_with(samples)).is_ok()
    }

    fn frames_with(&self, samples: usize) -> u64 {
        (self.samples + samples as u64) / self.layout.channels as u64
    }

    /// Brings the header up to date, so that the file opens as it is.
    pub fn flush(&mut self) -> Result<()> {
        self.write_lengths().with_context(|| cannot_write(&self.path))
    }

    fn write_lengths(&mut self) -> std::io::Result<()> {
        let sound_bytes = (self.samples * self.layout.sample_bytes() as u64) as u32;
        // The whole file's length follows its first four bytes, and the sound's ends the header.
        for (place, length) in
            [(4, self.header_bytes - 8 + sound_bytes), (self.header_bytes - 4, sound_bytes)]
        {
            self.writer.seek(SeekFrom::Start(place.into()))?;
            self.writer.write_all(&length.to_le_bytes())?;
        }
        self.writer.seek(SeekFrom::End(0)).map(drop)
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.patch
            .map_or(Ok(()), |text| super::wav_patch::append(self.writer.get_mut(), &text))
            .with_context(|| cannot_write(&self.path))
    }
}

/// Keeps the lowest `BYTES` of each.
fn store<const BYTES: usize>(samples: &[f32], stored: &mut [u8], bytes_of: impl Fn(f32) -> [u8; 4]) {
    for (place, &sample) in stored.as_chunks_mut::<BYTES>().0.iter_mut().zip(samples) {
        place.copy_from_slice(&bytes_of(sample)[..BYTES]);
    }
}
