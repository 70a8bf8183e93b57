//! What a looper does at each frame: it records, plays and overdubs, with a fade at every change.

use super::tape::Tape;
use crate::dsp::sinc::{FRACTION_BITS, MAX_SPEED, ONE_FRAME, to_fixed};
use std::collections::VecDeque;
use std::sync::Arc;

const FADE_SECONDS: f32 = 0.005;
/// A shorter recording is thrown away.
const MIN_LOOP_SECONDS: f32 = 0.02;
/// Overdubs are written so many frames late, once the interpolator has left their place behind.
const WRITE_DELAY: u64 = 256;

/// What the player asks for.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    pub records: bool,
    pub overdubs: bool,
    pub plays: bool,
    /// Below zero it plays backwards.
    pub speed: f32,
    /// What the loop is multiplied by under an overdub.
    pub feedback: f32,
}

/// Each waits until the loop has faded out.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    Undo,
    Clear,
    /// To so many times the loop's length.
    Locate(f64),
}

/// The frames from one place to another become `kept` times themselves, plus a line between two values.
struct Write {
    due: u64,
    places: [i64; 2],
    added: [[f32; 2]; 2],
    kept: f32,
}

pub struct Deck {
    pub tape: Arc<Tape>,
    rate: f32,
    /// The frames so far of the first take, while that runs.
    pub recorded: Option<usize>,
    /// In the loop, in fixed point.
    pub place: i64,
    pub change: Option<Change>,
    /// Of the loop as it is played, and of the input as it is overdubbed.
    gain: f32,
    pub overdub_gain: f32,
    last_added: [f32; 2],
    /// The frames so far of the crossfade from the first take's end into its start.
    seam: Option<usize>,
    writes: VecDeque<Write>,
    clock: u64,
}

impl Deck {
    pub fn new(tape: Arc<Tape>, rate: f32) -> Self {
        Self {
            tape,
            rate,
            recorded: None,
            place: 0,
            change: None,
            gain: 1.0,
            overdub_gain: 0.0,
            last_added: [0.0; 2],
            seam: None,
            writes: VecDeque::with_capacity(4 * WRITE_DELAY as usize),
            clock: 0,
        }
    }

    pub fn has_loop(&self) -> bool {
        self.tape.length() > 0
    }

    /// Whether nothing is heard of the loop, so that it can be changed.
    pub fn is_silent(&self) -> bool {
        self.gain == 0.0 || !self.has_loop()
    }

    /// Whether a tick would change nothing.
    pub fn is_idle(&self, controls: Controls) -> bool {
        let is_busy = self.recorded.is_some()
            || self.change.is_some()
            || self.seam.is_some()
            || !self.writes.is_empty();
        !is_busy && self.gain == 0.0 && self.overdub_gain == 0.0 && !(controls.plays && self.has_loop())
    }

    /// Call it before any frame is read. It changes the tape, so it comes between the frames that are read together.
    pub fn prepare(&mut self, controls: Controls) {
        while let Some(write) = self.writes.front().filter(|write| write.due <= self.clock) {
            apply(&self.tape, write);
            self.writes.pop_front();
        }
        match self.recorded {
            Some(frames) if !controls.records || frames == self.tape.capacity() => self.close_loop(frames),
            _ => {}
        }
        if self.is_silent()
            && self.overdub_gain == 0.0
            && let Some(change) = self.change.take()
        {
            self.carry_out(change);
        }
    }

    /// The loop before fades out meanwhile, and an undo brings it back.
    pub fn begin_recording(&mut self) {
        self.flush();
        self.tape.begin_take();
        self.recorded = Some(0);
        self.overdub_gain = 0.0;
    }

    /// A deck that has not played yet goes there at once.
    pub fn locate(&mut self, turns: f64) {
        if self.clock == 0 {
            self.carry_out(Change::Locate(turns));
        } else {
            self.change = Some(Change::Locate(turns));
        }
    }

    /// Ends any take, with no fade.
    pub fn stop(&mut self) {
        self.flush();
        if let Some(frames) = self.recorded {
            self.close_loop(frames);
        }
        self.seam = None;
        self.change = None;
        self.gain = 0.0;
        self.overdub_gain = 0.0;
    }

    /// With no way to bring it back.
    fn discard_take(&self) {
        self.tape.undo();
        self.tape.begin_take();
    }

    fn close_loop(&mut self, frames: usize) {
        self.recorded = None;
        if (frames as f32) < MIN_LOOP_SECONDS * self.rate {
            return self.discard_take();
        }
        self.tape.set_loop(frames, self.rate as u32);
        self.place = 0;
        self.gain = 0.0;
        self.seam = Some(0);
    }

