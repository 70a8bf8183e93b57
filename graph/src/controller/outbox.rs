//! A queue to the audio thread that loses nothing when it is full.

use rtrb::PushError;
use std::collections::VecDeque;

pub struct Outbox<T> {
    queue: rtrb::Producer<T>,
    overflow: VecDeque<T>,
}

impl<T> Outbox<T> {
    pub fn new(queue: rtrb::Producer<T>) -> Self {
        Self { queue, overflow: VecDeque::new() }
    }

    pub fn send(&mut self, item: T) {
        self.overflow.push_back(item);
        self.flush();
    }

    /// Whether everything has gone.
    pub fn flush(&mut self) -> bool {
        while let Some(item) = self.overflow.pop_front() {
            if let Err(PushError::Full(item)) = self.queue.push(item) {
                self.overflow.push_front(item);
                return false;
            }
        }
        true
    }
}
