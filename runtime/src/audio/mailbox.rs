//! Sends a value to the audio thread, and takes back the one before so that it is freed elsewhere.

use crossbeam::atomic::AtomicCell;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;

/// One pointer, which is swapped without a lock.
type Incoming<T> = AtomicCell<Option<Box<T>>>;

pub fn mailbox<T>(first: T) -> (MailboxSender<T>, Mailbox<T>) {
    const { assert!(Incoming::<T>::is_lock_free()) };
    let incoming = Arc::new(AtomicCell::new(None));
    // Each sending empties it, so at most the value before and this one are on their way back.
    let (garbage_out, garbage) = RingBuffer::new(2);
    (MailboxSender { incoming: incoming.clone(), garbage }, Mailbox { incoming, garbage_out, current: first })
}

pub struct MailboxSender<T> {
    incoming: Arc<Incoming<T>>,
    garbage: Consumer<Box<T>>,
}

impl<T> MailboxSender<T> {
    /// In place of any value that has not been received yet.
    pub fn send(&mut self, value: T) {
        self.poll();
        self.incoming.store(Some(value.into()));
    }

    /// Frees what has come back.
    pub fn poll(&mut self) {
        while self.garbage.pop().is_ok() {}
    }
}

pub struct Mailbox<T> {
    incoming: Arc<Incoming<T>>,
    garbage_out: Producer<Box<T>>,
    pub current: T,
}

impl<T> Mailbox<T> {
    /// Gives whether there was a new value.
    pub fn receive(&mut self) -> bool {
        if self.garbage_out.is_full() {
            return false;
        }
        let Some(mut value) = self.incoming.take() else { return false };
        std::mem::swap(&mut self.current, &mut value);
        // There is room, so this never drops it here.
        let _ = self.garbage_out.push(value);
        true
    }

    pub fn latest(&mut self) -> &mut T {
        self.receive();
        &mut self.current
    }
}
