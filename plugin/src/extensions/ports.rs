//! Audio and note ports.

use crate::main_thread::MainThread;
use clack_extensions::audio_ports::{
    AudioPortFlags, AudioPortInfo, AudioPortInfoWriter, AudioPortType, PluginAudioPortsImpl,
};
use clack_extensions::clap_wrapper::vst3::{PluginAsVST3Impl, SupportedNoteExpressions};
use clack_extensions::note_ports::{
    NoteDialect, NoteDialects, NotePortInfo, NotePortInfoWriter, PluginNotePortsImpl,
};
use clack_plugin::prelude::*;
use eigenpatch_graph::Event;
use eigenpatch_runtime::files::vstpreset::PluginKind;

const ONLY_PORT: ClapId = ClapId::new(0);

/// There is no sidechain: if a host turns one off, the VST3 wrapper stops calling the plugin.
impl PluginAudioPortsImpl for MainThread<'_> {
    fn count(&self, is_input: bool) -> u32 {
        (!is_input || self.shared.instance.kind == PluginKind::Effect).into()
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        if index < PluginAudioPortsImpl::count(self, is_input) {
            writer.set(&AudioPortInfo {
                id: ONLY_PORT,
                name: if is_input { b"Input" } else { b"Output" },
                channel_count: 2,
                flags: AudioPortFlags::IS_MAIN,
                port_type: Some(AudioPortType::STEREO),
                in_place_pair: (self.shared.instance.kind == PluginKind::Effect).then_some(ONLY_PORT),
            });
        }
    }
}

impl PluginNotePortsImpl for MainThread<'_> {
    fn count(&self, _: bool) -> u32 {
        1
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut NotePortInfoWriter) {
        let mpe = if is_input { NoteDialects::MIDI_MPE } else { NoteDialects::empty() };
        if index == 0 {
            writer.set(&NotePortInfo {
                id: ONLY_PORT,
                name: if is_input { b"Notes in" } else { b"Notes out" },
                supported_dialects: NoteDialects::CLAP | NoteDialects::MIDI | mpe,
                preferred_dialect: Some(NoteDialect::Clap),
            });
        }
    }
}

impl PluginAsVST3Impl for MainThread<'_> {
    fn num_midi_channels(&self, _: u32) -> u32 {
        Event::CHANNELS_A_PORT.into()
    }

    /// Pressure then comes as MIDI. As an expression, the wrapper leaves it uninitialised for a note that it does not know.
    fn supported_note_expressions(&self) -> SupportedNoteExpressions {
        SupportedNoteExpressions::AS_VST3_NOTE_EXPRESSION_VOLUME
            | SupportedNoteExpressions::AS_VST3_NOTE_EXPRESSION_PAN
            | SupportedNoteExpressions::AS_VST3_NOTE_EXPRESSION_TUNING
            | SupportedNoteExpressions::AS_VST3_NOTE_EXPRESSION_BRIGHTNESS
    }
}
