//! What a host finds in the bundle.

use crate::audio::AudioThread;
use crate::instance::{Format, Instance};
use crate::main_thread::{MainThread, Shared};
use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::clap_wrapper::vst3::{
    PluginAsVST3, PluginFactoryAsVST3Impl, PluginFactoryAsVST3Wrapper, PluginInfoAsVST3,
};
use clack_extensions::gui::PluginGui;
use clack_extensions::latency::PluginLatency;
use clack_extensions::note_ports::PluginNotePorts;
use clack_extensions::params::PluginParams;
use clack_extensions::render::PluginRender;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_plugin::entry::prelude::*;
use clack_plugin::plugin::features::{AUDIO_EFFECT, INSTRUMENT, MULTI_EFFECTS, STEREO, SYNTHESIZER};
use clack_plugin::prelude::*;
use eigenpatch_runtime::files::vstpreset::PluginKind;
use std::ffi::CStr;

const VENDOR: &str = "Eigenpatch";

pub struct Bundle {
    clap: PluginFactoryWrapper<ClapFactory>,
    vst3: PluginFactoryAsVST3Wrapper<Vst3Factory>,
}

impl Entry for Bundle {
    fn new(_: Option<&CStr>) -> Result<Self, EntryLoadError> {
        Ok(Self {
            clap: PluginFactoryWrapper::new(ClapFactory(PluginKind::ALL.map(descriptor))),
            vst3: PluginFactoryAsVST3Wrapper::new(None, None, Some(c""), Vst3Factory),
        })
    }

    fn declare_factories<'a>(&'a self, builder: &mut EntryFactories<'a>) {
        builder.register_factory(&self.clap).register_factory(&self.vst3);
    }
}

/// Saved projects depend on the ids.
fn descriptor(kind: PluginKind) -> PluginDescriptor {
    let descriptor = match kind {
        PluginKind::Instrument => PluginDescriptor::new("org.eigenpatch.instrument", "Eigenpatch")
            .with_features([INSTRUMENT, SYNTHESIZER, STEREO]),
        PluginKind::Effect => PluginDescriptor::new("org.eigenpatch.effect", "Eigenpatch FX")
            .with_features([AUDIO_EFFECT, MULTI_EFFECTS, STEREO]),
    };
    descriptor
        .with_vendor(VENDOR)
        .with_version(env!("CARGO_PKG_VERSION"))
        .with_description("A modular synthesizer whose nodes are physics")
}

/// In the order of [`PluginKind::ALL`].
struct ClapFactory([PluginDescriptor; 2]);

impl PluginFactoryImpl for ClapFactory {
    fn plugin_count(&self) -> u32 {
        self.0.len() as u32
    }

    fn plugin_descriptor(&self, index: u32) -> Option<&PluginDescriptor> {
        self.0.get(index as usize)
    }

    fn create_plugin<'a>(&'a self, host: HostInfo<'a>, id: &CStr) -> Option<PluginInstance<'a>> {
        let (descriptor, kind) =
            self.0.iter().zip(PluginKind::ALL).find(|(descriptor, _)| descriptor.id() == Some(id))?;
        let format =
            if host.vendor() == Some(c"The CLAP Wrapper Team") { Format::Vst3 } else { Format::Clap };
        Some(PluginInstance::new::<Eigenpatch>(
            host,
            descriptor,
            move |host| Ok(Shared::new(host, Instance::new(kind, format)?)),
            |host, shared| Ok(MainThread::new(host, shared)),
        ))
    }
}

struct Vst3Factory;

/// The wrapper takes a class id as Windows lays out a GUID, with its first three fields little-endian.
const fn guid(kind: PluginKind) -> [u8; 16] {
    let mut bytes = kind.class_id().to_be_bytes();
    bytes.swap(0, 3);
    bytes.swap(1, 2);
    bytes.swap(4, 5);
    bytes.swap(6, 7);
    bytes
}

impl PluginFactoryAsVST3Impl for Vst3Factory {
    fn get_vst3_info(&self, index: u32) -> Option<&PluginInfoAsVST3<'_>> {
        static INFOS: [PluginInfoAsVST3; 2] = [
            PluginInfoAsVST3::new(None, Some(&guid(PluginKind::Instrument)), Some(c"Instrument|Synth")),
            PluginInfoAsVST3::new(None, Some(&guid(PluginKind::Effect)), Some(c"Fx")),
        ];
        INFOS.get(index as usize)
    }
}

struct Eigenpatch;

impl Plugin for Eigenpatch {
    type AudioProcessor<'a> = AudioThread<'a>;
    type Shared<'a> = Shared<'a>;
    type MainThread<'a> = MainThread<'a>;

    fn declare_extensions(builder: &mut PluginExtensions<Self>, _: Option<&Shared<'_>>) {
        builder
            .register::<PluginAudioPorts>()
            .register::<PluginNotePorts>()
            .register::<PluginParams>()
            .register::<PluginState>()
            .register::<PluginLatency>()
            .register::<PluginTail>()
            .register::<PluginRender>()
            .register::<PluginGui>()
            .register::<PluginAsVST3>();
    }
}
