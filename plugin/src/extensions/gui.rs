//! The editor's window, inside one of the host's.

use crate::instance::{Format, Revisions};
use crate::main_thread::MainThread;
use crate::window::HostCalls;
use clack_extensions::gui::{
    AspectRatioStrategy, GuiApiType, GuiConfiguration, GuiResizeHints, GuiSize, HostGui, PluginGuiImpl,
    Window,
};
use clack_extensions::params::{HostParams, ParamRescanFlags};
use clack_plugin::prelude::*;
use std::cell::Cell;
use std::sync::Arc;

fn embedded() -> Option<GuiConfiguration<'static>> {
    Some(GuiConfiguration { api_type: GuiApiType::default_for_current_platform()?, is_floating: false })
}

impl MainThread<'_> {
    fn request_size(&self) {
        let size = self.window.size(&self.shared.instance);
        if let Some(gui) = self.host.get_extension::<HostGui>() {
            // A host that refuses keeps its size, and the editor fits that.
            let _ = gui.request_resize(&self.host, size.width, size.height);
        }
    }

    #[expect(unsafe_code)]
    fn calls_for_window(&self) -> HostCalls {
        // SAFETY: only the window holds it. That is dropped, and its thread joined, before `self` is,
        // and the host outlives `self`.
        let host: HostSharedHandle<'static> = unsafe { self.shared.host.with_arbitrary_lifetime() };
        let params = host.get_extension::<HostParams>();
        let instance = self.shared.instance.clone();
        let reported = Cell::new(Revisions::default());
        let report_changes = move || {
            let now = instance.revisions();
            if reported.replace(now) != now {
                host.request_callback();
            }
            if let Some(params) = params.filter(|_| instance.runtime.slot_positions().has_reports()) {
                params.request_flush(&host);
            }
        };
        HostCalls {
            report_changes: Box::new(report_changes),
            request_callback: Arc::new(move || host.request_callback()),
        }
    }
}

impl PluginGuiImpl for MainThread<'_> {
    fn is_api_supported(&self, configuration: GuiConfiguration) -> bool {
        embedded().is_some_and(|own| own.api_type == configuration.api_type) && !configuration.is_floating
    }

    fn get_preferred_api(&self) -> Option<GuiConfiguration<'_>> {
        embedded()
    }

    /// The window is made once it has a parent: a VST3 host may destroy that, and give another.
    fn create(&self, configuration: GuiConfiguration) -> Result<(), PluginError> {
        self.is_api_supported(configuration)
            .then_some(())
            .ok_or(PluginError::Message("the window must be embedded"))
    }

    fn destroy(&self) {
        let was_open = self.window.close();
        self.shared.instance.runtime.lock().set_hidden(true);
        self.report_changes();
        // The wrapper passes on a turn only while the host is processing.
        if was_open && self.shared.instance.format == Format::Vst3 {
            self.rescan(ParamRescanFlags::VALUES);
        }
    }

    fn set_scale(&self, scale: f64) -> Result<(), PluginError> {
        if self.window.set_scale(&self.shared.instance, scale).map_err(|error| self.shared.error(&error))? {
            self.request_size();
        }
        Ok(())
    }

    fn get_size(&self) -> Option<GuiSize> {
        Some(self.window.size(&self.shared.instance))
    }

    fn can_resize(&self) -> bool {
        true
    }

    fn get_resize_hints(&self) -> Option<GuiResizeHints> {
        Some(GuiResizeHints {
            can_resize_horizontally: true,
            can_resize_vertically: true,
            strategy: AspectRatioStrategy::Disregard,
        })
    }

    fn adjust_size(&self, size: GuiSize) -> Option<GuiSize> {
        Some(self.window.nearest_size(size))
    }

    fn set_size(&self, size: GuiSize) -> Result<(), PluginError> {
        self.window.resize(&self.shared.instance, size).map_err(|error| self.shared.error(&error))
    }

    fn set_parent(&self, parent: Window) -> Result<(), PluginError> {
        let instance = &self.shared.instance;
        let size_before = self.window.size(instance);
        self.window
            .open(instance, parent, self.calls_for_window())
            .map_err(|error| self.shared.error(&error))?;
        instance.runtime.lock().set_hidden(false);
        if self.window.size(instance) != size_before {
            self.request_size();
        }
        if self.has_plain_names.get() {
            self.report_new_panel();
        }
        Ok(())
    }

    fn set_transient(&self, _: Window) -> Result<(), PluginError> {
        Err(PluginError::Message("the window must be embedded"))
    }

    fn show(&self) -> Result<(), PluginError> {
        self.shared.instance.runtime.lock().set_hidden(false);
        self.window.set_shown(true).map_err(|error| self.shared.error(&error))
    }

    fn hide(&self) -> Result<(), PluginError> {
        self.shared.instance.runtime.lock().set_hidden(true);
        self.window.set_shown(false).map_err(|error| self.shared.error(&error))
    }
}
