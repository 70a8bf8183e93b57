//! The state that a project stores.

use crate::main_thread::MainThread;
use clack_extensions::state::PluginStateImpl;
use clack_plugin::prelude::*;
use clack_plugin::stream::{InputStream, OutputStream};
use std::io::{Read, Write};

/// VST3 counts a stream's bytes in 31 bits.
const MAX_BYTES: u64 = i32::MAX as u64;

impl PluginStateImpl for MainThread<'_> {
    fn save(&self, output: &mut OutputStream) -> Result<(), PluginError> {
        let bytes = self.shared.instance.save().map_err(|error| self.shared.error(&error))?;
        Ok(output.write_all(&bytes)?)
    }

    /// One that cannot be read is taken all the same, so that the host keeps the plugin and saves it back.
    fn load(&self, input: &mut InputStream) -> Result<(), PluginError> {
        let mut bytes = Vec::new();
        // Some VST3 hosts report the end of a stream as an error. A state that was really cut off does not parse.
        let _ = input.take(MAX_BYTES).read_to_end(&mut bytes);
        if bytes.is_empty() {
            return Err(self
                .shared
                .error(&anyhow::anyhow!("The saved state is empty, so the patch stays as it was.")));
        }
        let loaded = self.shared.instance.load(bytes);
        self.report_loading();
        if let Some(message) = loaded.map_err(|error| self.shared.error(&error))? {
            self.shared.warn(&message);
        }
        Ok(())
    }
}
