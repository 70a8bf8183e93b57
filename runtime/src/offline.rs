//! Rendering faster than real time: a body of a fixed length, and then a tail until it is silent.

use crate::audio::{ProcessorGuard, StreamFormat};
use crate::output::peak;
use crate::runtime::Runtime;
use crate::score::frames_in;
use anyhow::Result;
use eigenpatch_graph::{BLOCK, Timed};
use std::time::{Duration, Instant};

pub const MAX_TAIL_SECONDS: f64 = 30.0;
/// A tail has ended once it has stayed below `QUIET` (−100 dB) for this long, and no node holds sound.
const QUIET_SECONDS: f64 = 1.0;
const QUIET: f32 = 1e-5;
const FADE_SECONDS: f64 = 0.5;
/// Frames written at a time, whatever the block size is, so that it cannot change where a tail ends.
const CHUNK: usize = 4096;
const MAX_PIECE: usize = 8 * BLOCK;
const PROGRESS_PERIOD: Duration = Duration::from_millis(50);

pub struct Renderer {
    processor: ProcessorGuard,
    rate: u32,
    block: usize,
    samples: Vec<f32>,
    /// Frames rendered between two calls of `on_progress`. It adapts to the patch's load.
    piece: usize,
    frames: u64,
    /// What the patch has sent, if that is being kept.
    pub midi: Option<Vec<Timed>>,
    on_progress: Box<dyn FnMut(u64) -> Result<()>>,
}

impl Renderer {
    /// The runtime's mode should be `Offline`. `block` is the frames asked of the engine at a time.
    pub fn new(runtime: &Runtime, format: StreamFormat, block: Option<usize>) -> Result<Self> {
        let processor = runtime.lock().processor(format)?;
        Ok(Self {
            processor,
            rate: format.rate,
            block: block.unwrap_or(CHUNK),
            samples: Vec::new(),
            piece: BLOCK,
            frames: 0,
            midi: None,
            on_progress: Box::new(|_| Ok(())),
        })
    }

    /// It is given the frames so far, many times a second or after each block. Its error ends the render.
    pub fn on_progress(&mut self, report: impl FnMut(u64) -> Result<()> + 'static) {
        self.on_progress = Box::new(report);
    }

    /// The format's, or a tap's lanes.
    pub fn channels(&self) -> usize {
        self.processor.channels()
    }

    /// `write` takes interleaved frames. Its error ends the render.
    pub fn render_body(&mut self, frames: u64, mut write: impl FnMut(&[f32]) -> Result<()>) -> Result<()> {
        for done in (0..frames).step_by(CHUNK) {
            write(self.next_chunk(frames - done)?)?;
        }
        Ok(())
    }

    /// Goes on until silence, which is left out. A tail that outlasts `max_frames` is faded if it `may_fade`.
    /// `write` is called for every chunk, with nothing if that may be the final silence.
    pub fn render_tail(
        &mut self,
        max_frames: u64,
        may_fade: bool,
        mut write: impl FnMut(&[f32]) -> Result<()>,
    ) -> Result<()> {
        let channels = self.channels();
        let rate = self.rate;
        let mut quiet = Vec::new();
        for done in (0..max_frames).step_by(CHUNK) {
            let samples = self.next_chunk(max_frames - done)?;
            for (index, frame) in samples.chunks_mut(channels).enumerate().filter(|_| may_fade) {
                let left = (max_frames - done - index as u64 - 1) as f64 / (FADE_SECONDS * f64::from(rate));
                let gain = 0.5 - 0.5 * (std::f64::consts::PI * left.min(1.0)).cos();
                for sample in frame {
                    *sample *= gain as f32;
                }
            }
            let loud_frames =
                samples.chunks(channels).rposition(|frame| peak(frame) > QUIET).map_or(0, |last| last + 1);
            let (loud, rest) = samples.split_at(loud_frames * channels);
            if !loud.is_empty() {
                write(&quiet)?;
                quiet.clear();
            }
            write(loud)?;
            quiet.extend_from_slice(rest);
            if (quiet.len() / channels) as u64 >= frames_in(QUIET_SECONDS, rate)
                && !self.processor.holds_sound()
            {
                break;
            }
        }
        Ok(())
    }

    /// A chunk, or the `frames_left` if they are fewer.
    fn next_chunk(&mut self, frames_left: u64) -> Result<&mut [f32]> {
        let channels = self.channels();
        self.samples.resize(frames_left.min(CHUNK as u64) as usize * channels, 0.0);
        let mut rest = &mut self.samples[..];
        while let Some(piece) =
            rest.split_off_mut(..rest.len().min(self.piece * channels)).filter(|piece| !piece.is_empty())
        {
            let began = Instant::now();
            for block in piece.chunks_mut(self.block * channels) {
                self.processor.render(block);
                if let Some(midi) = &mut self.midi {
                    self.processor.take_midi(|timed| midi.push(timed));
                }
            }
            self.piece =
                if began.elapsed() > PROGRESS_PERIOD { BLOCK } else { (2 * self.piece).min(MAX_PIECE) };
            self.frames += (piece.len() / channels) as u64;
            (self.on_progress)(self.frames)?;
        }
        Ok(&mut self.samples)
    }
}
