//! What the runtime's lock guards.

use super::events::RuntimeEvent;
use crate::audio::{Meters, Recorder, Session, SessionConfig};
use crate::document::Document;
use crate::input::Bus;
use crate::param::Param;
use crossbeam::channel::Sender;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::Port;
use eigenpatch_nodes::REGISTRY;
use std::sync::Arc;
use std::time::Instant;

/// What [`Runtime::lock`](crate::Runtime::lock) gives. The audio thread never takes that lock.
pub struct RunningPatch {
    pub(super) document: Document,
    pub(super) config: SessionConfig,
    /// `None` until a host first asks for a processor.
    pub(super) session: Option<Session>,
    pub(super) recorder: Option<Recorder>,
    pub(super) has_input_node: bool,
    pub(super) params: Vec<Param>,
    /// Where the controller nodes stood at the last look, and when that was.
    pub(super) played: (Vec<(Port, f32)>, Instant),
    pub(super) bus: Bus,
    pub(super) meters: Arc<Meters>,
    pub(super) events: Sender<RuntimeEvent>,
}

impl RunningPatch {
    pub(crate) fn new(
        document: Document,
        config: SessionConfig,
        bus: Bus,
        meters: Arc<Meters>,
        events: Sender<RuntimeEvent>,
    ) -> Self {
        Self {
            has_input_node: has_input_node(document.patch()),
            document,
            config,
            session: None,
            recorder: None,
            params: Vec::new(),
            played: (Vec::new(), Instant::now()),
            bus,
            meters,
            events,
        }
    }

    pub fn document(&self) -> &Document {
        &self.document
    }
}

pub(super) fn has_input_node(patch: &Patch) -> bool {
    patch.has(REGISTRY, &|spec| spec.takes_sound)
}
