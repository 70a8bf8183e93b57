//! Where all that is played comes together. The audio thread has only a queue of it, and takes no lock.

use super::OscMessage;
use crate::score::all_notes_off;
use eigenpatch_graph::{Event, Message, OscAddress};
use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

const QUEUE: usize = 8192;

pub type Stamped = (Instant, Event);

/// What has been played, for the main thread to learn from or act on.
#[derive(Clone, Debug, PartialEq)]
pub enum Heard {
    Event(Event),
    Osc(OscMessage),
}

/// What is plugged in, and how OSC fares.
#[derive(Clone, Default, PartialEq)]
pub struct Roster {
    pub gamepads: Vec<String>,
    /// Each with whether it is being played from.
    pub midi_ports: Vec<(String, bool)>,
    pub osc_dropped: u64,
}

#[derive(Clone, Default)]
pub struct Bus {
    state: Arc<Mutex<State>>,
    pub stir: Stir,
}

/// A flag that says that there is something new to show. The audio thread may raise it.
#[derive(Clone, Default)]
pub struct Stir(Arc<AtomicBool>);

impl Stir {
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn take(&self) -> bool {
        self.0.swap(false, Relaxed)
    }
}

#[derive(Default)]
struct State {
    to_player: Option<rtrb::Producer<Stamped>>,
    /// Something did not fit in the queue, perhaps a release.
    has_lost: bool,
    pads: BTreeMap<(u8, usize), Event>,
    heard: VecDeque<Heard>,
    roster: Roster,
}

impl State {
    fn play(&mut self, event: Event) {
        if let Message::Pad { control, .. } = event.message {
            self.pads.insert((event.channel, control as usize), event);
        }
        if let Some(queue) = &mut self.to_player {
            self.has_lost |= queue.push((Instant::now(), event)).is_err();
        }
    }

    fn tell(&mut self, heard: Heard) {
        if self.heard.len() == QUEUE {
            self.heard.pop_front();
        }
        self.heard.push_back(heard);
    }

    fn repeat_pads(&mut self) {
        self.pads.clone().into_values().for_each(|event| self.play(event));
    }
}

impl Bus {
    /// The queue for a new player, which is first told how the pads stand.
    pub fn attach(&self) -> rtrb::Consumer<Stamped> {
        let (mut state, (producer, consumer)) = (self.lock(), rtrb::RingBuffer::new(QUEUE));
        state.to_player = Some(producer);
        state.repeat_pads();
        consumer
    }

    pub fn play(&self, event: Event) {
        let mut state = self.lock();
        state.play(event);
        if !matches!(event.message, Message::Transport(_)) {
            state.tell(Heard::Event(event));
            self.stir.raise();
        }
    }

    pub fn play_osc(&self, message: OscMessage) {
        let mut state = self.lock();
        // A message with no number is a tap.
        let tap = [(0, 1.0), (0, 0.0)].into_iter().filter(|_| message.numbers.is_empty());
        for (argument, value) in message.numbers.iter().copied().enumerate().chain(tap) {
            state.play(Message::Osc { address: OscAddress::new(&message.address, argument), value }.on(0));
        }
        state.tell(Heard::Osc(message));
        self.stir.raise();
    }

    /// Call it several times a second.
    pub fn take_heard(&self) -> Vec<Heard> {
        let mut state = self.lock();
        if state.has_lost && state.to_player.as_ref().is_some_and(|queue| queue.slots() > QUEUE / 2) {
            state.has_lost = false;
            all_notes_off().for_each(|event| state.play(event));
            state.repeat_pads();
        }
        state.heard.drain(..).collect()
    }

    pub fn roster(&self) -> Roster {
        self.lock().roster.clone()
    }

    pub(super) fn edit_roster(&self, edit: impl FnOnce(&mut Roster)) {
        edit(&mut self.lock().roster);
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
