//! Writes what is played to sound files, on a thread of its own.
//!
//! The header is brought up to date ten times a second, so a file that is cut off still opens.

use crate::files::cannot_write;
use crate::files::sound_writer::{Container, Destination, Format, Layout, SoundWriter, standard_output};
use crate::worker::Worker;
use anyhow::{Context, Result, anyhow};
use crossbeam::channel::{Receiver, bounded};
use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long the disk may stall before the recording has a gap.
const BUFFER_SECONDS: usize = 8;
const PERIOD: Duration = Duration::from_millis(100);

/// The audio thread's end.
pub struct RecordSink {
    queue: rtrb::Producer<f32>,
    has_gap: Arc<AtomicBool>,
}

impl RecordSink {
    pub fn write(&mut self, samples: &[f32]) {
        match self.queue.write_chunk_uninit(samples.len()) {
            Ok(chunk) => drop(chunk.fill_from_iter(samples.iter().copied())),
            Err(_) => self.has_gap.store(true, Relaxed),
        }
    }
}

#[derive(Clone)]
pub struct RecordTarget {
    /// A recording that outgrows a file goes on in one with a number after this name.
    pub path: PathBuf,
    pub patch: Option<eigenpatch_graph::Patch>,
}

pub struct Recorder {
    pub target: RecordTarget,
    pub since: Instant,
    thread: Worker,
    outcome: Receiver<Result<()>>,
}

impl Recorder {
    /// With `is_continuation`, the path holds an earlier part, and stays as it is.
    pub(crate) fn start(
        target: RecordTarget,
        is_continuation: bool,
        rate: u32,
        channels: usize,
    ) -> Result<(Self, RecordSink)> {
        anyhow::ensure!(
            !is_continuation || target.path.is_file(),
            "the device has changed, and a stream cannot go on in another format"
        );
        let container = Container::of(&target.path)?;
        let format = if container == Container::Wav { Format::F32 } else { Format::S24 };
        let layout = Layout::new(container, format, channels, rate)?;
        let RecordTarget { path: first, patch } = target.clone();
        let create = move |is_continuation: bool| {
            let path = if is_continuation { crate::files::free_name(&first) } else { first.clone() };
            let (file, destination) = match standard_output(&path)? {
                Some(file) => (file, Destination::Stream { frames: None }),
                None => {
                    let file = File::create(&path).with_context(|| cannot_write(&path))?;
                    let destination = Destination::of(&file, None);
                    (file, destination)
                }
            };
            let mut writer = SoundWriter::new(file, &path, layout, destination, patch.clone())?;
            writer.flush().map(|()| writer)
        };
        let mut writer = create(is_continuation)?;
        let (queue, mut played) = rtrb::RingBuffer::new(BUFFER_SECONDS * rate as usize * channels);
        let sink = RecordSink { queue, has_gap: Arc::default() };
        let has_gap = sink.has_gap.clone();
        let (report, outcome) = bounded(1);
        let thread = Worker::start("recorder", move |stop| {
            let record = || {
                let mut is_running = true;
                while is_running {
                    is_running = stop.sleep(PERIOD);
                    let chunk = played.read_chunk(played.slots())?;
                    if writer.check_room_for(chunk.len()).is_err() {
                        std::mem::replace(&mut writer, create(true)?).finish()?;
                    }
                    let (first, second) = chunk.as_slices();
                    writer.write(first).and_then(|()| writer.write(second)).and_then(|()| writer.flush())?;
                    chunk.commit_all();
                }
                writer.finish()?;
                if has_gap.load(Relaxed) {
                    Err(anyhow!("it has a gap, since the disk did not keep up"))
                } else {
                    Ok(())
                }
            };
            let _ = report.send(record());
        })?;
        Ok((Self { target, since: Instant::now(), thread, outcome }, sink))
    }

    /// Why it has stopped by itself, if it has.
    pub(crate) fn failure(&self) -> Option<anyhow::Error> {
        self.outcome.try_recv().ok()?.err()
    }

    pub fn finish(self) -> Result<()> {
        drop(self.thread);
        self.outcome.try_recv().unwrap_or(Ok(()))
    }
}
