//! What the audio callback does: live events, engine, limiter, meters and recording.

use super::recorder::Tape;
use super::slot::Slot;
use super::timeline::Timeline;
use crate::devices::control::{Stamped, Stir};
use crate::output::DcGuard;
use crate::output::Limiter;
use eigenpatch_graph::{Engine, Message, Timed};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Instant;

/// Where the meters start: −60 dB.
const AUDIBLE: f32 = 1e-3;
const MUTE_SECONDS: f32 = 0.005;
/// A callback may be of any size, so it is served in pieces of this many frames.
const PIECE: usize = 256;

/// A level of zero or more that threads share. Such floats order as their bits do.
#[derive(Default)]
pub struct Gauge(AtomicU32);

impl Gauge {
    fn raise(&self, value: f32) {
        self.0.fetch_max(value.to_bits(), Relaxed);
    }

    pub fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }

    pub fn take(&self) -> f32 {
        f32::from_bits(self.0.swap(0, Relaxed))
    }
}

#[derive(Default)]
pub struct Meters {
    /// A callback's time as a share of its deadline: the most ever, and the most since it was taken.
    pub peak_load: Gauge,
    pub recent_load: Gauge,
    overload: Gauge,
    xruns: AtomicU32,
    late_callbacks: AtomicU32,
    pub(super) frames: AtomicU64,
    /// Whether a callback is under way.
    pub(super) is_busy: AtomicBool,
    is_finished: AtomicBool,
    pub(super) is_muted: AtomicBool,
    /// Raised when a sound starts.
    pub(super) stir: Stir,
}

impl Meters {
    /// Whether the programme's seconds have been played.
    pub fn is_finished(&self) -> bool {
        self.is_finished.load(Relaxed)
    }

    pub fn is_muted(&self) -> bool {
        self.is_muted.load(Relaxed)
    }

    /// The highest peak that the limiter has caught since the last call.
    pub fn take_overload(&self) -> Option<f32> {
        Some(self.overload.take()).filter(|&peak| peak > 0.0)
    }

    pub(super) fn carry_on_from(&self, old: &Self) {
        self.peak_load.raise(old.peak_load.get());
        self.xruns.store(old.xruns.load(Relaxed), Relaxed);
        self.late_callbacks.store(old.late_callbacks.load(Relaxed), Relaxed);
        self.is_muted.store(old.is_muted(), Relaxed);
    }

    pub(super) fn count_xrun(&self) {
        self.xruns.fetch_add(1, Relaxed);
    }

    /// Not every host reports xruns, and one that does reports our late callbacks too.
    pub fn dropouts(&self) -> u32 {
        self.xruns.load(Relaxed).max(self.late_callbacks.load(Relaxed))
    }
}

/// A player that goes home when its stream is dropped, to play on in the next.
pub struct Loan {
    player: Option<Player>,
    home: mpsc::Sender<Player>,
}

impl Loan {
    pub fn new(player: Player, home: mpsc::Sender<Player>) -> Self {
        Self { player: Some(player), home }
    }

    pub fn meters(&self) -> Arc<Meters> {
        self.player.as_ref().map(|player| player.meters.clone()).unwrap_or_default()
    }

    /// Gives the time that it took, as a share of its deadline.
    pub fn fill<T>(&mut self, out: &mut [T], convert: impl Fn(f32) -> T) -> f32 {
        self.player.as_mut().map_or(0.0, |player| player.fill(Instant::now(), out, convert))
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.player.take().map(|player| self.home.send(player).is_ok());
    }
}

pub struct Player {
    engine: Engine,
    dc_guard: DcGuard,
    limiter: Limiter,
    rate: u32,
    piece: Vec<f32>,
    frames_left: u64,
    events: rtrb::Consumer<Stamped>,
    timeline: Timeline,
    /// 0 while it is muted.
    gain: f32,
    was_silent: bool,
    tape: Slot<Tape>,
    meters: Arc<Meters>,
}

impl Player {
    pub fn new(
        engine: Engine,
        rate: u32,
        frames: u64,
        events: rtrb::Consumer<Stamped>,
        tape: Slot<Tape>,
        meters: Arc<Meters>,
    ) -> Self {
        let channels = engine.channels();
        Self {
            engine,
            dc_guard: DcGuard::new(channels, rate),
            limiter: Limiter::new(channels, rate),
            rate,
            piece: vec![0.0; PIECE * channels],
            frames_left: frames,
            events,
            timeline: Timeline::new(rate),
            gain: 1.0,
            was_silent: true,
            tape,
            meters,
        }
    }

    fn take_events(&mut self) {
        while let Ok(&(time, event)) = self.events.peek()
            && self.engine.play(Timed { frame: self.timeline.frame_of(time), event })
        {
            let _ = self.events.pop();
            let is_strike = match event.message {
                Message::Pad { control, value } => control.is_button() && value > 0.5,
                message => matches!(message, Message::NoteOn { .. }),
            };
            self.meters.is_muted.fetch_and(!is_strike, Relaxed);
        }
    }

