//! The instance as the host's threads see it, and what the host is told of it.

use crate::instance::{Format, Instance, Revisions};
use crate::window::EditorWindow;
use clack_extensions::log::{HostLog, LogSeverity};
use clack_extensions::params::{HostParams, ParamRescanFlags};
use clack_extensions::state::HostState;
use clack_plugin::prelude::*;
use eigenpatch_runtime::midi::HeldMidi;
use std::cell::Cell;
use std::ffi::CString;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Release};

pub struct Shared<'a> {
    pub host: HostSharedHandle<'a>,
    pub instance: Arc<Instance>,
    /// A state has been loaded, and the audio thread is to give the host every slot's position.
    pub has_unsent_positions: AtomicBool,
}

impl<'a> PluginShared<'a> for Shared<'a> {}

impl<'a> Shared<'a> {
    pub fn new(host: HostSharedHandle<'a>, instance: Instance) -> Self {
        Self { host, instance: instance.into(), has_unsent_positions: AtomicBool::default() }
    }

    /// Ardour 7.3 holds a lock while it loads a VST3 preset, and takes the same lock for a rescan. Mixbus is built on Ardour.
    fn deadlocks_on_rescan_in_load(&self) -> bool {
        let name = self.host.name().unwrap_or_default().to_string_lossy();
        self.instance.format == Format::Vst3 && ["Ardour", "Mixbus"].iter().any(|host| name.contains(host))
    }

    /// To the host's log, or else to standard error. The VST3 wrapper's log goes nowhere.
    pub fn warn(&self, message: &str) {
        let message = format!("Eigenpatch: {}", eigenpatch_runtime::files::plain_text(message));
        match (self.host.get_extension::<HostLog>(), CString::new(message.as_str())) {
            (Some(log), Ok(message)) if self.instance.format == Format::Clap => {
                log.log(&self.host, LogSeverity::Warning, &message);
            }
            // `eprintln!` would panic if the host has closed it.
            _ => _ = writeln!(std::io::stderr(), "{message}"),
        }
    }

    pub fn error(&self, error: &anyhow::Error) -> PluginError {
        self.warn(&format!("{error:#}"));
        PluginError::Message("Eigenpatch has logged the cause")
    }
}

pub struct MainThread<'a> {
    pub host: HostMainThreadHandle<'a>,
    pub shared: &'a Shared<'a>,
    pub window: EditorWindow,
    /// What the host has been told of.
    reported: Cell<Revisions>,
    /// Some VST3 hosts keep the names that they see first, and the first patch's would mislead.
    pub has_plain_names: Cell<bool>,
    /// What the note output still held when the plugin was last deactivated.
    pub sent_midi: Cell<HeldMidi>,
}

impl<'a> PluginMainThread<'a, Shared<'a>> for MainThread<'a> {
    fn on_main_thread(&self) {
        self.shared.instance.engine.poll();
        self.window.on_main_thread();
        self.report_changes();
    }
}

impl<'a> MainThread<'a> {
    pub fn new(host: HostMainThreadHandle<'a>, shared: &'a Shared<'a>) -> Self {
        Self {
            host,
            shared,
            window: EditorWindow::default(),
            reported: shared.instance.revisions().into(),
            has_plain_names: (shared.instance.format == Format::Vst3).into(),
            sent_midi: Cell::default(),
        }
    }

    pub fn report_changes(&self) {
        let now = self.shared.instance.revisions();
        let before = self.reported.replace(now);
        if now.panel != before.panel {
            self.report_new_panel();
        }
        if let Some(state) = self.host.get_extension::<HostState>().filter(|_| now.edits != before.edits) {
            state.mark_dirty(&self.host);
        }
    }

    /// A state that the host has loaded is no change to its project.
    pub fn report_loading(&self) {
        self.reported.set(Revisions { edits: self.shared.instance.revisions().edits, ..self.reported.get() });
        if self.shared.deadlocks_on_rescan_in_load() {
            // On Linux the wrapper calls back only while the window is open, and the host must not save old positions.
            self.shared.has_unsent_positions.store(true, Release);
            self.shared.host.request_callback();
        } else {
            self.report_changes();
        }
    }

    pub fn report_new_panel(&self) {
        self.has_plain_names.set(false);
        self.rescan(ParamRescanFlags::INFO | ParamRescanFlags::TEXT | ParamRescanFlags::VALUES);
    }

    pub fn rescan(&self, flags: ParamRescanFlags) {
        if let Some(params) = self.host.get_extension::<HostParams>() {
            params.rescan(&self.host, flags);
        }
    }
}
