//! What the engine gives to every node in a block.

use super::knob::KnobChanges;
use super::time_limit::TimeLimit;
use super::transport::TransportSegment;
use super::voices::Voices;
use crate::buffer::{Arena, Tables};
use crate::schedule::ScratchBuffers;
use crate::worker_pool::WorkerPool;
use crate::{BLOCK, Timed};
use fearless_simd::Level;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

/// When a block is.
#[derive(Clone, Copy)]
pub(crate) struct BlockTime {
    /// Its first frame, counted from the engine's start.
    pub clock: u64,
    /// How far a transition has got by its end, from 0 to 1.
    pub faded: f32,
}

/// Where MIDI clock stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SongPosition {
    /// From the start of the song.
    pub beats: f64,
    /// 0 until it is known.
    pub bpm: f32,
}

/// One block of the sound that comes from outside.
pub(crate) struct OutsideBlock {
    /// The first two channels, or the only one twice.
    pub stereo: [[f32; 2]; BLOCK],
    /// Interleaved.
    pub samples: Vec<f32>,
    pub channels: usize,
}

pub(crate) struct ProcessContext<'a> {
    pub level: Level,
    pub rate: u32,
    pub time: BlockTime,
    /// How far a transition had got at the start of the block, from 0 to 1.
    pub faded_before: f32,
    pub events: &'a [Timed],
    /// The same, after the notes that were already down.
    pub events_with_held_notes: &'a [Timed],
    pub knob_changes: &'a KnobChanges,
    pub sound: &'a OutsideBlock,
    pub song_positions: &'a [Option<SongPosition>; BLOCK],
    /// In order. The first began at this block's start or before.
    pub transport: &'a [TransportSegment],
    pub time_limit: TimeLimit<'a>,
    /// Set if a node that is heard still holds sound.
    pub holds_sound: AtomicBool,
}

impl ProcessContext<'_> {
    pub fn note_held_sound(&self) {
        if !self.holds_sound.load(Ordering::Relaxed) {
            self.holds_sound.store(true, Ordering::Relaxed);
        }
    }
}

/// The part of a node's memory that other nodes read.
#[derive(Default)]
pub(crate) struct SharedState {
    /// By output.
    pub tables: Vec<Tables>,
    pub voices: Voices,
    /// It tried to publish a table that was not finite.
    pub broken: Cell<bool>,
}

/// All that a node can reach from the thread that runs it.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub arena: &'a Arena,
    /// By vertex.
    pub shared: &'a [SharedState],
    pub context: &'a ProcessContext<'a>,
    pub scratch: ScratchBuffers,
    /// If the workers are free to share a node's own work.
    pub pool: Option<&'a WorkerPool>,
}
