//! Hands a thing to the audio thread, and takes back the one before so that it is freed elsewhere.

use rtrb::{Consumer, Producer, PushError, RingBuffer};

pub fn slot<T>() -> (Hand<T>, Slot<T>) {
    let ((give, given), (spend, spent)) = (RingBuffer::new(1), RingBuffer::new(2));
    (Hand { give, spent, waiting: None }, Slot { given, spend, current: None })
}

pub struct Hand<T> {
    give: Producer<Option<T>>,
    spent: Consumer<Option<T>>,
    waiting: Option<Option<T>>,
}

impl<T> Hand<T> {
    pub fn put(&mut self, thing: Option<T>) {
        self.waiting = Some(thing);
        self.poll();
    }

    pub fn poll(&mut self) {
        while self.spent.pop().is_ok() {}
        if let Some(Err(PushError::Full(thing))) = self.waiting.take().map(|thing| self.give.push(thing)) {
            self.waiting = Some(thing);
        }
    }
}

pub struct Slot<T> {
    given: Consumer<Option<T>>,
    spend: Producer<Option<T>>,
    current: Option<T>,
}

impl<T> Slot<T> {
    pub fn current(&mut self) -> Option<&mut T> {
        if !self.spend.is_full()
            && let Ok(next) = self.given.pop()
        {
            // There is room, so this never drops it here.
            let _ = self.spend.push(std::mem::replace(&mut self.current, next));
        }
        self.current.as_mut()
    }
}
