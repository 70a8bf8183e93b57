//! Which voices are awake. The nodes of one voice may run on several threads, so its flags are atomic.

use crate::GROUP;
use crate::buffer::LaneSet;
use crate::schedule::VoiceLink;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// A bit for each of up to 128 voices.
#[derive(Default)]
struct Bits([AtomicU64; 2]);

impl Bits {
    #[inline(always)]
    fn get(&self) -> u128 {
        u128::from(self.0[0].load(Relaxed)) | u128::from(self.0[1].load(Relaxed)) << 64
    }

    fn set(&self, bits: u128) {
        self.0[0].store(bits as u64, Relaxed);
        self.0[1].store((bits >> 64) as u64, Relaxed);
    }

    #[inline(always)]
    fn add(&self, bits: u128) {
        for (half, bits) in self.0.iter().zip([bits as u64, (bits >> 64) as u64]) {
            // A load is far cheaper than an atomic write.
            if half.load(Relaxed) & bits != bits {
                half.fetch_or(bits, Relaxed);
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct Voices {
    /// Inverted, so that all are awake at first.
    asleep: Bits,
    /// Those that have given a reason to stay awake in this block.
    busy: Bits,
    /// Those that are being cut off, and the bits of their gain at the start and the end of this block.
    cut: Bits,
    cut_gains: [AtomicU32; 2],
    shown: AtomicUsize,
}

impl Voices {
    pub fn wake(&self, voice: usize) {
        self.wake_each([voice]);
    }

    #[inline(always)]
    pub fn wake_each(&self, voices: impl IntoIterator<Item = usize>) {
        let bits = voices.into_iter().fold(0, |bits, voice| bits | 1 << (voice % u128::BITS as usize));
        if self.asleep.get() & bits != 0 {
            for (half, bits) in self.asleep.0.iter().zip([bits as u64, (bits >> 64) as u64]) {
                half.fetch_and(!bits, Relaxed);
            }
        }
        self.busy.add(bits);
    }

    pub fn wake_all(&self) {
        self.asleep.set(0);
    }

    pub fn end_block(&self) {
        let silenced = if self.cut_gains()[1] == 0.0 { self.cut.get() } else { 0 };
        self.asleep.set(self.asleep.get() | !self.busy.get() | silenced);
        self.busy.set(0);
        self.end_cut();
    }

    pub fn cut(&self, voices: u128, gains: [f32; 2]) {
        self.cut.set(voices);
        for (stored, gain) in self.cut_gains.iter().zip(gains) {
            stored.store(gain.to_bits(), Relaxed);
        }
    }

    pub fn end_cut(&self) {
        self.cut.set(0);
    }

    #[inline(always)]
    pub fn is_any_cut(&self) -> bool {
        self.cut.get() != 0
    }

    pub fn cut_gains(&self) -> [f32; 2] {
        self.cut_gains.each_ref().map(|gain| f32::from_bits(gain.load(Relaxed)))
    }

    pub fn cut_in(&self, link: VoiceLink, lanes: usize, group: usize) -> LaneSet {
        lanes_of(self.cut.get(), link, lanes, group)
    }

    pub fn show(&self, voice: usize) {
        self.shown.store(voice, Relaxed);
    }

    pub fn shown(&self) -> usize {
        self.shown.load(Relaxed)
    }

    pub fn awake_count(&self, voices: usize) -> usize {
        (!self.asleep.get() << (u128::BITS as usize - voices)).count_ones() as usize
    }

    #[inline(always)]
    pub fn awake_in(&self, link: VoiceLink, lanes: usize, group: usize) -> LaneSet {
        lanes_of(!self.asleep.get(), link, lanes, group)
    }

    pub fn keep_awake(&self, link: VoiceLink, group: usize, lanes: LaneSet) {
        self.busy.add(voices_of(link, group, lanes));
    }

    /// Whether none of them can fall asleep after this block.
    pub fn are_kept_awake(&self, link: VoiceLink, group: usize, lanes: LaneSet) -> bool {
        voices_of(link, group, lanes) & !(self.busy.get() | self.asleep.get()) == 0
    }
}

#[inline(always)]
fn voices_of(link: VoiceLink, group: usize, lanes: LaneSet) -> u128 {
    if group * GROUP + (u16::BITS - lanes.0.leading_zeros()) as usize <= link.voices {
        u128::from(lanes.0).unbounded_shl((group * GROUP) as u32)
    } else {
        lanes.iter().fold(0, |voices, lane| voices | 1 << ((group * GROUP + lane) % link.voices))
    }
}

#[inline(always)]
fn lanes_of(voices: u128, link: VoiceLink, lanes: usize, group: usize) -> LaneSet {
    let existing = LaneSet::existing(lanes, group);
    if lanes == link.voices {
        return LaneSet((voices >> (group * GROUP)) as u16 & existing.0);
    }
    existing.filter(|lane| voices >> ((group * GROUP + lane) % link.voices) & 1 == 1)
}
