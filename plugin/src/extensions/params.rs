//! The panel's slots, as parameters.

use crate::audio::{flush_params, slot_of};
use crate::instance::Format;
use crate::main_thread::MainThread;
use clack_extensions::params::{
    ParamDisplayWriter, ParamInfo, ParamInfoFlags, ParamInfoWriter, PluginMainThreadParams,
};
use clack_plugin::prelude::*;
use eigenpatch_graph::patch::Slot;
use eigenpatch_runtime::panel::SlotInfo;
use eigenpatch_runtime::units::parse_value;
use std::ffi::CStr;
use std::fmt::Write;

impl MainThread<'_> {
    fn pinned(&self, slot: Slot) -> Option<SlotInfo> {
        self.shared.instance.runtime.lock().slot(slot).cloned()
    }
}

impl PluginMainThreadParams for MainThread<'_> {
    fn count(&self) -> u32 {
        Slot::COUNT as u32
    }

    fn get_info(&self, index: u32, writer: &mut ParamInfoWriter) {
        let Some(slot) = index.checked_add(1).and_then(Slot::new) else { return };
        let pinned = self.pinned(slot);
        let name =
            match (pinned.as_ref().filter(|_| !self.has_plain_names.get()), self.shared.instance.format) {
                (None, _) => format!("Slot {slot}"),
                (Some(info), Format::Clap) => info.label.clone(),
                // The wrapper garbles all else when a parameter is renamed.
                (Some(info), Format::Vst3) => deunicode::deunicode(&info.label),
            };
        writer.set(&ParamInfo {
            id: ClapId::new(slot.number()),
            flags: ParamInfoFlags::IS_AUTOMATABLE,
            cookie: Default::default(),
            name: name.as_bytes(),
            module: b"",
            min_value: 0.0,
            max_value: 1.0,
            default_value: pinned.map_or(0.0, |info| info.first_position),
        });
    }

    fn get_value(&self, id: ClapId) -> Option<f64> {
        Some(self.shared.instance.runtime.slot_positions().get(slot_of(id)?))
    }

    fn value_to_text(&self, id: ClapId, position: f64, writer: &mut ParamDisplayWriter) -> std::fmt::Result {
        match self.pinned(slot_of(id).ok_or(std::fmt::Error)?) {
            Some(info) => writer.write_str(&info.text_at(position)),
            None => write!(writer, "{position:.3}"),
        }
    }

    fn text_to_value(&self, id: ClapId, text: &CStr) -> Option<f64> {
        let text = text.to_str().ok()?;
        match self.pinned(slot_of(id)?) {
            Some(info) => info.position_of_text(text, self.get_value(id)?),
            None => Some(f64::from(parse_value(text)?).clamp(0.0, 1.0)),
        }
    }

    fn flush(&self, input: &InputEvents, output: &mut OutputEvents) {
        flush_params(self.shared.instance.runtime.slot_positions(), input, output);
    }
}
