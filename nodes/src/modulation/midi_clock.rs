//! Follows MIDI clock: smooths the jitter of its ticks, and interpolates the position between them.

use eigenpatch_graph::Transport;

const TICKS_PER_BEAT: f64 = 24.0;
const TICKS_PER_SIXTEENTH: u64 = 6;
/// The weight of each new gap in the moving average of a tick's length.
const TEMPO_SMOOTHING: f64 = 1.0 / 12.0;
/// A gap that is this many times the estimate, or this small a part of it, may be a new tempo.
const OUTLIER_RATIO: f64 = 4.0;
/// This many outliers in a row are taken as a new tempo.
const OUTLIERS_FOR_NEW_TEMPO: u8 = 3;

#[derive(Default)]
pub struct MidiClock {
    is_stopped: bool,
    /// The tick that was heard last, counted from the start of the song. `None` while it waits for one.
    last_tick: Option<u64>,
    next_tick: u64,
    samples_since: Option<f64>,
    samples_per_tick: Option<f64>,
    outliers: u8,
}

impl MidiClock {
    pub fn handle(&mut self, message: Transport) {
        match message {
            Transport::Tick => {
                if let Some(gap) = self.samples_since.replace(0.0) {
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
    pub fn advance(&mut self) -> Option<(f64, f64)> {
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