    fn fill<T>(&mut self, began: Instant, out: &mut [T], convert: impl Fn(f32) -> T) -> f32 {
        let channels = self.engine.channels();
        self.meters.is_busy.store(true, Relaxed);
        let first_frame = self.meters.frames.fetch_add((out.len() / channels) as u64, Relaxed);
        self.timeline.mark(began, first_frame, out.len() / channels);
        for out in out.chunks_mut(self.piece.len()) {
            self.take_events();
            let frames = self.frames_left.min((out.len() / channels) as u64);
            self.frames_left -= frames;
            let (sound, silence) = self.piece.split_at_mut(frames as usize * channels);
            self.limiter.fill(sound, |block| {
                self.engine.render(block);
                self.dc_guard.process(block);
            });
            silence.fill(0.0);
            let step = if self.meters.is_muted() { -1.0 } else { 1.0 } / (MUTE_SECONDS * self.rate as f32);
            if step < 0.0 || self.gain < 1.0 {
                for frame in sound.chunks_exact_mut(channels) {
                    self.gain = (self.gain + step).clamp(0.0, 1.0);
                    frame.iter_mut().for_each(|sample| *sample *= self.gain);
                }
            }
            let is_silent = crate::output::peak(sound) < AUDIBLE;
            if std::mem::replace(&mut self.was_silent, is_silent) && !is_silent {
                self.meters.stir.raise();
            }
            self.tape.current().into_iter().for_each(|tape| tape.write(sound));
            out.iter_mut().zip(&self.piece).for_each(|(out, &sample)| *out = convert(sample));
        }

        let meters = &self.meters;
        meters.is_busy.store(false, Relaxed);
        meters.is_finished.store(self.frames_left == 0, Relaxed);
        meters.overload.raise(self.limiter.take_overload().unwrap_or(0.0));
        // A host may top up its buffer by a few frames, whose time is no deadline.
        let deadline = (out.len() / channels).max(eigenpatch_graph::BLOCK) as f32 / self.rate as f32;
        let load = began.elapsed().as_secs_f32() / deadline;
        meters.peak_load.raise(load);
        meters.recent_load.raise(load);
        meters.late_callbacks.fetch_add((load > 1.0).into(), Relaxed);
        load
    }
}

#[cfg(test)]
mod tests {
    use super::super::recorder::{Recorder, Take};
    use super::super::slot::{Hand, slot};
    use super::*;
    use crate::examples::EXAMPLES;
    use crate::output::peak;
    use eigenpatch_graph::{Config, Controller, Patch, patch};
    use eigenpatch_nodes::REGISTRY;
    use std::time::Duration;

    fn player(patch: &Patch) -> (Player, Controller, rtrb::Producer<Stamped>, Hand<Tape>) {
        let mut config = Config::default();
        (config.pictures, config.timed) = (true, true);
        let (controller, engine) = eigenpatch_graph::start(patch, REGISTRY, config).unwrap();
        let ((events, queue), (hand, tape)) = (rtrb::RingBuffer::new(64), slot());
        (Player::new(engine, 48_000, u64::MAX, queue, tape, Arc::default()), controller, events, hand)
    }

    #[test]
    fn the_callback_never_touches_the_heap_while_examples_and_recordings_change_under_it() {
        let (mut player, mut controller, mut events, mut tape) = player(&EXAMPLES[0].patch());
        let (folder, mut out, mut loudest) = (tempfile::tempdir().unwrap(), vec![0.0; 2 * 9001], 0f32);
        for example in EXAMPLES {
            controller.open(&example.patch());
            let (_recorder, new_tape) =
                Recorder::start(Take { path: folder.path().join("take.wav"), patch: None }, false, 48_000, 2)
                    .unwrap();
            tape.put(Some(new_tape));
            events.push((Instant::now(), Message::NoteOn { key: 60, velocity: 99 }.on(0))).unwrap();
            assert_no_alloc::assert_no_alloc(|| player.fill(Instant::now(), &mut out, |sample| sample));
            loudest = loudest.max(peak(&out));
        }
        assert!(assert_no_alloc::violation_count() == 0 && loudest > 0.1);
    }

    #[test]
    fn live_notes_keep_their_spacing_within_a_callback_and_end_a_panic() {
        let text = r#"Patch(version: 1, nodes: {"keys": (kind: "keys"), "out": (kind: "output")}, wires: [(from: "keys.gate", to: "out.left")])"#;
        let (mut player, _controller, mut events, _) = player(&patch::read(text, REGISTRY).patch.unwrap());
        let (start, mut out) = (Instant::now(), vec![0.0; 2 * 960]);
        let mut callback = |player: &mut Player, count: u64| {
            player.fill(start + Duration::from_millis(20 * count), &mut out, |sample| sample);
            out.clone()
        };
        callback(&mut player, 0);
        let (on, off) = (Message::NoteOn { key: 60, velocity: 99 }.on(0), Message::NoteOff { key: 60 }.on(0));
        for (micros, event) in [(1000, on), (2500, off), (9000, on)] {
            events.push((start + Duration::from_micros(micros), event)).unwrap();
        }
        let heard: Vec<f32> = callback(&mut player, 1).into_iter().step_by(2).collect();
        let edges: Vec<usize> =
            (1..heard.len()).filter(|&frame| (heard[frame] - heard[frame - 1]).abs() > 0.5).collect();
        assert_eq!([edges[1] - edges[0], edges[2] - edges[0]], [72, 384]);

        player.meters.is_muted.store(true, Relaxed);
        assert_eq!(peak(&callback(&mut player, 2)[2 * 241..]), 0.0);
        events.push((start + Duration::from_millis(50), on)).unwrap();
        assert!(peak(&callback(&mut player, 3)) > 0.5);
    }
}
