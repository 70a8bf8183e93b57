//! From the audio thread to the threads that send.

use eigenpatch_graph::Event;
use eigenpatch_graph::node::outgoing::OscValues;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const MIDI_QUEUE: usize = 8192;
const OSC_QUEUE: usize = 1024;
/// What is older was queued while nothing was sending.
const MAX_AGE: Duration = Duration::from_millis(500);

/// Each item has the time at which its frame is heard.
type Queue<T> = Mutex<Option<Consumer<(Instant, T)>>>;

#[derive(Clone, Default)]
pub struct SendQueues(Arc<Shared>);

#[derive(Default)]
struct Shared {
    midi: Queue<Event>,
    osc: Queue<OscValues>,
    /// Some MIDI is missing, perhaps the end of a note.
    has_gap: AtomicBool,
    /// Another engine has taken over, which knows nothing of the notes of the last.
    is_renewed: AtomicBool,
}

/// The audio thread's end.
pub(crate) struct SendProducers {
    midi: Producer<(Instant, Event)>,
    osc: Producer<(Instant, OscValues)>,
    queues: SendQueues,
}

impl SendQueues {
    /// For a new processor.
    pub(crate) fn attach(&self) -> SendProducers {
        fn renew<T>(queue: &Queue<T>, capacity: usize) -> Producer<(Instant, T)> {
            let (producer, consumer) = RingBuffer::new(capacity);
            *queue.lock().unwrap_or_else(PoisonError::into_inner) = Some(consumer);
            producer
        }
        self.0.is_renewed.store(true, Relaxed);
        SendProducers {
            midi: renew(&self.0.midi, MIDI_QUEUE),
            osc: renew(&self.0.osc, OSC_QUEUE),
            queues: self.clone(),
        }
    }

    /// The next that is due at `now`, and whether it is stale.
    pub(super) fn next_midi(&self, now: Instant) -> Option<(Event, bool)> {
        next(&self.0.midi, now)
    }

    pub(super) fn next_osc(&self, now: Instant) -> Option<OscValues> {
        Some(next(&self.0.osc, now)?.0)
    }

    pub(super) fn take_renewal(&self) -> bool {
        self.0.is_renewed.swap(false, Relaxed)
    }

    pub(super) fn take_gap(&self) -> bool {
        self.0.has_gap.swap(false, Relaxed)
    }
}

fn next<T: Copy>(queue: &Queue<T>, now: Instant) -> Option<(T, bool)> {
    let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
    let consumer = queue.as_mut()?;
    consumer.peek().ok().filter(|(due, _)| *due <= now)?;
    consumer.pop().ok().map(|(due, item)| (item, now - due > MAX_AGE))
}

impl SendProducers {
    pub fn midi(&mut self, due: Instant, event: Event) {
        if self.midi.push((due, event)).is_err() {
            self.queues.0.has_gap.store(true, Relaxed);
        }
    }

    pub fn osc(&mut self, due: Instant, message: OscValues) {
        let _ = self.osc.push((due, message));
    }
}
