//! A sound file as a stream of frames at the engine's rate. Memory does not grow with its length.

use super::decoder::{Decoder, Progress};
use super::resample::Resampler;
use super::scan::{is_valid_sample, open_decoder, scan};
use anyhow::{Context, Result};
use eigenpatch_graph::MAX_LANES;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// A file that has been read through once, so that its length and its faults are known before it plays.
#[derive(Clone, Debug)]
pub struct SoundFile {
    pub path: PathBuf,
    pub is_looped: bool,
    /// Those that are played.
    pub channels: usize,
    rate: u32,
    frames: u64,
    pub warnings: Vec<String>,
}

impl SoundFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::scan(path).with_context(|| format!("cannot play {}", path.display()))
    }

    pub fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate)
    }

    pub fn stream(&self, rate: u32) -> Result<Stream> {
        let (header, decoder) =
            open_decoder(&self.path).with_context(|| format!("cannot play {}", self.path.display()))?;
        let resampler =
            (rate != self.rate).then(|| Resampler::new(self.rate, rate, self.channels)).transpose()?;
        let loop_path = (self.is_looped && self.frames > 0).then(|| self.path.clone());
        Ok(Stream {
            decoder: Some(decoder),
            file_channels: header.channels,
            channels: self.channels,
            chunk: Vec::new(),
            loop_path,
            has_sounded: false,
            resampler,
            decoded: Vec::new(),
            ready: VecDeque::new(),
        })
    }

    fn scan(path: &Path) -> Result<Self> {
        let (header, decoder) = open_decoder(path)?;
        let (frames, warnings) = scan(header, decoder, MAX_LANES, |_| Ok(()))?;
        let channels = header.channels.min(MAX_LANES);
        Ok(Self { path: path.to_owned(), is_looped: false, channels, rate: header.rate, frames, warnings })
    }
}

pub struct Stream {
    /// `None` after the end.
    decoder: Option<Box<dyn Decoder>>,
    /// What to open at the end, if it is looped and this round has had any sound.
    loop_path: Option<PathBuf>,
    has_sounded: bool,
    resampler: Option<Resampler>,
    file_channels: usize,
    channels: usize,
    /// With the file's channels.
    chunk: Vec<f32>,
    decoded: Vec<f32>,
    ready: VecDeque<f32>,
}

impl Stream {
    /// With interleaved frames. After the end it gives silence.
    pub fn fill(&mut self, out: &mut [f32]) {
        while self.ready.len() < out.len()
            && let Some(decoder) = &mut self.decoder
        {
            // The scan has reported whatever goes wrong here.
            self.chunk.clear();
            let mut has_ended = matches!(decoder.decode(&mut self.chunk), Ok(Progress::End) | Err(_));
            self.has_sounded |= !self.chunk.is_empty();
            // The file may have been written anew since the scan.
            for frame in self.chunk.chunks_exact(self.file_channels) {
                let samples = frame.iter().map(|&sample| if is_valid_sample(sample) { sample } else { 0.0 });
                self.decoded.extend(samples.chain(std::iter::repeat(0.0)).take(self.channels));
            }
            let loop_path =
                self.loop_path.as_deref().filter(|_| has_ended && std::mem::take(&mut self.has_sounded));
            if let Some(Ok((header, next))) = loop_path.map(open_decoder) {
                self.file_channels = header.channels;
                *decoder = next;
                has_ended = false;
            }

            match &mut self.resampler {
                Some(resampler) => resampler.convert(&mut self.decoded, has_ended, &mut self.ready),
                None => self.ready.extend(self.decoded.drain(..)),
            }
            self.decoder.take_if(|_| has_ended);
        }
        out.fill_with(|| self.ready.pop_front().unwrap_or_default());
    }
}
