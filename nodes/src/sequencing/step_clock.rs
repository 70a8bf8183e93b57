//! Counts steps, by a wired clock or by the transport, and keeps their place through the transport's jumps.

use crate::dsp::control::Trigger;
use eigenpatch_graph::TransportState;
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::SettingId;

/// Where the transport lands later than this after a step or a note, that is left out, since it would be off the grid.
pub const MAX_LATENESS_BEATS: f64 = 0.002;

choice!(
    pub enum StepLength {
        Sixteenth = "1/16",
        Eighth = "1/8",
        Quarter = "1/4",
        Half = "1/2",
        Whole = "1/1",
        ThirtySecond = "1/32",
        EighthTriplet = "1/8t",
        SixteenthTriplet = "1/16t",
    }
);

impl StepLength {
    pub fn per_beat(self) -> f64 {
        match self {
            Self::Whole => 0.25,
            Self::Half => 0.5,
            Self::Quarter => 1.0,
            Self::Eighth => 2.0,
            Self::EighthTriplet => 3.0,
            Self::Sixteenth => 4.0,
            Self::SixteenthTriplet => 6.0,
            Self::ThirtySecond => 8.0,
        }
    }
}

pub const CLOCK_INPUT: Input =
    Input::gate("clock", "Each rise is a step. With no wire it follows the transport.").shapes_node();
pub const RESET_INPUT: Input = Input::gate("reset", "After a rise, the next step is the first.").minor();
pub const SWING_INPUT: Input =
    Input::number("swing", "With no clock: how late every second step is, as a share of a step.")
        .range(0.0, 0.9)
        .minor();
pub const STEP_SETTING: Setting =
    Setting::choice::<StepLength>("step", "With no clock: the note value of a step. A t makes triplets.");

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Wire,
    Transport(StepLength),
}

impl Source {
    pub fn of(build: &Build, clock: InputId, step: SettingId) -> Self {
        build.wired_size(clock).map_or(Self::Transport(build.settings.choice(step)), |_| Self::Wire)
    }
}

#[derive(Clone, Copy)]
pub struct Step {
    /// Counted from 0.
    pub index: u64,
    /// Whether it is the one after the last.
    pub follows: bool,
}

#[derive(Clone, Copy, Default)]
pub struct StepClock {
    /// For the first part of a step, or as long as a wired clock is.
    pub is_high: bool,
    /// Of the step that is playing, as a share of it. Only the transport tells it.
    pub phase: Option<f64>,
    clock: Trigger,
    reset: Trigger,
    last: Option<u64>,
    has_run: bool,
    /// By the transport: its own count, and what that was at the last reset.
    position: Option<u64>,
    origin: u64,
    is_reset: bool,
    /// By a wire: the beat of the last tick, and the two intervals before it.
    last_beats: Option<f64>,
    intervals: [f64; 2],
    needs_placing: bool,
}

impl StepClock {
    /// Gives the step that begins at this frame.
    #[inline(always)]
    pub fn tick(
        &mut self,
        source: Source,
        transport: &TransportState,
        [clock, reset, swing]: [f32; 3],
    ) -> Option<Step> {
        let lands = !std::mem::replace(&mut self.has_run, true) || transport.has_jumped;
        if lands {
            self.last = None;
            self.position = None;
            self.origin = 0;
            self.last_beats = None;
            self.needs_placing = transport.beats > MAX_LATENESS_BEATS;
        }
        if self.reset.rises(reset) {
            self.last = None;
            self.is_reset = true;
            self.needs_placing = false;
        }
        let index = match source {
            Source::Wire => self.by_wire(transport, clock),
            Source::Transport(length) => self.by_transport(transport, length.per_beat(), swing.into()),
        }?;
        Some(Step { index, follows: self.last.replace(index).is_some_and(|last| last + 1 == index) })
    }

    /// Goes through a whole block with these steady inputs, if no step begins or ends in it. Else it stays where it is.
    #[inline(always)]
    pub fn skip_block<S: Simd>(&mut self, io: &Io<S>, source: Source, inputs: [f32; 3]) -> Option<()> {
        let mut later = Some(*self).filter(|clock| clock.has_run && io.is_transport_steady())?;
        // The transport only goes forward, so what holds at both ends holds between them.
        for frame in [0, BLOCK - 1] {
            if later.tick(source, &io.transport(frame), inputs).is_some() || later.is_high != self.is_high {
                return None;
            }
        }
        *self = later;
        Some(())
    }

    #[inline(always)]
    fn by_wire(&mut self, transport: &TransportState, clock: f32) -> Option<u64> {
        let rises = self.clock.rises(clock);
        self.is_high = self.clock.is_high;
        self.phase = None;
        if !rises {
            return None;
        }
        if let Some(before) = self.last_beats.replace(transport.beats) {
            self.intervals = [self.intervals[1], transport.beats - before];
        }
        let step_beats = self.needs_placing.then(|| musical_length(self.intervals)).flatten();
        self.needs_placing &= step_beats.is_none();
        // The margin is for rounding. A swung tick is late, and never early.
        let placed = step_beats.map(|length| (transport.beats / length + 0.05) as u64);
        Some(placed.unwrap_or(self.last.map_or(0, |last| last + 1)))
    }

    #[inline(always)]
    fn by_transport(&mut self, transport: &TransportState, per_beat: f64, swing: f64) -> Option<u64> {
        if !transport.is_playing || transport.beats < 0.0 {
            self.is_high = false;
            self.phase = None;
            return None;
        }
        let pairs = transport.beats * per_beat / 2.0;
        let whole_pairs = pairs as i64;
        let in_pair = 2.0 * (pairs - whole_pairs as f64);
        let second = 1.0 + swing;
        let is_second = in_pair >= second;
        let phase = if is_second { (in_pair - second) / (2.0 - second) } else { in_pair / second };
        let position = 2 * whole_pairs as u64 + u64::from(is_second);
        // A swing that grows can move a step's start past the present, and must not play it twice.
        let begins = self.position.map_or(phase <= MAX_LATENESS_BEATS * per_beat, |before| position > before);
        self.position = self.position.max(Some(position));
        self.is_high = (self.is_high || begins) && phase < 0.5;
        self.phase = Some(phase);
        if begins && std::mem::take(&mut self.is_reset) {
            self.origin = position;
        }
        begins.then(|| position.saturating_sub(self.origin))
    }
}

/// The mean of two intervals, which swing leaves as it is, if that is a musical number of beats.
fn musical_length(intervals: [f64; 2]) -> Option<f64> {
    let mean = (intervals[0] + intervals[1]) / 2.0;
    let candidates = [(mean * 48.0).round() / 48.0, mean.recip().round().recip()];
    candidates.into_iter().find(|length| intervals[0] > 0.0 && *length > 0.0 && (length - mean).abs() < 5e-4)
}

/// A gate that drops for a sample where a note begins while it is high, so that each note has a rise.
#[derive(Clone, Copy, Default)]
pub struct NoteGate {
    pub is_high: bool,
}

impl NoteGate {
    #[inline(always)]
    pub fn tick(&mut self, is_wanted: bool, begins: bool) -> f32 {
        self.is_high = is_wanted && !(begins && self.is_high);
        self.is_high.into()
    }
}
