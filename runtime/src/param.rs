//! An input that a host automates.

use eigenpatch_graph::ParamId;
use eigenpatch_graph::patch::Port;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const NOTHING_NEW: u32 = f32::NAN.to_bits();

/// For [`Processor::set_param`](crate::audio::Processor::set_param). It holds through edits and changes of rate.
///
/// The runtime keeps a reference until all others are gone, so the audio thread may drop one without freeing.
#[derive(Clone)]
pub struct Param(Arc<Shared>);

struct Shared {
    port: Port,
    id: ParamId,
    /// The bits of the last value that the audio thread has set, until the patch has taken it.
    latest: AtomicU32,
}

impl Param {
    pub(crate) fn new(port: Port) -> Self {
        Self(Arc::new(Shared { id: ParamId::new(&port), port, latest: NOTHING_NEW.into() }))
    }

    pub fn port(&self) -> &Port {
        &self.0.port
    }

    pub(crate) fn id(&self) -> ParamId {
        self.0.id
    }

    pub(crate) fn publish(&self, value: f32) {
        self.0.latest.store(value.to_bits(), Relaxed);
    }

    pub(crate) fn take_latest(&self) -> Option<f32> {
        Some(f32::from_bits(self.0.latest.swap(NOTHING_NEW, Relaxed))).filter(|value| value.is_finite())
    }

    pub(crate) fn is_held_elsewhere(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}
