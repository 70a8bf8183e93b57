//! What notes snap to.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    /// The note value: 16 is a sixteenth.
    denominator: u8,
    is_triplet: bool,
}

impl Grid {
    pub const ALL: [Self; 9] = {
        const fn grid(denominator: u8, is_triplet: bool) -> Grid {
            Grid { denominator, is_triplet }
        }
        [
            grid(1, false),
            grid(2, false),
            grid(4, false),
            grid(4, true),
            grid(8, false),
            grid(8, true),
            grid(16, false),
            grid(16, true),
            grid(32, false),
        ]
    };

    pub fn beats(self) -> f64 {
        4.0 / f64::from(self.denominator) * if self.is_triplet { 2.0 / 3.0 } else { 1.0 }
    }

    pub fn nearest(self, beats: f64) -> f64 {
        (beats / self.beats()).round() * self.beats()
    }

    /// The margin is for a time that has been written with six decimals.
    pub fn at_or_before(self, beats: f64) -> f64 {
        (beats / self.beats() + 1e-4).floor() * self.beats()
    }

    pub fn at_or_after(self, beats: f64) -> f64 {
        -self.at_or_before(-beats)
    }
}

impl Default for Grid {
    fn default() -> Self {
        Self { denominator: 16, is_triplet: false }
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "1/{}{}", self.denominator, if self.is_triplet { " triplets" } else { "" })
    }
}
