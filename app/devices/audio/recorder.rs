//! Writes what is played to WAV files, on a thread of its own.
//!
//! The header is brought up to date ten times a second, so a file that is cut off still opens.

use crate::devices::worker::Worker;
use crate::files::cannot_write;
use crate::files::wav::{Format, Layout, Wav};
use anyhow::{Context, Result, anyhow};
use std::fs::File;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// How long the disk may stall before the recording has a gap.
const BUFFER_SECONDS: usize = 8;
const PERIOD: Duration = Duration::from_millis(100);

/// The audio thread's end.
pub struct Tape {
    queue: rtrb::Producer<f32>,
    has_gap: Arc<AtomicBool>,
}

impl Tape {
    pub fn write(&mut self, samples: &[f32]) {
        match self.queue.write_chunk_uninit(samples.len()) {
            Ok(chunk) => drop(chunk.fill_from_iter(samples.iter().copied())),
            Err(_) => self.has_gap.store(true, Relaxed),
        }
    }
}

#[derive(Clone)]
pub struct Take {
    /// A recording that outgrows a file goes on in one with a number after this name.
    pub path: PathBuf,
    pub patch: Option<String>,
}

pub struct Recorder {
    pub take: Take,
    thread: Worker,
    outcome: mpsc::Receiver<Result<()>>,
}

impl Recorder {
    /// With `goes_on`, the path holds an earlier part, and stays as it is.
    pub fn start(take: Take, goes_on: bool, rate: u32, channels: usize) -> Result<(Self, Tape)> {
        let layout = Layout { format: Format::F32, channels, rate };
        let Take { path: first, patch } = take.clone();
        let create = move |goes_on: bool| {
            let path = if goes_on { crate::files::free_name(&first) } else { first.clone() };
            let mut wav = Wav::new(
                File::create(&path).with_context(|| cannot_write(&path))?,
                &path,
                layout,
                patch.clone(),
            )?;
            wav.flush().map(|()| wav)
        };
        let mut wav = create(goes_on)?;
        let (queue, mut played) = rtrb::RingBuffer::new(BUFFER_SECONDS * rate as usize * channels);
        let tape = Tape { queue, has_gap: Arc::default() };
        let (has_gap, (report, outcome)) = (tape.has_gap.clone(), mpsc::channel());
        let thread = Worker::start("recorder", move |stop| {
            let record = || {
                let mut is_running = true;
                while is_running {
                    is_running = stop.rest(PERIOD);
                    let chunk = played.read_chunk(played.slots())?;
                    if !wav.has_room_for(chunk.len()) {
                        std::mem::replace(&mut wav, create(true)?).finish()?;
                    }
                    let (first, second) = chunk.as_slices();
                    wav.write(first).and_then(|()| wav.write(second)).and_then(|()| wav.flush())?;
                    chunk.commit_all();
                }
                wav.finish()?;
                if has_gap.load(Relaxed) {
                    Err(anyhow!("it has a gap, since the disk did not keep up"))
                } else {
                    Ok(())
                }
            };
            let _ = report.send(record());
        })?;
        Ok((Self { take, thread, outcome }, tape))
    }

    /// Why it has stopped by itself, if it has.
    pub fn failure(&self) -> Option<anyhow::Error> {
        self.outcome.try_recv().ok()?.err()
    }

    pub fn finish(self) -> Result<()> {
        drop(self.thread);
        self.outcome.try_recv().unwrap_or(Ok(()))
    }
}
