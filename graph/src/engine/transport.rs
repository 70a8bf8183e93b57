//! The transport: it runs by the patch's tempo, or follows a host or a tempo map.

use crate::node::TransportSegment;
use crate::{BLOCK, Message, Meter, Tempo, Timed, TransportChange, TransportState};

/// Some hosts round their position down to one of 1920 ticks in a beat.
const HOST_TICK_BEATS: f64 = 1.0 / 1900.0;
/// A larger difference from a host's position is a jump, unless a change of tempo explains it.
const MAX_CORRECTION_BEATS: f64 = 1.0 / 64.0;
const MAX_FOLLOWED_BPM: f64 = 10_000.0;

pub(super) struct TransportClock {
    frames_per_minute: f64,
    /// The patch's.
    tempo: Tempo,
    meter: Meter,
    follows_tempo: bool,
    follows_meter: bool,
    last_followed: u64,
    /// Those of this block, at most one for each frame. It is never empty.
    pub segments: Vec<TransportSegment>,
}

impl TransportClock {
    pub fn new(rate: u32, tempo: Tempo, meter: Meter) -> Self {
        let frames_per_minute = 60.0 * f64::from(rate);
        let mut segments = Vec::with_capacity(BLOCK + 1);
        segments.push(TransportSegment {
            first_frame: 0,
            start: TransportState { bpm: tempo.bpm(), meter, has_jumped: true, ..TransportState::default() },
            beats_per_frame: tempo.bpm() / frames_per_minute,
            min_beats: f64::NEG_INFINITY,
        });
        Self {
            frames_per_minute,
            tempo,
            meter,
            follows_tempo: false,
            follows_meter: false,
            last_followed: 0,
            segments,
        }
    }

    pub fn current(&self) -> TransportSegment {
        self.segments[self.segments.len() - 1]
    }

    pub fn begin_block(&mut self) {
        self.segments.drain(..self.segments.len() - 1);
    }

    pub fn set_patch_time(&mut self, clock: u64, tempo: Tempo, meter: Meter) {
        self.tempo = tempo;
        self.meter = meter;
        self.use_patch_time(clock);
    }

    pub fn run_block(&mut self, clock: u64, events: &[Timed]) {
        for timed in events {
            if let Message::TransportChange(change) = timed.event.message {
                self.handle(timed.frame.max(clock), change);
            }
        }
    }

    /// A change with a number that is not finite is ignored.
    pub fn handle(&mut self, frame: u64, change: TransportChange) {
        let frame = frame.max(self.current().first_frame);
        match change {
            TransportChange::Play if !self.current().start.is_playing => self.change(frame, |segment| {
                segment.start.is_playing = true;
                segment.start.has_jumped = true;
            }),
            TransportChange::Stop => self.change(frame, |segment| segment.start.is_playing = false),
            TransportChange::Locate(beats) if beats.is_finite() => {
                self.change(frame, |segment| jump(segment, beats));
            }
            TransportChange::Follow { beats, bpm } if beats.is_finite() && bpm.is_finite() => {
                self.follow(frame, beats, bpm.clamp(0.0, MAX_FOLLOWED_BPM));
            }
            TransportChange::Meter { meter, bar_start } if bar_start.is_finite() => {
                self.follows_meter = true;
                self.change(frame, |segment| {
                    segment.start.meter = meter;
                    segment.start.bar_start = bar_start;
                });
            }
            TransportChange::Unfollow => {
                self.follows_tempo = false;
                self.follows_meter = false;
                self.use_patch_time(frame);
            }
            _ => {}
        }
    }

    fn follow(&mut self, frame: u64, beats: f64, bpm: f64) {
        self.follows_tempo = true;
        let current = self.current();
        let frames_since = frame.saturating_sub(std::mem::replace(&mut self.last_followed, frame));
        let error = beats - current.exact_beats(frame);
        let half_a_frame = current.beats_per_frame / 2.0;
        let is_steady = current.start.is_playing && bpm == current.start.bpm;
        // Passing over a host's rounding makes the sound the same at any block size.
        if is_steady && (-HOST_TICK_BEATS.max(half_a_frame)..half_a_frame).contains(&error) {
            return;
        }
        let from_tempo = frames_since as f64 * (bpm - current.start.bpm).abs() / self.frames_per_minute;
        let is_correction = current.start.is_playing
            && !(current.start.has_jumped && frame == current.first_frame)
            && error.abs() <= MAX_CORRECTION_BEATS + from_tempo;
        self.change(frame, |segment| {
            segment.start.bpm = bpm;
            if is_correction {
                segment.min_beats = segment.min_beats.max(segment.start.beats - current.beats_per_frame);
                segment.start.beats = beats;
            } else {
                jump(segment, beats);
            }
        });
    }

    fn use_patch_time(&mut self, frame: u64) {
        let own_tempo = (!self.follows_tempo).then_some(self.tempo);
        let own_meter = (!self.follows_meter).then_some(self.meter);
        self.change(frame, |segment| {
            if let Some(tempo) = own_tempo {
                segment.start.bpm = tempo.bpm();
            }
            if let Some(meter) = own_meter {
                segment.start.meter = meter;
                segment.start.bar_start = 0.0;
            }
        });
    }

    /// Starts a segment at `frame`, unless one starts there already.
    fn change(&mut self, frame: u64, edit: impl FnOnce(&mut TransportSegment)) {
        let mut segment = self.current();
        if frame > segment.first_frame {
            segment.start.beats = segment.exact_beats(frame);
            segment.start.has_jumped = false;
            segment.first_frame = frame;
        } else {
            self.segments.pop();
        }
        edit(&mut segment);
        segment.beats_per_frame =
            if segment.start.is_playing { segment.start.bpm / self.frames_per_minute } else { 0.0 };
        self.segments.push(segment);
    }
}

fn jump(segment: &mut TransportSegment, beats: f64) {
    segment.start.beats = beats;
    segment.start.has_jumped = segment.start.is_playing;
    segment.min_beats = f64::NEG_INFINITY;
}
