//! The kinds of sound file that can be written, and what each can hold.

use anyhow::{Result, bail, ensure};
use std::path::Path;

/// A WAV file counts bytes in 32 bits, its header included.
const MAX_WAV_BYTES: u64 = u32::MAX as u64 - 1024;
const MAX_FLAC_CHANNELS: usize = 8;
/// Names that promise a kind of sound file which cannot be written.
const OTHER_EXTENSIONS: &str = "3gp 8svx aac ac3 aif aifc aiff alac amr ape au bw64 caf dff dsf dts eac3 gsm ircam m4a m4b m4r \
    mid midi mka mkv mov mp1 mp2 mp3 mp4 mpc oga ogg opus pcm qoa ra raw rf64 sd2 sf snd sox sph spx tak tta voc vorbis w64 weba webm wma wv";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Wav,
    Flac,
}

impl Container {
    /// A name that says no sound format gets WAV.
    pub fn of(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match name.rsplit_once('.').map(|(_, extension)| extension) {
            Some("flac" | "fla") => Self::Flac,
            Some(extension) if OTHER_EXTENSIONS.split(' ').any(|other| other == extension) => {
                bail!(
                    "cannot write {}: .{extension} files cannot be written; use .wav or .flac",
                    path.display()
                )
            }
            _ => Self::Wav,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    F32,
    S24,
    S16,
}

impl Format {
    pub(super) fn bits(self) -> u16 {
        match self {
            Self::F32 => 32,
            Self::S24 => 24,
            Self::S16 => 16,
        }
    }

    /// It rounds with no dither, so silence stays silent.
    pub(super) fn quantiser(self) -> impl Fn(f32) -> i32 {
        let full_scale = (1u32 << (self.bits() - 1)) as f32;
        move |sample| (sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32
    }
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub(super) container: Container,
    pub(super) format: Format,
    pub(super) channels: usize,
    pub(super) rate: u32,
}

impl Layout {
    pub fn new(container: Container, format: Format, channels: usize, rate: u32) -> Result<Self> {
        if container == Container::Flac {
            ensure!(format != Format::F32, "FLAC holds only integers; write f32 and taps to a .wav file");
            ensure!(
                channels <= MAX_FLAC_CHANNELS,
                "FLAC holds at most {MAX_FLAC_CHANNELS} channels, not {channels}; write a .wav file"
            );
        }
        Ok(Self { container, format, channels, rate })
    }

    pub(super) fn sample_bytes(self) -> usize {
        usize::from(self.format.bits() / 8)
    }

    pub(super) fn frame_bytes(self) -> u64 {
        (self.channels * self.sample_bytes()) as u64
    }

    pub fn check_length(self, frames: u64) -> Result<()> {
        let most = MAX_WAV_BYTES / self.frame_bytes();
        let seconds = |frames: u64| frames / u64::from(self.rate);
        ensure!(
            self.container != Container::Wav || frames <= most,
            "a WAV file holds at most 4 GB, which is {} s of this sound, not {} s",
            seconds(most),
            seconds(frames)
        );
        Ok(())
    }
}
