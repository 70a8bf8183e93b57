//! Decodes a sound file on a thread of its own, since the audio thread may not touch a disk.

use super::InputSource;
use crate::files::sound::SoundFile;
use crate::worker::Worker;
use anyhow::Result;
use std::time::Duration;

const SECONDS_AHEAD: usize = 4;
const MAX_SAMPLES_AHEAD: usize = 1 << 24;
const PAUSE: Duration = Duration::from_millis(50);

/// From `start` seconds on, unless it is looped.
pub fn read_ahead(file: &SoundFile, rate: u32, start: f64) -> Result<(InputSource, Worker)> {
    let channels = file.channels;
    let mut stream = file.stream(rate)?;
    let skipped = if file.is_looped { 0 } else { crate::score::frames_in(start.min(file.seconds()), rate) };
    let mut frame = vec![0.0; channels];
    for _ in 0..skipped {
        stream.fill(&mut frame);
    }
    let (mut producer, mut consumer) =
        rtrb::RingBuffer::new((SECONDS_AHEAD * rate as usize).min(MAX_SAMPLES_AHEAD / channels) * channels);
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
    // A block is taken whole or not at all, so that the channels keep their places.
    let take = move |block: &mut [f32]| {
        if consumer.pop_entire_slice(block).is_err() {
            block.fill(0.0)
        }
    };
    Ok((InputSource::new(channels, take), worker))
}