    fn flush(&mut self) {
        self.seam = None;
        while let Some(write) = self.writes.pop_front() {
            apply(&self.tape, &write);
        }
    }

    fn carry_out(&mut self, change: Change) {
        self.flush();
        let was_recording = !matches!(change, Change::Locate(_)) && self.recorded.take().is_some();
        match change {
            Change::Undo if was_recording => self.discard_take(),
            Change::Undo => self.tape.undo(),
            Change::Clear => {
                if self.has_loop() && !was_recording {
                    self.tape.begin_take();
                }
                self.tape.set_loop(0, self.tape.rate());
            }
            Change::Locate(turns) => {
                self.place = to_fixed((turns.rem_euclid(1.0) * self.tape.length() as f64).round())
            }
        }
        self.place %= (self.tape.length() as i64).max(1) << FRACTION_BITS;
    }

    /// In fixed point, for a loop that is played `speed` times as fast as it was recorded.
    pub fn step(&self, speed: f64) -> i64 {
        let speed = speed * f64::from(self.tape.rate()) / f64::from(self.rate);
        to_fixed(speed.clamp(-MAX_SPEED, MAX_SPEED))
    }

    /// Takes one frame of input and moves on by `step`. Gives the gain for what was read at the place before.
    #[inline(always)]
    pub fn tick(&mut self, input: [f32; 2], controls: Controls, step: i64) -> f32 {
        let fade_frames = (FADE_SECONDS * self.rate).ceil();
        let towards =
            |gain: f32, is_on: bool| (gain + if is_on { 1.0 } else { -1.0 } / fade_frames).clamp(0.0, 1.0);
        self.clock += 1;
        if let Some(frames) = self.recorded.filter(|&frames| frames < self.tape.capacity()) {
            self.tape.write(frames, input);
            self.recorded = Some(frames + 1);
        }
        if let Some(frame) = self.seam {
            let kept = frame as f32 / fade_frames;
            let place = (frame as i64) << FRACTION_BITS;
            self.write_later(
                [place - ONE_FRAME, place],
                [input.map(|sample| sample * (1.0 - kept)); 2],
                kept,
            );
            self.seam = Some(frame + 1).filter(|&next| (next as f32) < fade_frames);
        }
        let is_heard = controls.plays && self.recorded.is_none() && self.change.is_none() && self.has_loop();
        self.gain = towards(self.gain, is_heard);
        if !self.has_loop() {
            self.overdub_gain = 0.0;
            return 0.0;
        }

        // A take waits until the one before has been written.
        let overdubs = controls.overdubs && is_heard && (self.overdub_gain > 0.0 || self.writes.is_empty());
        if overdubs && self.overdub_gain == 0.0 {
            self.tape.begin_take();
        }
        let was_writing = self.overdub_gain > 0.0;
        self.overdub_gain = towards(self.overdub_gain, overdubs);
        let added = input.map(|sample| sample * self.overdub_gain);
        let before = std::mem::replace(&mut self.last_added, added);
        if was_writing || overdubs {
            let kept = 1.0 + self.overdub_gain * (controls.feedback - 1.0);
            self.write_later([self.place - step, self.place], [before, added], kept);
        }
        if self.gain > 0.0 || self.change.is_some() {
            self.place += step;
        }
        self.gain
    }

    /// After the frames that were read together.
    pub fn wrap(&mut self) {
        self.place = self.place.rem_euclid((self.tape.length() as i64).max(1) << FRACTION_BITS);
    }

    fn write_later(&mut self, places: [i64; 2], added: [[f32; 2]; 2], kept: f32) {
        if self.writes.len() < self.writes.capacity() {
            self.writes.push_back(Write { due: self.clock + WRITE_DELAY, places, added, kept });
        }
    }
}

/// To the whole frames after the first place, up to and with the second.
fn apply(tape: &Tape, &Write { places: [from, to], added: [before, after], kept, .. }: &Write) {
    let frames = if from < to {
        (from >> FRACTION_BITS) + 1..(to >> FRACTION_BITS) + 1
    } else {
        (to + ONE_FRAME - 1) >> FRACTION_BITS..(from + ONE_FRAME - 1) >> FRACTION_BITS
    };
    for frame in frames.filter(|_| tape.length() > 0) {
        let share = ((frame << FRACTION_BITS) - from) as f32 / (to - from) as f32;
        let index = frame.rem_euclid(tape.length() as i64) as usize;
        let old = tape.read(index);
        tape.write(
            index,
            [0, 1].map(|side| kept * old[side] + before[side] * (1.0 - share) + after[side] * share),
        );
    }
}
