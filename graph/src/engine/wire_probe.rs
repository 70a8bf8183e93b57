//! A ring buffer of the one output that the editor probes, and whether the editor is idle or closed.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};

const LENGTH: usize = 8192;

/// The reader may meet samples that are being written over. That can only spoil one picture.
pub(crate) struct WireProbe {
    pub is_idle: AtomicBool,
    pub is_hidden: AtomicBool,
    /// Each node is reported on only as far as its `Detail` asks.
    pub is_selective: AtomicBool,
    samples: Vec<AtomicU32>,
    written: AtomicUsize,
}

impl Default for WireProbe {
    fn default() -> Self {
        Self {
            is_idle: false.into(),
            is_hidden: false.into(),
            is_selective: false.into(),
            samples: (0..LENGTH).map(|_| 0.into()).collect(),
            written: 0.into(),
        }
    }
}

impl WireProbe {
    pub fn clear(&self) {
        self.written.store(0, Ordering::Release);
    }

    pub fn extend(&self, samples: impl Iterator<Item = f32>) {
        let mut written = self.written.load(Ordering::Relaxed);
        for sample in samples {
            self.samples[written % LENGTH].store(sample.to_bits(), Ordering::Relaxed);
            written = written.wrapping_add(1);
        }
        self.written.store(written, Ordering::Release);
    }

    pub fn latest(&self, count: usize) -> Vec<f32> {
        let end = self.written.load(Ordering::Acquire);
        (end.saturating_sub(count.min(LENGTH))..end)
            .map(|index| f32::from_bits(self.samples[index % LENGTH].load(Ordering::Relaxed)))
            .collect()
    }
}
