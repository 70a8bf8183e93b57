//! The latency, and offline bounces.

use crate::audio::LATENCY;
use crate::main_thread::MainThread;
use clack_extensions::latency::PluginLatencyImpl;
use clack_extensions::render::{PluginRenderImpl, RenderMode};
use clack_plugin::prelude::*;

impl PluginLatencyImpl for MainThread<'_> {
    fn get(&self) -> u32 {
        LATENCY as u32
    }
}

impl PluginRenderImpl for MainThread<'_> {
    fn has_hard_realtime_requirement(&self) -> bool {
        false
    }

    fn set(&self, mode: RenderMode) -> Result<(), PluginError> {
        self.shared
            .instance
            .engine
            .set_offline(mode == RenderMode::Offline)
            .map_err(|error| self.shared.error(&error))
    }
}
