//! What the runtime's lock guards.

use super::events::RuntimeEvent;
use crate::audio::{Meters, Recorder, Session, SessionConfig, WantedInput};
use crate::document::Document;
use crate::input::{Bus, ScorePlayer};
use crate::panel::{Cause, Slots};
use crossbeam::channel::Sender;
use eigenpatch_graph::patch::Port;
use std::sync::Arc;
use std::time::Instant;

/// What [`Runtime::lock`](crate::Runtime::lock) gives. The audio thread never takes that lock.
pub struct RunningPatch {
    pub(super) document: Document,
    pub(super) config: SessionConfig,
    /// `None` until a host first asks for a processor.
    pub(super) session: Option<Session>,
    pub(super) recorder: Option<Recorder>,
    pub(super) wanted_input: Option<WantedInput>,
    pub(super) score_player: Option<ScorePlayer>,
    pub(super) slots: Slots,
    /// No editor is open, in a plugin.
    pub(super) is_hidden: bool,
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
        let mut slots = Slots::default();
        slots.follow(document.patch(), Cause::Opening);
        Self {
            slots,
            is_hidden: config.is_plugin,
            wanted_input: WantedInput::by(document.patch()),
            document,
            config,
            session: None,
            recorder: None,
            score_player: None,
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
