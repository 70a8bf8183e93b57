//! A sound file, read whole and compressed for a patch.

use super::marks;
use super::scan::{open_decoder, scan};
use crate::files::plain_text;
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::sound::{MAX_SAMPLES, Samples, Sound, SoundError};
use eigenpatch_nodes::SoundMarks;
use std::fs::File;
use std::path::Path;

const MAX_CHANNELS: usize = 2;
const MAX_NAME_LETTERS: usize = 80;
const CANCELLED: &str = "it was cancelled";

#[derive(Clone, Debug)]
pub struct LoadedSound {
    pub sound: Sound,
    pub marks: SoundMarks,
    pub warnings: Vec<String>,
}

/// `taken` is the samples that the patch holds besides. It fails soon after it `is_cancelled`.
pub fn load(path: &Path, taken: usize, is_cancelled: impl Fn() -> bool) -> Result<LoadedSound> {
    read(path, taken, is_cancelled).with_context(|| format!("cannot load {}", path.display()))
}

fn read(path: &Path, taken: usize, is_cancelled: impl Fn() -> bool) -> Result<LoadedSound> {
    let (header, decoder) = open_decoder(path)?;
    let count = header.channels.min(MAX_CHANNELS);
    let check = |frames: u64| {
        ensure!(!is_cancelled(), CANCELLED);
        let beside = if taken > 0 { ", beside the patch's other sounds" } else { "" };
        let fits = frames <= (MAX_SAMPLES.saturating_sub(taken) / count) as u64;
        ensure!(fits, "it is too long{beside}: {}", SoundError::TooLong);
        Ok(())
    };
    // The length is known before any memory is taken. A file that does not tell it is counted first.
    let frames = match header.held_frames.or(header.promised_frames) {
        Some(frames) => frames,
        None => {
            let mut frames = 0;
            let counting = |part: &[f32]| {
                frames += (part.len() / header.channels) as u64;
                check(frames)
            };
            scan(header, open_decoder(path)?.1, MAX_CHANNELS, counting)?.0
        }
    };
    check(frames)?;

    let mut channels = Vec::from_iter((0..count).map(|_| Vec::with_capacity(frames as usize)));
    let (frames, warnings) = scan(header, decoder, MAX_CHANNELS, |part| {
        check((channels[0].len() + part.len() / header.channels) as u64)?;
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.extend(part.chunks_exact(header.channels).map(|frame| frame[index]));
        }
        Ok(())
    })?;
    ensure!(frames > 0, "it holds no sound");
    let name = plain_text(&path.file_stem().unwrap_or_default().to_string_lossy());
    let name = String::from_iter(name.chars().take(MAX_NAME_LETTERS));
    let sound =
        Sound::unless(&name, Samples { rate: header.rate, channels }, is_cancelled).context(CANCELLED)??;
    Ok(LoadedSound { sound, marks: marks::read(&mut File::open(path)?), warnings })
}
