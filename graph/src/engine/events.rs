//! Gathers each block's events from a score and from live playing.

use crate::{BLOCK, Event, Message, Timed};
use std::collections::VecDeque;

/// More than this in one block wait for the next.
const MAX_IN_A_BLOCK: usize = 1024;
const MAX_HELD: usize = 512;
const MAX_AHEAD: usize = 4096;

pub(super) struct Events {
    live: rtrb::Consumer<Event>,
    /// Live events that have a frame of their own.
    ahead: VecDeque<Timed>,
    score: Vec<Timed>,
    played: usize,
    /// The notes and pad controls that were held before this block, then from `first_new` on this block's events.
    list: Vec<Timed>,
    first_new: usize,
}

impl Events {
    pub fn new(live: rtrb::Consumer<Event>) -> Self {
        Self {
            live,
            ahead: VecDeque::with_capacity(MAX_AHEAD),
            score: Vec::new(),
            played: 0,
            list: Vec::with_capacity(MAX_HELD + MAX_IN_A_BLOCK),
            first_new: 0,
        }
    }

    pub fn set_score(&mut self, mut score: Vec<Timed>) {
        score.sort_by_key(|timed| timed.frame);
        self.score = score;
        self.played = 0;
    }

    pub fn gather(&mut self, clock: u64) {
        self.keep_only_what_is_held();
        let is_full = |list: &Vec<Timed>| list.len() == self.first_new + MAX_IN_A_BLOCK;
        while !is_full(&self.list)
            && let Ok(event) = self.live.pop()
        {
            self.list.push(Timed { frame: clock, event });
        }
        while !is_full(&self.list) {
            let is_due = |timed: &Timed| timed.frame < clock + BLOCK as u64;
            let live = self.ahead.front().copied();
            let scored = self.score.get(self.played).copied();
            match (live.filter(is_due), scored.filter(is_due)) {
                (live, Some(scored)) if live.is_none_or(|live| scored.frame <= live.frame) => {
                    self.list.push(scored);
                    self.played += 1;
                }
                (Some(_), _) => self.list.extend(self.ahead.pop_front()),
                (None, _) => break,
            }
        }
    }

    pub fn add_ahead(&mut self, timed: Timed) -> bool {
        let has_room = self.ahead.len() < MAX_AHEAD;
        if has_room {
            let frame = self.ahead.back().map_or(timed.frame, |last| last.frame.max(timed.frame));
            self.ahead.push_back(Timed { frame, ..timed });
        }
        has_room
    }

    pub fn new_ones(&self) -> &[Timed] {
        &self.list[self.first_new..]
    }

    pub fn with_held_notes(&self) -> &[Timed] {
        &self.list
    }

    fn keep_only_what_is_held(&mut self) {
        let mut held = self.first_new;
        for index in self.first_new..self.list.len() {
            let timed = self.list[index];
            let ends = |note: Event| match (timed.event.message, note.message) {
                (message, Message::NoteOn { .. }) if message.is_of_a_port() => {
                    message.ends_all_notes() && note.port() == timed.event.port()
                }
                _ if note.channel != timed.event.channel => false,
                (
                    Message::NoteOn { key, .. } | Message::NoteOff { key },
                    Message::NoteOn { key: held, .. },
                ) => key == held,
                (Message::Pad { control, .. }, Message::Pad { control: held, .. }) => control == held,
                (message, Message::NoteOn { .. }) => message.ends_all_notes(),
                _ => false,
            };
            while let Some(ended) = self.list[..held].iter().position(|note| ends(note.event)) {
                self.list.copy_within(ended + 1..held, ended);
                held -= 1;
            }
            let lasts = match timed.event.message {
                Message::Pad { value, .. } => value != 0.0,
                message => matches!(message, Message::NoteOn { .. }),
            };
            if lasts && held < MAX_HELD {
                self.list[held] = timed;
                held += 1;
            }
        }
        self.list.truncate(held);
        self.first_new = held;
    }
}
