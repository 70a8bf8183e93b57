//! One instance, as all its threads share it. It knows nothing of CLAP's types.

mod engine;
mod state;

use eigenpatch_editor::{Notice, View};
use eigenpatch_runtime::audio::{Mode, SessionConfig};
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::files::vstpreset::PluginKind;
use eigenpatch_runtime::input::gamepad::{self, Connections};
use eigenpatch_runtime::output::Protection;
use eigenpatch_runtime::{Runtime, Worker};
use engine::EngineControl;
use state::KeptState;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// They hold nothing of an instance, and are here only so that their threads do not pile up.
static SPARE_GAMEPAD_CONNECTIONS: Connections = Connections::new();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Clap,
    /// Through clap-wrapper.
    Vst3,
}

pub struct Instance {
    pub kind: PluginKind,
    pub format: Format,
    pub runtime: Runtime,
    pub engine: EngineControl,
    /// In logical pixels. `None` until the window has been opened.
    window_size: Mutex<Option<(u32, u32)>>,
    /// The one that the window was closed in.
    view: Mutex<View>,
    gamepads: Mutex<Option<Worker>>,
    /// How often the user has changed a setting.
    setting_changes: AtomicU64,
    kept_state: Mutex<Option<KeptState>>,
    /// For the editor, whenever that is next open.
    notices: Mutex<Vec<Notice>>,
}

/// Each rises when there is something to tell the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Revisions {
    /// The project has changed.
    pub edits: u64,
    /// The parameters must be read again.
    pub panel: u64,
}

/// A panic in the editor must not take the instance with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Instance {
    pub fn new(kind: PluginKind, format: Format) -> std::io::Result<Self> {
        let config = SessionConfig {
            mode: Mode::LiveWithPictures,
            is_plugin: true,
            protection: Protection::None,
            ..SessionConfig::default()
        };
        let runtime = Runtime::new(Document::new(state::first_patch(kind), None), config)?;
        Ok(Self {
            kind,
            format,
            engine: EngineControl::new(runtime.clone()),
            runtime,
            window_size: Mutex::default(),
            view: Mutex::default(),
            gamepads: Mutex::default(),
            setting_changes: AtomicU64::default(),
            kept_state: Mutex::default(),
            notices: Mutex::default(),
        })
    }

    pub fn revisions(&self) -> Revisions {
        let running = self.runtime.lock();
        Revisions {
            edits: running.document().user_revision() + self.setting_changes.load(Relaxed),
            panel: running.panel_revision(),
        }
    }

    pub fn window_size(&self) -> Option<(u32, u32)> {
        *lock(&self.window_size)
    }

    pub fn view(&self) -> View {
        *lock(&self.view)
    }

    pub fn set_view(&self, view: View) {
        *lock(&self.view) = view;
    }

    pub fn set_window_size(&self, size: (u32, u32)) {
        *lock(&self.window_size) = Some(size);
    }

    pub fn uses_gamepad(&self) -> bool {
        lock(&self.gamepads).is_some()
    }

    pub fn set_uses_gamepad(&self, is_on: bool) {
        let mut gamepads = lock(&self.gamepads);
        if gamepads.is_some() != is_on {
            let started =
                is_on.then(|| gamepad::start(self.runtime.bus().clone(), Some(&SPARE_GAMEPAD_CONNECTIONS)));
            *gamepads = started.and_then(|started| {
                started
                    .inspect_err(|error| self.notify(format!("The gamepads cannot be read: {error:#}")))
                    .ok()
            });
            self.setting_changes.fetch_add(1, Relaxed);
        }
    }

    pub fn take_notices(&self) -> Vec<Notice> {
        std::mem::take(&mut lock(&self.notices))
    }

    fn notify(&self, warning: String) {
        lock(&self.notices).push(Notice::warning(warning));
    }
}
