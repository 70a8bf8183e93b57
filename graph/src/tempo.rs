//! Musical time. A beat is a quarter note in every meter, as it is in MIDI and in a DAW.

use std::ops::RangeInclusive;

/// Beats a minute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo(f64);

impl Tempo {
    pub const RANGE: RangeInclusive<f64> = 1.0..=1000.0;

    /// Clamped to [`Self::RANGE`]. NaN gives the slowest.
    pub fn new(bpm: f64) -> Self {
        Self(bpm.max(*Self::RANGE.start()).min(*Self::RANGE.end()))
    }

    pub fn bpm(self) -> f64 {
        self.0
    }
}

impl Default for Tempo {
    fn default() -> Self {
        Self(120.0)
    }
}

/// A time signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meter {
    numerator: u8,
    denominator: u8,
}

impl Meter {
    const MAX: u8 = 64;
    /// What [`Self::new`] takes.
    pub const RULE: &str = "1 to 64 notes of a value of 1, 2, 4, 8, 16, 32 or 64";

    pub fn new(numerator: u8, denominator: u8) -> Option<Self> {
        ((1..=Self::MAX).contains(&numerator) && denominator.is_power_of_two() && denominator <= Self::MAX)
            .then_some(Self { numerator, denominator })
    }

    pub fn numerator(self) -> u8 {
        self.numerator
    }

    pub fn denominator(self) -> u8 {
        self.denominator
    }

    /// A bar of 6/8 has three.
    pub fn beats_per_bar(self) -> f64 {
        4.0 * f64::from(self.numerator) / f64::from(self.denominator)
    }
}

impl Default for Meter {
    fn default() -> Self {
        Self { numerator: 4, denominator: 4 }
    }
}

/// What moves the transport. An engine starts with it playing from beat 0, at the patch's tempo.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum TransportChange {
    Play,
    Stop,
    /// Jumps to this beat.
    Locate(f64),
    /// Where a host or a tempo map stands. Its tempo takes the place of the patch's. A position near the
    /// transport's own corrects that, and any other is a jump.
    Follow {
        beats: f64,
        bpm: f64,
    },
    /// Takes the place of the patch's meter. A bar begins at the beat `bar_start`.
    Meter {
        meter: Meter,
        bar_start: f64,
    },
    /// Goes back to the patch's tempo and meter.
    Unfollow,
}

/// Where the transport stands at one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TransportState {
    /// From the start of the song. It is negative during a host's count-in.
    pub beats: f64,
    pub bpm: f64,
    pub meter: Meter,
    /// A beat on which some bar begins.
    pub bar_start: f64,
    pub is_playing: bool,
    /// It has started or jumped at this frame.
    pub has_jumped: bool,
}

impl Default for TransportState {
    fn default() -> Self {
        Self {
            beats: 0.0,
            bpm: Tempo::default().bpm(),
            meter: Meter::default(),
            bar_start: 0.0,
            is_playing: true,
            has_jumped: false,
        }
    }
}
