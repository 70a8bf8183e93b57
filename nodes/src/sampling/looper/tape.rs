//! A looper's memory, with one step of undo that copies nothing.
//!
//! It is kept twice, in chunks. The first write to a chunk in a take copies it to its other half, and an undo flips
//! those chunks back. Only the audio thread writes. All of it is atomic so that another thread can copy the loop.

use crate::dsp::sinc::Source;
use eigenpatch_graph::sound::{MAX_MAGNITUDE, Samples, Sound};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

const CHUNK: usize = 256;

#[derive(Default)]
struct Chunk {
    is_flipped: AtomicBool,
    /// The last take that wrote to it.
    take: AtomicU32,
    /// The bits of each half's peak, for the picture.
    peaks: [AtomicU32; 2],
}

pub struct Tape {
    /// Each chunk's two halves lie side by side. A frame is the bits of its left and right samples.
    frames: Vec<AtomicU64>,
    chunks: Vec<Chunk>,
    /// The loop's frames and its rate: now, and before the last take.
    length: [AtomicUsize; 2],
    rate: [AtomicU32; 2],
    take: AtomicU32,
}

fn packed([left, right]: [f32; 2]) -> u64 {
    u64::from(left.to_bits()) | u64::from(right.to_bits()) << 32
}

impl Tape {
    pub fn bytes(capacity: usize) -> f64 {
        2.0 * capacity as f64 * size_of::<u64>() as f64
    }

    /// It is at least long enough for the `sound`, which becomes its loop.
    pub fn new(capacity: usize, sound: Option<&Sound>) -> Self {
        let length = sound.map_or(0, |sound| sound.format().frames);
        let chunks = capacity.max(length).div_ceil(CHUNK);
        let rate = sound.map_or(0, |sound| sound.format().rate);
        let tape = Self {
            // Not +0: the system maps zeroed pages lazily, so the audio thread would take the page faults.
            frames: (0..2 * CHUNK * chunks).map(|_| packed([-0.0; 2]).into()).collect(),
            chunks: (0..chunks).map(|_| Chunk::default()).collect(),
            length: [length; 2].map(AtomicUsize::new),
            rate: [rate; 2].map(AtomicU32::new),
            take: 0.into(),
        };
        for (index, sides) in sound.iter().flat_map(|sound| (0..length).map(|index| (index, sound.sides()))) {
            tape.write(index, sides.frame(index as i64));
        }
        tape.begin_take();
        tape
    }

    pub fn capacity(&self) -> usize {
        self.chunks.len() * CHUNK
    }

    pub fn length(&self) -> usize {
        self.length[0].load(Relaxed)
    }

    pub fn rate(&self) -> u32 {
        self.rate[0].load(Relaxed)
    }

    pub fn set_loop(&self, length: usize, rate: u32) {
        self.length[0].store(length, Relaxed);
        self.rate[0].store(rate, Relaxed);
    }

    /// All that follows is undone together.
    pub fn begin_take(&self) {
        self.take.fetch_add(1, Relaxed);
        self.length[1].store(self.length(), Relaxed);
        self.rate[1].store(self.rate(), Relaxed);
    }

    /// Doing it again brings the take back.
    pub fn undo(&self) {
        let take = self.take.load(Relaxed);
        for chunk in self.chunks.iter().filter(|chunk| chunk.take.load(Relaxed) == take) {
            chunk.is_flipped.store(!chunk.is_flipped.load(Relaxed), Relaxed);
        }
        self.set_loop(self.length[1].swap(self.length(), Relaxed), self.rate[1].swap(self.rate(), Relaxed));
    }

    #[inline(always)]
    fn half(&self, chunk: usize, is_flipped: bool) -> &[AtomicU64] {
        &self.frames[(2 * chunk + usize::from(is_flipped)) * CHUNK..][..CHUNK]
    }

    #[inline(always)]
    pub fn read(&self, index: usize) -> [f32; 2] {
        let is_flipped = self.chunks[index / CHUNK].is_flipped.load(Relaxed);
        let bits = self.half(index / CHUNK, is_flipped)[index % CHUNK].load(Relaxed);
        [bits as u32, (bits >> 32) as u32].map(f32::from_bits)
    }

    #[inline(always)]
    pub fn write(&self, index: usize, frame: [f32; 2]) {
        let frame = frame.map(|sample| sample.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE));
        let chunk = &self.chunks[index / CHUNK];
        let mut is_flipped = chunk.is_flipped.load(Relaxed);
        let take = self.take.load(Relaxed);
        if chunk.take.load(Relaxed) != take {
            for (from, to) in
                self.half(index / CHUNK, is_flipped).iter().zip(self.half(index / CHUNK, !is_flipped))
            {
                to.store(from.load(Relaxed), Relaxed);
            }
            is_flipped = !is_flipped;
            chunk.is_flipped.store(is_flipped, Relaxed);
            chunk.take.store(take, Relaxed);
            chunk.peaks[usize::from(is_flipped)].store(0, Relaxed);
        }
        self.half(index / CHUNK, is_flipped)[index % CHUNK].store(packed(frame), Relaxed);
        let peak = &chunk.peaks[usize::from(is_flipped)];
        peak.store(peak.load(Relaxed).max(frame[0].abs().max(frame[1].abs()).to_bits()), Relaxed);
    }

    /// Of the chunks that these frames lie in, or of a few of them if there are many.
    pub fn peak(&self, frames: Range<usize>) -> f32 {
        let chunks = &self.chunks[frames.start / CHUNK..frames.end.div_ceil(CHUNK)];
        let peak = |chunk: &Chunk| chunk.peaks[usize::from(chunk.is_flipped.load(Relaxed))].load(Relaxed);
        f32::from_bits(chunks.iter().step_by(chunks.len().div_ceil(8).max(1)).map(peak).max().unwrap_or(0))
    }

    pub fn copy(&self) -> Option<Samples> {
        let length = self.length();
        let mut channels =
            Vec::from([0, 1].map(|side| Vec::from_iter((0..length).map(|index| self.read(index)[side]))));
        channels.dedup();
        (length > 0).then(|| Samples { rate: self.rate(), channels })
    }
}

/// The loop, repeated without end. It must not be empty.
impl Source for Tape {
    fn slices(&self, _: Range<i64>) -> Option<[&[f32]; 2]> {
        None
    }

    #[inline(always)]
    fn frame(&self, index: i64) -> [f32; 2] {
        let length = self.length() as i64;
        self.read(if (0..length).contains(&index) { index } else { index.rem_euclid(length) } as usize)
    }
}
