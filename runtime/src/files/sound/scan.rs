//! Opens a sound file of any format, and reads it through.

use super::decoder::{Decoder, Header, Progress};
use super::{compressed, pcm_wav};
use anyhow::{Result, bail, ensure};
use eigenpatch_graph::sound::{MAX_MAGNITUDE, SoundFormat};
use std::fs::File;
use std::path::Path;

pub fn is_valid_sample(sample: f32) -> bool {
    sample.abs() < MAX_MAGNITUDE
}

pub fn open_decoder(path: &Path) -> Result<(Header, Box<dyn Decoder>)> {
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    ensure!(metadata.is_file(), "it is not a plain file");
    ensure!(metadata.len() > 0, "the file is empty");
    let (header, decoder) = match pcm_wav::open(&mut file)? {
        Some(opened) => opened,
        None => compressed::open(File::open(path)?)?,
    };
    ensure!(
        SoundFormat::RATES.contains(&header.rate),
        "its rate of {} Hz is outside {} to {}",
        header.rate,
        SoundFormat::RATES.start(),
        SoundFormat::RATES.end()
    );
    Ok((header, decoder))
}

/// Hands each part to `take`, interleaved. Gives the frames, and warnings for a player of `max_channels`.
pub fn scan(
    header: Header,
    mut decoder: Box<dyn Decoder>,
    max_channels: usize,
    mut take: impl FnMut(&[f32]) -> Result<()>,
) -> Result<(u64, Vec<String>)> {
    let mut frames = 0;
    let mut chunk = Vec::new();
    let mut damage = None;
    let mut has_no_numbers = false;
    loop {
        let progress = decoder.decode(&mut chunk);
        frames += (chunk.len() / header.channels) as u64;
        take(&chunk)?;
        has_no_numbers |= chunk.drain(..).any(|sample| !is_valid_sample(sample));
        match progress {
            Ok(Progress::More) => {}
            Ok(Progress::Skipped) => damage = Some("parts of it cannot be decoded".to_owned()),
            Ok(Progress::End) => break,
            Err(error) => {
                damage = Some(format!("it is damaged or cut off ({error})"));
                break;
            }
        }
    }
    let missing = header.promised_frames.filter(|&promised| promised > frames);
    let damage = missing
        .map(|promised| format!("it is damaged or cut off: it has {frames} of its {promised} frames"))
        .or(damage);
    if let (0, Some(damage)) = (frames, &damage) {
        bail!("{damage}");
    }
    let warnings = [
        damage.map(|damage| format!("{damage}; it plays as far as it goes")),
        has_no_numbers
            .then(|| "it holds NaN, infinity or numbers past 10¹², which play as silence".to_owned()),
        (header.channels > max_channels)
            .then(|| format!("only the first {max_channels} of its {} channels are played", header.channels)),
    ];
    Ok((frames, warnings.into_iter().flatten().collect()))
}
