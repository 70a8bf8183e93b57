//! The handle that hosts and editors share, and the threads that keep a patch running without them.

use crate::audio::{Meters, SessionConfig};
use crate::document::{Autosave, Document, Record};
use crate::input::Bus;
use crate::panel::SlotPositions;
use crate::running_patch::{RunningPatch, RuntimeEvent};
use crate::score::Score;
use crate::send::SendQueues;
use crate::worker::Worker;
use crossbeam::channel::{Receiver, Sender, bounded};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

const POLL_PERIOD: Duration = Duration::from_millis(25);
/// In a plugin whose window is closed, where each waking of the thread counts against a silent instance.
const RESTING_POLL_PERIOD: Duration = Duration::from_millis(250);
const AUTOSAVE_PERIOD: Duration = Duration::from_millis(250);
const MAX_UNREAD_EVENTS: usize = 16;

/// Its threads are stopped and joined when the last clone is dropped.
#[derive(Clone)]
pub struct Runtime(Arc<Shared>);

struct Shared {
    _poller: Worker,
    autosaver: OnceLock<Worker>,
    patch: Arc<Mutex<RunningPatch>>,
    /// Whoever needs both locks takes this one first.
    autosave: Arc<Mutex<Autosave>>,
    bus: Bus,
    sent: SendQueues,
    meters: Arc<Meters>,
    slot_positions: Arc<SlotPositions>,
    events: (Sender<RuntimeEvent>, Receiver<RuntimeEvent>),
}

/// A panic in an editor must not take the patch with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Runtime {
    /// It makes no sound until a host runs its [`RunningPatch::processor`].
    pub fn new(document: Document, config: SessionConfig) -> std::io::Result<Self> {
        let bus = Bus::default();
        bus.reserve_midi_ports(config.score.as_ref().map_or(0, Score::ports));
        let sent = config.sent.clone();
        let meters = Arc::new(Meters::default());
        let events = bounded(MAX_UNREAD_EVENTS);
        let patch = Arc::new(Mutex::new(RunningPatch::new(
            document,
            config,
            bus.clone(),
            meters.clone(),
            events.0.clone(),
        )));
        let slot_positions = lock(&patch).slot_positions();
        let polled = patch.clone();
        let _poller = Worker::start("runtime", move |stop| {
            let mut period = POLL_PERIOD;
            while stop.sleep(period) {
                let mut running = lock(&polled);
                running.poll();
                period = if running.is_at_rest() { RESTING_POLL_PERIOD } else { POLL_PERIOD };
            }
        })?;
        Ok(Self(Arc::new(Shared {
            _poller,
            autosaver: OnceLock::new(),
            patch,
            autosave: Arc::default(),
            bus,
            sent,
            meters,
            slot_positions,
            events,
        })))
    }

    pub fn lock(&self) -> MutexGuard<'_, RunningPatch> {
        lock(&self.0.patch)
    }

    pub fn bus(&self) -> &Bus {
        &self.0.bus
    }

    pub fn sent(&self) -> &SendQueues {
        &self.0.sent
    }

    pub fn meters(&self) -> &Meters {
        &self.0.meters
    }

    pub fn slot_positions(&self) -> &SlotPositions {
        &self.0.slot_positions
    }

    pub fn take_events(&self) -> Vec<RuntimeEvent> {
        self.0.events.1.try_iter().collect()
    }

    /// From now on, unsaved work is kept in a recovery file under the user's `data` folder.
    pub fn start_autosave(&self, data: Option<&Path>) -> std::io::Result<()> {
        self.autosave().set_data_folder(data);
        let autosave = self.0.autosave.clone();
        let patch = self.0.patch.clone();
        let events = self.0.events.0.clone();
        let worker = Worker::start("autosave", move |stop| {
            while stop.sleep(AUTOSAVE_PERIOD) {
                let revision = lock(&patch).document().revision();
                let outcome =
                    lock(&autosave).keep_if_due(revision, || Record::of_unsaved(lock(&patch).document()));
                if let Err(error) = outcome {
                    let _ = events.try_send(RuntimeEvent::AutosaveFailed(error));
                }
            }
        })?;
        // A second one is dropped, which stops it.
        let _ = self.0.autosaver.set(worker);
        Ok(())
    }

    pub fn autosave(&self) -> MutexGuard<'_, Autosave> {
        lock(&self.0.autosave)
    }
}
