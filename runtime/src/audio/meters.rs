//! What the audio callback and the other threads tell one another, through atomics.

use std::sync::atomic::{
    AtomicBool, AtomicU32, AtomicU64,
    Ordering::{Relaxed, SeqCst},
};
use std::time::Duration;

/// A peak-hold of values from zero up. Such floats order as their bits do.
#[derive(Default)]
pub struct Gauge(AtomicU32);

impl Gauge {
    pub(super) fn raise(&self, value: f32) {
        self.0.fetch_max(value.to_bits(), Relaxed);
    }

    pub(super) fn set(&self, value: f32) {
        self.0.store(value.to_bits(), Relaxed);
    }

    pub fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }

    pub fn take(&self) -> f32 {
        f32::from_bits(self.0.swap(0, Relaxed))
    }
}

#[derive(Default)]
pub struct Meters {
    /// A callback's time as a share of its deadline: the most ever, and the most since it was taken.
    pub peak_load: Gauge,
    pub recent_load: Gauge,
    pub(super) overload: Gauge,
    /// Seconds by which a note that is played in time with the sound lands late. A plugin's host makes up for its own.
    pub(crate) round_trip: Gauge,
    xruns: AtomicU32,
    pub(super) late_callbacks: AtomicU32,
    pub(super) microseconds_late: AtomicU64,
    /// That the present engine has played.
    pub(super) frames: AtomicU64,
    /// Counts the starts and the ends of callbacks, so it is odd during one.
    pub(super) callbacks: AtomicU32,
    pub(super) is_interrupted: AtomicBool,
    pub(super) is_finished: AtomicBool,
    is_muted: AtomicBool,
    is_latched: AtomicBool,
}

impl Meters {
    /// Whether the session's seconds have been played.
    pub fn is_finished(&self) -> bool {
        self.is_finished.load(Relaxed)
    }

    /// By how much all the callbacks together have overrun their deadlines.
    pub fn time_late(&self) -> Duration {
        Duration::from_micros(self.microseconds_late.load(Relaxed))
    }

    pub fn is_muted(&self) -> bool {
        self.is_muted.load(Relaxed)
    }

    pub fn is_latched(&self) -> bool {
        self.is_latched.load(Relaxed)
    }

    /// While it is on, a chord sounds on after its keys have come up, until the next one.
    pub fn set_latched(&self, is_latched: bool) {
        self.is_latched.store(is_latched, Relaxed);
    }

    /// The highest peak that the limiter has caught since the last call.
    pub fn take_overload(&self) -> Option<f32> {
        Some(self.overload.take()).filter(|&peak| peak > 0.0)
    }

    /// Silences everything within a few milliseconds, until the next note or button.
    pub fn set_muted(&self, is_muted: bool) {
        self.is_muted.store(is_muted, Relaxed);
    }

    /// Makes the processor give silence, until a host next asks for it, and waits for the callback that is running.
    /// Call it before stopping a stream: JACK cancels a thread that is still in its callback, which aborts the process.
    pub fn interrupt_callbacks(&self) {
        self.is_interrupted.store(true, SeqCst);
        let callback = self.callbacks.load(SeqCst);
        while callback % 2 == 1 && self.callbacks.load(SeqCst) == callback {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    pub fn count_xrun(&self) {
        self.xruns.fetch_add(1, Relaxed);
    }

    /// Not every host reports xruns, and one that does reports our late callbacks too.
    pub fn dropouts(&self) -> u32 {
        self.xruns.load(Relaxed).max(self.late_callbacks.load(Relaxed))
    }
}
