//! Turns what is played into written notes.

use eigenpatch_graph::Message;
use eigenpatch_graph::node::outgoing::RecordedNote;
use eigenpatch_graph::notes::Note;

const KEYS: usize = 128;

#[derive(Clone, Copy)]
struct Begun {
    recorded: RecordedNote,
    /// What `elapsed` was at its start.
    since: f64,
    is_down: bool,
}

pub struct Recorder {
    /// In beats. It never jumps, so a note keeps its length over a host's loop.
    pub elapsed: f64,
    pub finished: Vec<RecordedNote>,
    begun: [Option<Begun>; KEYS],
    is_pedal_down: bool,
}

impl Recorder {
    pub fn new() -> Self {
        Self {
            elapsed: 0.0,
            finished: Vec::with_capacity(2 * KEYS),
            begun: [None; KEYS],
            is_pedal_down: false,
        }
    }

    /// `place` is the pattern and the beat, while it is recording. The sustain pedal makes notes longer.
    pub fn handle(&mut self, message: Message, place: Option<(usize, f64)>) {
        match message {
            Message::NoteOff { key } | Message::NoteOn { key, velocity: 0 } => {
                if let Some(begun) = &mut self.begun[usize::from(key) % KEYS] {
                    begun.is_down = false;
                }
            }
            Message::NoteOn { key, velocity } => {
                self.finish(usize::from(key) % KEYS);
                self.begun[usize::from(key) % KEYS] = place.map(|(pattern, beat)| {
                    let note =
                        Note { beat, key: key.into(), length: 0.0, velocity: f64::from(velocity) / 127.0 };
                    Begun { recorded: RecordedNote { pattern, note }, since: self.elapsed, is_down: true }
                });
            }
            Message::Control { controller: Message::SUSTAIN_PEDAL, value } => {
                self.is_pedal_down = value >= 64
            }
            _ => self.is_pedal_down &= !message.ends_all_notes(),
        }
        for key in 0..KEYS {
            if message.ends_all_notes()
                || !self.is_pedal_down && self.begun[key].is_some_and(|begun| !begun.is_down)
            {
                self.finish(key);
            }
        }
    }

    fn finish(&mut self, key: usize) {
        if let Some(Begun { mut recorded, since, .. }) = self.begun[key].take()
            && self.finished.len() < self.finished.capacity()
        {
            recorded.note.length = self.elapsed - since;
            self.finished.push(recorded);
        }
    }
}
