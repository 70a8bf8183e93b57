//! Decodes a sound file on a thread of its own, since the audio thread may not touch a disk.

use crate::files::sound::SoundFile;
use crate::worker::Worker;
use anyhow::Result;
use eigenpatch_graph::SoundSource;
use std::time::Duration;

const SECONDS_AHEAD: usize = 4;
const PAUSE: Duration = Duration::from_millis(50);

/// From `start` seconds on, unless it is looped.
pub fn read_ahead(file: &SoundFile, rate: u32, start: f64) -> Result<(SoundSource, Worker)> {
    let mut stream = file.stream(rate)?;
    let skipped = if file.is_looped { 0 } else { crate::score::frames_in(start.min(file.seconds()), rate) };
    for _ in 0..skipped {
        stream.fill(&mut [[0.0; 2]]);
    }
    let (mut producer, mut consumer) = rtrb::RingBuffer::new(SECONDS_AHEAD * rate as usize);
    let mut top_up = move || {
        if let Ok(mut room) = producer.write_chunk(producer.slots()) {
            let (first, second) = room.as_mut_slices();
            for frames in [first, second] {
                stream.fill(frames);
            }
            room.commit_all();
        }
    };
    top_up();
    let worker = Worker::start("read ahead", move |stop| {
        while stop.sleep(PAUSE) {
            top_up();
        }
    })?;
    Ok((Box::new(move |frames| frames.fill_with(|| consumer.pop().unwrap_or_default())), worker))
}
