//! Events in time, for a patch to play.

use eigenpatch_graph::{Event, Message, Timed, Transport, TransportChange};

const CLOCKS_A_BEAT: f64 = 24.0;
const CLOCKS_A_SIXTEENTH: u64 = 6;
/// Twelve hours at 120 beats a minute. A damaged file may claim years.
const MAX_CLOCKS: u64 = 1 << 21;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TempoChange {
    pub seconds: f64,
    pub bpm: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    /// Seconds and events, in order.
    pub events: Vec<(f64, Event)>,
    pub seconds: f64,
    /// In order, from time zero. It is empty if the score has no tempo.
    pub tempo_map: Vec<TempoChange>,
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
        Self { events, seconds: SECONDS, tempo_map: Vec::new() }
    }

    /// The ports up to the last that it plays on.
    pub fn ports(&self) -> u8 {
        self.events.iter().map(|(_, event)| event.port() + 1).max().unwrap_or(1)
    }

    /// The events at `rate`. The end releases whatever is still held.
    pub fn timed(&self, rate: u32) -> Vec<Timed> {
        self.timed_from(0.0, rate)
    }

    /// The same from `start` seconds on. Controllers that have moved by then move at once.
    pub fn timed_from(&self, start: f64, rate: u32) -> Vec<Timed> {
        let is_past = |(seconds, event): &(f64, Event)| {
            *seconds < start
                && matches!(
                    event.message,
                    Message::NoteOn { .. }
                        | Message::NoteOff { .. }
                        | Message::Overlap
                        | Message::OlderNotesOff { .. }
                )
        };
        let releases = (0..self.ports()).map(|port| (self.seconds, Message::ReleaseAll.on_port(port, 0)));
        let events = self.events.iter().copied().filter(|event| !is_past(event));
        events
            .chain(releases)
            .map(|(seconds, event)| Timed { frame: frames_in(seconds - start, rate), event })
            .collect()
    }

    /// Leads the transport along the tempo map, from `start` seconds on. It keeps the last tempo after the end.
    pub fn transport_from(&self, start: f64, rate: u32) -> Vec<Timed> {
        let mut events = Vec::new();
        let mut beats_before = 0.0;
        for (index, change) in self.tempo_map.iter().enumerate() {
            let end = self.tempo_map.get(index + 1).map_or(f64::INFINITY, |next| next.seconds);
            let beats_in = |seconds: f64| (seconds - change.seconds) * change.bpm / 60.0;
            if end > start.max(change.seconds) {
                let frame = frames_in(change.seconds - start, rate);
                let beats = beats_before + beats_in(start + frame as f64 / f64::from(rate));
                let follow = TransportChange::Follow { beats, bpm: change.bpm };
                events.push(Timed { frame, event: Message::TransportChange(follow).on(0) });
            }
            beats_before += beats_in(end);
        }
        events
    }

    /// MIDI clock by the tempo map, from the first sixteenth at or after `start` to the end.
    pub fn clock_from(&self, start: f64, rate: u32) -> Vec<Timed> {
        // Rounding must not put a tick just before a change of tempo or the end that it falls on.
        const MARGIN_SECONDS: f64 = 1e-7;
        let mut events = Vec::new();
        let mut send = |seconds: f64, message: Message| {
            events.push(Timed { frame: frames_in(seconds - start, rate), event: message.on(0) });
        };
        let mut is_running = false;
        let mut next_clock = 0;
        let mut clocks_before = 0.0;
        for (index, change) in self.tempo_map.iter().enumerate() {
            let end = self.tempo_map.get(index + 1).map_or(self.seconds, |next| next.seconds);
            let clocks_a_second = change.bpm / 60.0 * CLOCKS_A_BEAT;
            if is_running {
                send(change.seconds, Message::Tempo(change.bpm as f32));
            }
            while let seconds = change.seconds + (next_clock as f64 - clocks_before) / clocks_a_second
                && seconds < end - MARGIN_SECONDS
                && next_clock < MAX_CLOCKS
            {
                if !is_running && seconds >= start && next_clock % CLOCKS_A_SIXTEENTH == 0 {
                    is_running = true;
                    let sixteenths = (next_clock / CLOCKS_A_SIXTEENTH) as u16;
                    send(seconds, Message::Transport(Transport::Position(sixteenths)));
                    send(seconds, Message::Transport(Transport::Continue));
                    send(seconds, Message::Tempo(change.bpm as f32));
                }
                if is_running {
                    send(seconds.max(change.seconds), Message::Transport(Transport::Tick));
                }
                next_clock += 1;
            }
            clocks_before += (end - change.seconds) * clocks_a_second;
        }
        if is_running {
            send(self.seconds, Message::Transport(Transport::Stop));
        }
        events
    }
}

/// Lifts every key and pedal of every port.
pub fn all_notes_off() -> impl Iterator<Item = Event> {
    (0..Event::PORTS).map(|port| Message::ReleaseAll.on_port(port, 0))
}

pub fn frames_in(seconds: f64, rate: u32) -> u64 {
    (seconds * f64::from(rate)).round() as u64
}
