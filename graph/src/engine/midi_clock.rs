//! Follows MIDI clock: smooths the jitter of its ticks, and interpolates the position between them.

use crate::node::SongPosition;
use crate::{BLOCK, Event, Message, Timed, Transport};

const TICKS_PER_BEAT: f64 = 24.0;
const TICKS_PER_SIXTEENTH: u64 = 6;
/// The weight of each new gap in the moving average of a tick's length.
const TEMPO_SMOOTHING: f64 = 1.0 / 12.0;
/// A gap that is this many times the estimate, or this small a part of it, may be a new tempo.
const OUTLIER_RATIO: f64 = 4.0;
/// This many outliers in a row are taken as a new tempo.
const OUTLIERS_FOR_NEW_TEMPO: u8 = 3;

/// Another port's ticks are followed once these have been missing for so many.
const TICKS_UNTIL_LOST: f64 = 8.0;

/// It follows one port: the last to start or move the song, or else the first to tick.
pub(super) struct MidiClock {
    samples_per_minute: f64,
    port: Option<u8>,
    follower: Follower,
    /// At each frame of the block at which the clock runs.
    pub positions: [Option<SongPosition>; BLOCK],
}

impl MidiClock {
    pub fn new(rate: u32) -> Self {
        Self {
            samples_per_minute: 60.0 * f64::from(rate),
            port: None,
            follower: Follower::default(),
            positions: [None; BLOCK],
        }
    }

    pub fn run_block(&mut self, clock: u64, events: &[Timed]) {
        let is_of_clock =
            |timed: &&Timed| matches!(timed.event.message, Message::Transport(_) | Message::Tempo(_));
        let mut events = events.iter().filter(is_of_clock).peekable();
        if self.port.is_none() && events.peek().is_none() {
            return;
        }
        for frame in 0..BLOCK {
            while let Some(timed) = events.next_if(|timed| timed.frame <= clock + frame as u64) {
                self.handle(timed.event);
            }
            self.positions[frame] = self.follower.advance().map(|(beats, samples)| SongPosition {
                beats,
                bpm: (self.samples_per_minute / samples) as f32,
            });
        }
    }

    fn handle(&mut self, event: Event) {
        if self.port != Some(event.port()) {
            let takes_over = match event.message {
                Message::Transport(Transport::Start | Transport::Continue | Transport::Position(_)) => true,
                Message::Transport(Transport::Tick) => self.follower.is_lost(),
                _ => false,
            };
            if !takes_over && self.port.is_some() {
                return;
            }
            self.port = Some(event.port());
            self.follower.forget_tempo();
        }
        match event.message {
            Message::Transport(message) => self.follower.handle(message),
            Message::Tempo(bpm) if bpm.is_normal() && bpm > 0.0 => {
                self.follower.set_exact_tick(self.samples_per_minute / f64::from(bpm) / TICKS_PER_BEAT);
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct Follower {
    is_stopped: bool,
    /// The tick that was heard last, counted from the start of the song. `None` while it waits for one.
    last_tick: Option<u64>,
    next_tick: u64,
    samples_since: Option<f64>,
    samples_per_tick: Option<f64>,
    outliers: u8,
    /// The tempo has been stated, and is not measured.
    is_exact: bool,
}

impl Follower {
    fn is_lost(&self) -> bool {
        self.samples_since
            .zip(self.samples_per_tick)
            .is_some_and(|(since, length)| since > TICKS_UNTIL_LOST * length)
    }

    fn forget_tempo(&mut self) {
        self.samples_since = None;
        self.samples_per_tick = None;
        self.is_exact = false;
    }

    fn set_exact_tick(&mut self, samples: f64) {
        // The share of the tick that has passed stays as it is.
        if let (Some(since), Some(before)) = (&mut self.samples_since, self.samples_per_tick) {
            *since *= samples / before;
        }
        self.samples_per_tick = Some(samples);
        self.is_exact = true;
    }

    fn handle(&mut self, message: Transport) {
        match message {
            Transport::Tick => {
                if let Some(gap) = self.samples_since.replace(0.0).filter(|_| !self.is_exact) {
                    self.measure(gap);
                }
                if !self.is_stopped {
                    self.last_tick = Some(self.next_tick);
                    self.next_tick += 1;
                }
            }
            Transport::Start => {
                self.is_stopped = false;
                self.last_tick = None;
                self.next_tick = 0;
            }
            Transport::Continue => self.is_stopped = false,
            Transport::Stop => {
                self.is_stopped = true;
                self.last_tick = None;
            }
            Transport::Position(sixteenths) => self.next_tick = TICKS_PER_SIXTEENTH * u64::from(sixteenths),
        }
    }

    /// While it runs: the position in beats, and the samples in a beat. The position never passes a tick that has not
    /// arrived.
    fn advance(&mut self) -> Option<(f64, f64)> {
        let since = self.samples_since?;
        self.samples_since = Some(since + 1.0);
        let length = self.samples_per_tick.unwrap_or(f64::INFINITY);
        let ticks = self.last_tick? as f64 + (since / length).clamp(1e-4, 1.0 - 1e-4);
        Some((ticks / TICKS_PER_BEAT, length * TICKS_PER_BEAT))
    }

    fn measure(&mut self, gap: f64) {
        let gap = gap.max(1.0);
        let known = self.samples_per_tick.unwrap_or(gap);
        self.outliers = if (known / OUTLIER_RATIO..known * OUTLIER_RATIO).contains(&gap) {
            0
        } else {
            self.outliers % OUTLIERS_FOR_NEW_TEMPO + 1
        };
        self.samples_per_tick = Some(match self.outliers {
            0 => known + TEMPO_SMOOTHING * (gap - known),
            OUTLIERS_FOR_NEW_TEMPO => gap,
            _ => known,
        });
    }
}
