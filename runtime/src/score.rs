//! Events in time, for a patch to play.

use eigenpatch_graph::{Event, Message, Timed};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    /// Seconds and events, in order.
    pub events: Vec<(f64, Event)>,
    pub seconds: f64,
}

impl Score {
    /// A rising figure and two chords, soft and loud, low and high: enough to judge an instrument by.
    pub fn phrase() -> Self {
        const SECONDS: f64 = 6.5;
        /// Start, end, velocity and keys.
        const NOTES: [(f64, f64, u8, &[u8]); 7] = [
            (0.0, 1.9, 90, &[50]),
            (0.4, 1.9, 70, &[57]),
            (0.8, 1.9, 80, &[65]),
            (1.2, 1.9, 100, &[69]),
            (2.0, 3.9, 80, &[46, 58, 62, 65]),
            (3.0, 3.9, 110, &[76]),
            (4.0, SECONDS, 90, &[41, 57, 60, 67, 72]),
        ];
        let mut events = Vec::new();
        for (start, end, velocity, keys) in NOTES {
            for &key in keys {
                events.extend([
                    (start, Message::NoteOn { key, velocity }.on(0)),
                    (end, Message::NoteOff { key }.on(0)),
                ]);
            }
        }
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { events, seconds: SECONDS }
    }

    /// The rest of it. Controllers that have moved by then move at once.
    pub fn after(&self, start: f64) -> Self {
        let is_past = |(seconds, event): &(f64, Event)| {
            *seconds < start && matches!(event.message, Message::NoteOn { .. } | Message::NoteOff { .. })
        };
        let events = self
            .events
            .iter()
            .filter(|event| !is_past(event))
            .map(|&(seconds, event)| ((seconds - start).max(0.0), event));
        Self { events: events.collect(), seconds: (self.seconds - start).max(0.0) }
    }

    /// The events at `rate`. The end releases whatever is still held.
    pub fn timed(&self, rate: u32) -> Vec<Timed> {
        let releases = all_notes_off().map(|event| (self.seconds, event));
        let timed = |(seconds, event): (f64, Event)| Timed { frame: frames_in(seconds, rate), event };
        self.events.iter().copied().chain(releases).map(timed).collect()
    }
}

pub fn all_notes_off() -> impl Iterator<Item = Event> {
    (0..16).map(|channel| Message::Control { controller: Message::ALL_NOTES_OFF, value: 0 }.on(channel))
}

pub fn frames_in(seconds: f64, rate: u32) -> u64 {
    (seconds * f64::from(rate)).round() as u64
}
