//! Cuts a block short when it has taken far too long, or when its host has given up.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

pub(crate) struct TimeLimit<'a> {
    deadline: Option<Instant>,
    interrupt: Option<&'a AtomicBool>,
    is_reached: AtomicBool,
}

impl<'a> TimeLimit<'a> {
    pub fn new(deadline: Option<Instant>, interrupt: Option<&'a AtomicBool>) -> Self {
        Self { deadline, interrupt, is_reached: false.into() }
    }

    /// As of the last [`Self::check`] on any thread.
    #[inline(always)]
    pub fn is_reached(&self) -> bool {
        self.is_reached.load(Relaxed)
    }

    /// It reads the clock, which takes as long as a light node.
    pub fn check(&self) -> bool {
        if self.interrupt.is_some_and(|flag| flag.load(Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() > deadline)
        {
            self.is_reached.store(true, Relaxed);
        }
        self.is_reached()
    }
}
