//! Sends a value to the audio thread, and takes back the one before so that it is freed elsewhere.

use rtrb::{Consumer, Producer, PushError, RingBuffer};

pub fn slot<T>() -> (SlotSender<T>, Slot<T>) {
    let (to_audio, incoming) = RingBuffer::new(1);
    let (garbage_out, garbage) = RingBuffer::new(2);
    (SlotSender { to_audio, garbage, waiting: None }, Slot { incoming, garbage_out, current: None })
}

pub struct SlotSender<T> {
    to_audio: Producer<Option<T>>,
    garbage: Consumer<Option<T>>,
    waiting: Option<Option<T>>,
}

impl<T> SlotSender<T> {
    pub fn send(&mut self, value: Option<T>) {
        self.waiting = Some(value);
        self.poll();
    }

    pub fn poll(&mut self) {
        while self.garbage.pop().is_ok() {}
        if let Some(Err(PushError::Full(value))) = self.waiting.take().map(|value| self.to_audio.push(value))
        {
            self.waiting = Some(value);
        }
    }
}

pub struct Slot<T> {
    incoming: Consumer<Option<T>>,
    garbage_out: Producer<Option<T>>,
    current: Option<T>,
}

impl<T> Slot<T> {
    pub fn current(&mut self) -> Option<&mut T> {
        if !self.garbage_out.is_full()
            && let Ok(next) = self.incoming.pop()
        {
            // There is room, so this never drops it here.
            let _ = self.garbage_out.push(std::mem::replace(&mut self.current, next));
        }
        self.current.as_mut()
    }
}
