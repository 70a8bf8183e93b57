//! The transport's motion between two of its changes.

use crate::TransportState;

/// In beats. Rounding, ours or a host's, must not make a tick a frame late.
const ROUNDING_MARGIN: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(crate) struct TransportSegment {
    /// Counted from the engine's start.
    pub first_frame: u64,
    /// At the first frame.
    pub start: TransportState,
    pub beats_per_frame: f64,
    /// After a small correction backwards the position waits here, so that no beat passes twice.
    pub min_beats: f64,
}

impl TransportSegment {
    /// Computed from the start and not accumulated, so it never drifts.
    #[inline(always)]
    pub fn exact_beats(&self, frame: u64) -> f64 {
        self.start.beats + frame.saturating_sub(self.first_frame) as i64 as f64 * self.beats_per_frame
    }

    #[inline(always)]
    pub fn state_at(&self, frame: u64) -> TransportState {
        TransportState {
            beats: self.exact_beats(frame).max(self.min_beats) + ROUNDING_MARGIN,
            has_jumped: self.start.has_jumped && frame == self.first_frame,
            ..self.start
        }
    }
}
