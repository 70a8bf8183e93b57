//! The devices that the editor plays on, and the settings that choose them.

use crate::cli::{DeviceArgs, EngineArgs};
use crate::devices::audio::AudioIo;
use crate::devices::{Controllers, Senders};
use crate::settings::{AudioSettings, Settings};
use anyhow::Result;
use eigenpatch_runtime::Runtime;
use std::net::SocketAddr;
use std::path::PathBuf;

pub struct Devices {
    pub audio: AudioIo,
    pub controllers: Controllers,
    pub senders: Senders,
    /// As they are now, flags included.
    pub settings: Settings,
    /// Only what was chosen on the settings page.
    saved_settings: Settings,
    config_folder: Option<PathBuf>,
}

impl Devices {
    /// Also says what could not be had.
    pub fn open(
        runtime: &Runtime,
        engine: &EngineArgs,
        device: &DeviceArgs,
        config_folder: Option<PathBuf>,
    ) -> Result<(Self, Vec<String>)> {
        let (saved_settings, warning) = Settings::load(config_folder.as_deref());
        let mut warnings = Vec::from_iter(warning);
        let settings = Settings {
            audio: saved_settings.audio.with_flags(engine, device),
            midi_inputs: device.midi_inputs().or(saved_settings.midi_inputs.clone()),
            osc: device.osc.or(saved_settings.osc),
            midi_out: device.midi_out.clone().or(saved_settings.midi_out.clone()),
            osc_out: device.osc_out.or(saved_settings.osc_out),
            no_patch: saved_settings.no_patch,
        };
        let mut senders = Senders::new(runtime.sent());
        let started =
            [senders.send_midi_to(settings.midi_out.clone()), senders.send_osc_to(settings.osc_out)];
        warnings.extend(started.into_iter().filter_map(Result::err).map(|error| format!("{error:#}")));
        let fallback = AudioSettings::default().with_flags(engine, device);
        let audio = AudioIo::on_device(runtime, settings.audio.clone(), fallback, |text| warnings.push(text));
        let audio = audio.and_then(|mut audio| audio.start().map(|()| audio)).or_else(|error| {
            warnings.push(format!("Nothing will be heard: {error:#}"));
            AudioIo::on_clock(runtime, settings.audio.clone())
        })?;
        let mut controllers = Controllers::start(runtime.bus(), settings.midi_inputs.clone())?;
        if let Err(error) = controllers.listen(settings.osc) {
            warnings.push(format!("{error:#}"));
        }
        Ok((Self { audio, controllers, senders, settings, saved_settings, config_folder }, warnings))
    }

    /// The one that is playing, or else the one that is asked for.
    pub fn audio_host(&self) -> Option<&str> {
        self.audio.host().or(self.settings.audio.host.as_deref())
    }

    /// A choice that does not work is not saved.
    pub fn choose_audio(&mut self, audio: AudioSettings) -> Result<()> {
        self.settings.audio = audio.clone();
        self.audio.switch(audio.clone())?;
        self.save(|settings| settings.audio = audio.clone())
    }

    pub fn choose_midi(&mut self, inputs: Option<Vec<String>>) -> Result<()> {
        self.controllers.midi.choose(inputs.clone());
        self.save(|settings| settings.midi_inputs.clone_from(&inputs))
    }

    pub fn listen(&mut self, address: Option<SocketAddr>) -> Result<()> {
        self.controllers.listen(address)?;
        self.save(|settings| settings.osc = address)
    }

    pub fn send_midi_to(&mut self, port: Option<String>) -> Result<()> {
        self.senders.send_midi_to(port.clone())?;
        self.save(|settings| settings.midi_out.clone_from(&port))
    }

    pub fn send_osc_to(&mut self, address: Option<SocketAddr>) -> Result<()> {
        self.senders.send_osc_to(address)?;
        self.save(|settings| settings.osc_out = address)
    }

    pub fn save(&mut self, change: impl Fn(&mut Settings)) -> Result<()> {
        change(&mut self.settings);
        change(&mut self.saved_settings);
        self.saved_settings.save(self.config_folder.as_deref())
    }
}
